#include "mat.h"

#include "blas_gate.h"

#include <assert.h>
#include <cblas.h>
#include <math.h>

#define ASSERT_SAME_SHAPE(A, B) assert((A).rows == (B).rows && (A).cols == (B).cols)

/* Up to this many multiplications cost less than a call to BLAS. */
enum { SMALL_PRODUCT = 64 };

ct_mat_t ct_mat_new(ct_arena_t *arena, int rows, int cols)
{
    assert(rows >= 0 && cols >= 0);
    uint64_t count = (uint64_t)rows * (uint64_t)cols;
    return ct_mat_view(CT_ARENA_NEW(arena, double, count), rows, cols);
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

/* A matrix, or its transpose, as a factor of a product. */
typedef struct {
    const double *data;
    int rows, cols, ld;
    bool transposed;
} factor_t;

static factor_t plain(ct_mat_t A)
{
    return (factor_t){A.data, A.rows, A.cols, A.ld, false};
}

static factor_t transposed(ct_mat_t A)
{
    return (factor_t){A.data, A.cols, A.rows, A.ld, true};
}

static inline double entry(factor_t A, size_t i, size_t j)
{
    return A.transposed ? A.data[i * A.ld + j] : A.data[j * A.ld + i];
}

/* C = alpha AB, or C += alpha AB. */
static inline void product(ct_mat_t C, bool add, double alpha, factor_t A, factor_t B)
{
    assert(C.rows == A.rows && A.cols == B.rows && C.cols == B.cols);
    if ((size_t)C.rows * C.cols * A.cols > SMALL_PRODUCT) {
        ct_blas_enter();
        cblas_dgemm(CblasColMajor, A.transposed ? CblasTrans : CblasNoTrans,
                    B.transposed ? CblasTrans : CblasNoTrans, C.rows, C.cols, A.cols, alpha, A.data,
                    A.ld, B.data, B.ld, add, C.data, C.ld);
        ct_blas_leave();
        return;
    }
    for (int j = 0; j < C.cols; j++)
        for (int i = 0; i < C.rows; i++) {
            double sum = 0;
            for (int k = 0; k < A.cols; k++)
                sum += entry(A, i, k) * entry(B, k, j);
            CT_AT(C, i, j) = add ? CT_AT(C, i, j) + alpha * sum : alpha * sum;
        }
}

void ct_mat_mul(ct_mat_t C, ct_mat_t A, ct_mat_t B)
{
    product(C, false, 1, plain(A), plain(B));
}

void ct_mat_tmul(ct_mat_t C, ct_mat_t A, ct_mat_t B)
{
    product(C, false, 1, transposed(A), plain(B));
}

void ct_mat_mul_add(ct_mat_t C, double alpha, ct_mat_t A, ct_mat_t B)
{
    product(C, true, alpha, plain(A), plain(B));
}

void ct_mat_tmul_add(ct_mat_t C, double alpha, ct_mat_t A, ct_mat_t B)
{
    product(C, true, alpha, transposed(A), plain(B));
}

void ct_mat_mult_add(ct_mat_t C, double alpha, ct_mat_t A, ct_mat_t B)
{
    product(C, true, alpha, plain(A), transposed(B));
}

void ct_mat_apply_add_tall(double *y, double alpha, ct_mat_t A, const double *x)
{
    for (int j = 0; j < A.cols; j++)
        for (int i = 0; i < A.rows; i++)
            y[i] += CT_AT(A, i, j) * (alpha * x[j]);
}

bool ct_mat_is_finite(ct_mat_t A)
{
    double nonfinite = 0; /* No early exit, so that the loop is vectorized. */
    for (int j = 0; j < A.cols; j++)
        for (int i = 0; i < A.rows; i++)
            nonfinite = isfinite(CT_AT(A, i, j)) ? nonfinite : 1;
    return nonfinite == 0;
}

static inline double difference(ct_mat_t A, const ct_mat_t *B, int i, int j)
{
    return B ? CT_AT(A, i, j) - CT_AT(*B, i, j) : CT_AT(A, i, j);
}

/* Of A - B, or of A if B is NULL. */
static inline double norm(ct_mat_t A, const ct_mat_t *B)
{
    double total = 0;
    for (int j = 0; j < A.cols; j++) {
        double column = 0; /* A sum of its own lets the processor overlap the columns. */
        for (int i = 0; i < A.rows; i++)
            column += difference(A, B, i, j) * difference(A, B, i, j);
        total += column;
    }
    if (total > 1e-280 && total < 1e280)
        return sqrt(total);
    /* The squares may have left the range of a double. */
    total = 0;
    for (int j = 0; j < A.cols; j++)
        for (int i = 0; i < A.rows; i++)
            total = hypot(total, difference(A, B, i, j));
    return total;
}

double ct_mat_trace(ct_mat_t A)
{
    assert(A.rows == A.cols);
    double sum = 0;
    for (int i = 0; i < A.rows; i++)
        sum += CT_AT(A, i, i);
    return sum;
}

double ct_mat_norm(ct_mat_t A)
{
    return norm(A, NULL);
}

double ct_mat_distance(ct_mat_t A, ct_mat_t B)
{
    ASSERT_SAME_SHAPE(A, B);
    return norm(A, &B);
}
