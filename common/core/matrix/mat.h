/* Dense matrices, as borrowed column-major views. Outputs come first. A wrong shape is a bug in
 * the caller and trips an assert. Nothing here allocates except ct_mat_new and ct_mat_clone.
 * Serial OpenBLAS takes no locks, so only one thread of a process may be in BLAS at a time. */
#ifndef CT_MAT_H
#define CT_MAT_H

#include "arena.h"

#include <assert.h>
#include <stdbool.h>
#include <stddef.h>

typedef struct {
    double *data; /* NULL: no matrix was given. */
    int rows, cols;
    int ld; /* Distance between columns. */
} ct_mat_t;

#define CT_AT(M, i, j) ((M).data[(size_t)(j) * (size_t)(M).ld + (size_t)(i)])

/* Zeros. On failure `data` is NULL and the arena has failed. */
ct_mat_t ct_mat_new(ct_arena_t *arena, int rows, int cols);
/* A packed copy; of no matrix, no matrix. */
ct_mat_t ct_mat_clone(ct_arena_t *arena, ct_mat_t A);

static inline ct_mat_t ct_mat_view(double *data, int rows, int cols)
{
    return (ct_mat_t){.data = data, .rows = rows, .cols = cols, .ld = rows};
}

static inline ct_mat_t ct_mat_block(ct_mat_t A, int row, int col, int rows, int cols)
{
    assert(row >= 0 && rows >= 0 && row + rows <= A.rows);
    assert(col >= 0 && cols >= 0 && col + cols <= A.cols);
    return (ct_mat_t){.data = &CT_AT(A, row, col), .rows = rows, .cols = cols, .ld = A.ld};
}

static inline ct_mat_t ct_mat_rows(ct_mat_t A, int first, int count)
{
    return ct_mat_block(A, first, 0, count, A.cols);
}

static inline ct_mat_t ct_mat_cols(ct_mat_t A, int first, int count)
{
    return ct_mat_block(A, 0, first, A.rows, count);
}

void ct_mat_fill(ct_mat_t A, double value);
void ct_mat_identity(ct_mat_t A);
void ct_mat_copy(ct_mat_t B, ct_mat_t A);
void ct_mat_transpose(ct_mat_t B, ct_mat_t A);
void ct_mat_scale(ct_mat_t A, double alpha);
void ct_mat_add_scaled(ct_mat_t B, double alpha, ct_mat_t A); /* B += alpha A */
void ct_mat_symmetrize(ct_mat_t A);                           /* A = (A + A') / 2 */

/* Multiplies or divides each row, or each column, by its entry of d. */
void ct_mat_scale_rows(ct_mat_t A, const double *d);
void ct_mat_scale_cols(ct_mat_t A, const double *d);
void ct_mat_divide_rows(ct_mat_t A, const double *d);
void ct_mat_divide_cols(ct_mat_t A, const double *d);

void ct_mat_mul(ct_mat_t C, ct_mat_t A, ct_mat_t B);  /* C = AB; C overlaps neither. */
void ct_mat_tmul(ct_mat_t C, ct_mat_t A, ct_mat_t B); /* C = A'B */
void ct_mat_mul_add(ct_mat_t C, double alpha, ct_mat_t A, ct_mat_t B);  /* C += alpha AB */
void ct_mat_tmul_add(ct_mat_t C, double alpha, ct_mat_t A, ct_mat_t B); /* C += alpha A'B */
void ct_mat_mult_add(ct_mat_t C, double alpha, ct_mat_t A, ct_mat_t B); /* C += alpha AB' */

/* y = Ax and y += alpha Ax, for the tick's path: no BLAS, so any thread, and the same rounding on
 * every processor. y does not overlap x. Inline, since a call costs more than a small product. */
static inline void ct_mat_apply(double *y, ct_mat_t A, const double *x)
{
    for (int i = 0; i < A.rows; i++) {
        double sum = 0;
        for (int j = 0; j < A.cols; j++)
            sum += CT_AT(A, i, j) * x[j];
        y[i] = sum;
    }
}

/* The same sums in the same order, a column at a time, which vectorizes. */
void ct_mat_apply_add_tall(double *y, double alpha, ct_mat_t A, const double *x);

static inline void ct_mat_apply_add(double *y, double alpha, ct_mat_t A, const double *x)
{
    if (A.rows > 4) {
        ct_mat_apply_add_tall(y, alpha, A, x);
        return;
    }
    for (int i = 0; i < A.rows; i++) {
        double sum = y[i];
        for (int j = 0; j < A.cols; j++)
            sum += CT_AT(A, i, j) * (alpha * x[j]);
        y[i] = sum;
    }
}

bool ct_mat_is_finite(ct_mat_t A);
double ct_mat_trace(ct_mat_t A);
double ct_mat_norm(ct_mat_t A);                 /* Frobenius; does not overflow needlessly. */
double ct_mat_distance(ct_mat_t A, ct_mat_t B); /* The same norm, of A - B. */

#endif
