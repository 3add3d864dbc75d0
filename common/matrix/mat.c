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

void ct_mat_symmetrize(ct_mat_t A)
{
    assert(A.rows == A.cols);
    for (int j = 0; j < A.cols; j++)
        for (int i = 0; i < j; i++)
            CT_AT(A, i, j) = CT_AT(A, j, i) = (CT_AT(A, i, j) + CT_AT(A, j, i)) / 2;
}

void ct_mat_scale_rows(ct_mat_t A, const double *d)
{
    for (int j = 0; j < A.cols; j++)
        for (int i = 0; i < A.rows; i++)
            CT_AT(A, i, j) *= d[i];
}

void ct_mat_scale_cols(ct_mat_t A, const double *d)
{
    for (int j = 0; j < A.cols; j++)
        for (int i = 0; i < A.rows; i++)
            CT_AT(A, i, j) *= d[j];
}

void ct_mat_divide_rows(ct_mat_t A, const double *d)
{
    for (int j = 0; j < A.cols; j++)
        for (int i = 0; i < A.rows; i++)
            CT_AT(A, i, j) /= d[i];
}

void ct_mat_divide_cols(ct_mat_t A, const double *d)
{
    for (int j = 0; j < A.cols; j++)
        for (int i = 0; i < A.rows; i++)
            CT_AT(A, i, j) /= d[j];
}

/* C = alpha AB + beta C, with A' in place of A if `transposed`. */
static void product(ct_mat_t C, double alpha, ct_mat_t A, bool transposed, ct_mat_t B, double beta)
{
    assert(C.rows == (transposed ? A.cols : A.rows) && C.cols == B.cols);
    assert(B.rows == (transposed ? A.rows : A.cols));
    if (C.rows > 0 && B.rows > 0)
        cblas_dgemm(CblasColMajor, transposed ? CblasTrans : CblasNoTrans, CblasNoTrans, C.rows,
                    C.cols, B.rows, alpha, A.data, A.ld, B.data, B.ld, beta, C.data, C.ld);
    else if (beta == 0)
        ct_mat_fill(C, 0);
}

void ct_mat_mul(ct_mat_t C, ct_mat_t A, ct_mat_t B)
{
    product(C, 1, A, false, B, 0);
}

void ct_mat_tmul(ct_mat_t C, ct_mat_t A, ct_mat_t B)
{
    product(C, 1, A, true, B, 0);
}

void ct_mat_mul_add(ct_mat_t C, double alpha, ct_mat_t A, ct_mat_t B)
{
    product(C, alpha, A, false, B, 1);
}

void ct_mat_tmul_add(ct_mat_t C, double alpha, ct_mat_t A, ct_mat_t B)
{
    product(C, alpha, A, true, B, 1);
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
    double squares = 0;
    for (int j = 0; j < A.cols; j++)
        for (int i = 0; i < A.rows; i++)
            squares += CT_AT(A, i, j) * CT_AT(A, i, j);
    if (squares > 1e-280 && squares < 1e280)
        return sqrt(squares);
    /* The squares may have left the range of a double. */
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
