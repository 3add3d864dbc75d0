/* An arithmetic progression, written as a MATLAB range: FIRST:LAST, or FIRST:STEP:LAST. */
#ifndef CT_PROGRESSION_H
#define CT_PROGRESSION_H

#include "number.h"
#include "status.h"

typedef struct {
    double first, step, last;
} ct_progression_t;

/* False unless the text is two or three numbers with colons between them. */
bool ct_progression_parse(const char *text, ct_progression_t *out);

/* How many values it has. LAST is one of them if the steps reach it, but for rounding. Fails if
 * there are none, more than `limit`, or some that cannot be told apart. */
ct_status_t ct_progression_count(ct_progression_t self, int limit, int *out, ct_error_t *error);

/* Writes FIRST + index STEP as decimal arithmetic gives it: 0.3, not 0.30000000000000004. */
void ct_progression_format(char out[CT_NUMBER_SIZE], ct_progression_t self, int index);

#endif
