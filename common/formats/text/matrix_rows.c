#include "matrix_rows.h"

#include "decode.h"
#include "number.h"

#include <stdlib.h>

ct_status_t ct_rows_add(ct_rows_t *self, const char *text, size_t length, char point,
                        ct_error_t *error)
{
    if (self->count == CT_MAX_SERIES_NUMBERS)
        return CT_FAIL(error, CT_ERR_INPUT, "the table passes the limit of %d numbers",
                       CT_MAX_SERIES_NUMBERS);
    if (!self->series && (self->filled == CT_MAX_MATRIX_SIDE || self->rows == CT_MAX_MATRIX_SIDE))
        return CT_FAIL(error, CT_ERR_INPUT, "the matrix passes the limit of %d rows or columns",
                       CT_MAX_MATRIX_SIDE);
    double value = 0;
    if (length == 0)
        return CT_FAIL(error, CT_ERR_INPUT, "row %d, column %d is empty", self->rows + 1,
                       self->filled + 1);
    if (!ct_number_parse(text, length, point, &value))
        return CT_FAIL(error, CT_ERR_INPUT, "`%.*s` in row %d, column %d %s",
                       ct_excerpt_length(text, length), text, self->rows + 1, self->filled + 1,
                       ct_number_problem(text, length));
    if (self->count == self->capacity) {
        int capacity = 2 * self->capacity + 16;
        double *values = realloc(self->values, (size_t)capacity * sizeof *values);
        if (!values)
            return CT_FAIL_MEMORY(error);
        self->values = values;
        self->capacity = capacity;
    }
    self->values[self->count++] = value;
    self->filled++;
    return CT_OK;
}

ct_status_t ct_rows_end(ct_rows_t *self, ct_error_t *error)
{
    if (self->filled == 0)
        return CT_OK;
    if (self->rows > 0 && self->filled != self->cols)
        return CT_FAIL(error, CT_ERR_INPUT, "row %d has length %d, but row 1 has length %d",
                       self->rows + 1, self->filled, self->cols);
    self->cols = self->filled;
    self->filled = 0;
    self->rows++;
    return CT_OK;
}

ct_status_t ct_rows_finish(ct_rows_t *self, ct_arena_t *arena, bool transposed, ct_mat_t *out,
                           ct_error_t *error)
{
    CT_TRY(ct_rows_end(self, error));
    if (self->rows == 0)
        return CT_FAIL(error, CT_ERR_INPUT, "expected a matrix, but found no numbers");
    ct_mat_t by_rows = ct_mat_view(self->values, self->cols, self->rows);
    *out = transposed ? ct_mat_clone(arena, by_rows) : ct_mat_new(arena, self->rows, self->cols);
    if (!out->data)
        return CT_FAIL_MEMORY(error);
    if (!transposed)
        ct_mat_transpose(*out, by_rows);
    return CT_OK;
}

void ct_rows_release(ct_rows_t *self)
{
    free(self->values);
    *self = (ct_rows_t){0};
}
