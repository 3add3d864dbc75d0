/* Collects a matrix of unknown size, entry by entry and row by row, for the matrix parsers. */
#ifndef CT_MATRIX_ROWS_H
#define CT_MATRIX_ROWS_H

#include "matrix_text.h"

typedef struct {
    const ct_series_t *series; /* NULL for a matrix. */
    double *values;
    int count, capacity;
    int rows, cols; /* Of the finished rows. */
    int filled;     /* Entries in the open row. */
} ct_rows_t;        /* All zeros is empty. */

/* Adds the number that `text` spells, with `point` as its decimal mark. */
ct_status_t ct_rows_add(ct_rows_t *self, const char *text, size_t length, char point,
                        ct_error_t *error);
/* Ends the open row, if it has entries. */
ct_status_t ct_rows_end(ct_rows_t *self, ct_error_t *error);
/* Ends the open row and copies the matrix out. Having no entries is an error. */
ct_status_t ct_rows_finish(ct_rows_t *self, ct_arena_t *arena, bool transposed, ct_mat_t *out,
                           ct_error_t *error);
void ct_rows_release(ct_rows_t *self);

#endif
