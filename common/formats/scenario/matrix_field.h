/* Fields that hold matrices. The scenario owns the results, and agents that take a matrix from
 * `defaults` or from an anchor share one copy of it, worked out once. */
#ifndef CT_MATRIX_FIELD_H
#define CT_MATRIX_FIELD_H

#include "field.h"

typedef struct {
    int rows, cols;      /* One of them may be CT_ANY_SIZE. Both: any square. */
    const char *meaning; /* Explains the shape: "a row per state". */
    bool required;
} ct_shape_t;

/* A flat list is a row or a column, whichever fits. Where both sizes are set, 0 is the zero matrix
 * and, if they are equal, any number is that multiple of I. A matrix that is not required reads as
 * no matrix when it is left out or is the number 0. */
ct_status_t ct_field_matrix(ct_field_t field, ct_shape_t shape, ct_mat_t *out);

/* A column, from a row, a column, or one number for every entry. With CT_ANY_SIZE rows, an empty
 * list is no matrix. */
ct_status_t ct_field_vector(ct_field_t field, ct_shape_t shape, ct_mat_t *out);

/* A cost's weight: symmetric and semidefinite, or `definite`. A flat list is its diagonal, and
 * the default is I. */
ct_status_t ct_field_weight(ct_field_t field, int size, const char *meaning, bool definite,
                            ct_mat_t *out);

/* A series: see matrix_text.h. `meaning` explains its rows. */
ct_status_t ct_field_series(ct_field_t field, const char *meaning, ct_mat_t *out);

/* If the field gives a period, replaces the continuous-time A, and B unless it is NULL, by their
 * zero-order hold. */
ct_status_t ct_field_discretize(ct_field_t period, ct_mat_t *A, ct_mat_t *B);

ct_status_t ct_field_zeros(ct_field_t field, int rows, int cols, ct_mat_t *out);

/* Drops what the reader remembers of earlier matrices. */
void ct_reader_forget_matrices(ct_reader_t *reader);

#endif
