/* A text file in any encoding, line by line, in fixed memory. */
#ifndef CT_LINES_H
#define CT_LINES_H

#include "status.h"

#include <stdint.h>

typedef struct ct_lines ct_lines_t;

/* "-" is standard input. */
ct_status_t ct_lines_open(const char *path, ct_lines_t **out, ct_error_t *error);
void ct_lines_close(ct_lines_t **self);

/* The next line, valid until the next call; NULL at the end. A cell in quotes may hold line ends,
 * where a cell begins after one of `separators`. */
ct_status_t ct_lines_next(ct_lines_t *self, const char *separators, const char **line,
                          ct_error_t *error);
/* Where that line began, counting from 1. */
int64_t ct_lines_number(const ct_lines_t *self);

#endif
