#include "mat.h"

#include <assert.h>
#include <cblas.h>
#include <math.h>

#define ASSERT_SAME_SHAPE(A, B) assert((A).rows == (B).rows && (A).cols == (B).cols)

ct_mat_t ct_mat_new(ct_arena_t *arena, int rows, int cols)
{
    assert(rows >= 0 && cols >= 0);
    return ct_mat_view(CT_ARENA_NEW(arena, double, (size_t)rows *(size_t)cols), rows, cols);
}

ct_mat_t ct_mat_clone(ct_arena_t *arena, ct_mat_t A)
{
    if (!A.data)
        return A;
    ct_mat_t B = ct_mat_new(arena, A.rows, A.cols);
    if (B.data)
        ct_mat_copy(B, A);
    return B;
}

ct_mat_t ct_mat_block(ct_mat_t A, int row, int col, int rows, int cols)
{
    assert(row >= 0 && rows >= 0 && row + rows <= A.rows);
    assert(col >= 0 && cols >= 0 && col + cols <= A.cols);
    return (ct_mat_t){.data = &CT_AT(A, row, col), .rows = rows, .cols = cols, .ld = A.ld};
}

void ct_mat_fill(ct_mat_t A, double value)
{
    for (int j = 0; j < A.cols; j++)
        for (int i = 0; i < A.rows; i++)
            CT_AT(A, i, j) = value;
}

void ct_mat_identity(ct_mat_t A)
{
    for (int j = 0; j < A.cols; j++)
        for (int i = 0; i < A.rows; i++)
            CT_AT(A, i, j) = i == j;
}

void ct_mat_copy(ct_mat_t B, ct_mat_t A)
{
    ASSERT_SAME_SHAPE(A, B);
    for (int j = 0; j < A.cols; j++)
        for (int i = 0; i < A.rows; i++)
            CT_AT(B, i, j) = CT_AT(A, i, j);
}

void ct_mat_transpose(ct_mat_t B, ct_mat_t A)
{
    assert(B.rows == A.cols && B.cols == A.rows);
    for (int j = 0; j < A.cols; j++)
        for (int i = 0; i < A.rows; i++)
            CT_AT(B, j, i) = CT_AT(A, i, j);
}

void ct_mat_scale(ct_mat_t A, double alpha)
{
    for (int j = 0; j < A.cols; j++)
        for (int i = 0; i < A.rows; i++)
            CT_AT(A, i, j) *= alpha;
}

void ct_mat_add_scaled(ct_mat_t B, double alpha, ct_mat_t A)
{
    ASSERT_SAME_SHAPE(A, B);
    for (int j = 0; j < A.cols; j++)
        for (int i = 0; i < A.rows; i++)
            CT_AT(B, i, j) += alpha * CT_AT(A, i, j);
}

void ct_mat_mul(ct_mat_t C, ct_mat_t A, ct_mat_t B)
{
    assert(C.rows == A.rows && A.cols == B.rows && C.cols == B.cols);
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, C.rows, C.cols, B.rows, 1, A.data, A.ld,
                B.data, B.ld, 0, C.data, C.ld);
}

void ct_mat_tmul(ct_mat_t C, ct_mat_t A, ct_mat_t B)
{
    assert(C.rows == A.cols && A.rows == B.rows && C.cols == B.cols);
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, C.rows, C.cols, B.rows, 1, A.data, A.ld,
                B.data, B.ld, 0, C.data, C.ld);
}

void ct_mat_apply(double *y, ct_mat_t A, const double *x)
{
    for (int i = 0; i < A.rows; i++) {
        double sum = 0;
        for (int j = 0; j < A.cols; j++)
            sum += CT_AT(A, i, j) * x[j];
        y[i] = sum;
    }
}

void ct_mat_apply_add(double *y, double alpha, ct_mat_t A, const double *x)
{
    for (int j = 0; j < A.cols; j++)
        for (int i = 0; i < A.rows; i++)
            y[i] += CT_AT(A, i, j) * (alpha * x[j]);
}

bool ct_mat_is_finite(ct_mat_t A)
{
    for (int j = 0; j < A.cols; j++)
        for (int i = 0; i < A.rows; i++)
            if (!isfinite(CT_AT(A, i, j)))
                return false;
    return true;
}

double ct_mat_norm(ct_mat_t A)
{
    double norm = 0;
    for (int j = 0; j < A.cols; j++)
        for (int i = 0; i < A.rows; i++)
            norm = hypot(norm, CT_AT(A, i, j));
    return norm;
}

double ct_mat_distance(ct_mat_t A, ct_mat_t B)
{
    ASSERT_SAME_SHAPE(A, B);
    double norm = 0;
    for (int j = 0; j < A.cols; j++)
        for (int i = 0; i < A.rows; i++)
            norm = hypot(norm, CT_AT(A, i, j) - CT_AT(B, i, j));
    return norm;
}
