/* Numbers to and from text, the same in every locale. */
#ifndef CT_NUMBER_H
#define CT_NUMBER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { CT_NUMBER_SIZE = 32 };

/* Reads all of `text` as a finite decimal number: 1, 1., .5, +2, 1e-4. A typographic minus or
 * dash counts as a minus. `point` is the decimal mark, '.' or ','. */
bool ct_number_parse(const char *text, size_t length, char point, double *out);

/* Reads a whole number that is not negative: digits, exactly; or a form such as 1e6 or 200.0. */
bool ct_number_parse_whole(const char *text, size_t length, uint64_t *out);

/* Why `text` is not a number, to follow it in a message: "is not finite", for one. */
const char *ct_number_problem(const char *text, size_t length);

/* Writes the shortest text that reads back to the same double, with a terminator, and returns its
 * length. What is not finite comes out as nan, inf or -inf. */
size_t ct_number_format(char out[CT_NUMBER_SIZE], double value);
/* The same for a whole number. */
size_t ct_number_format_whole(char out[CT_NUMBER_SIZE], int64_t value);

#endif
