#include "linalg.h"

#include "blas_gate.h"
#include "lapack_work.h"

#include <assert.h>
#include <lapacke.h>
#include <math.h>

/* Enough to tell a radius of 0.9999 from 1. */
enum { MAX_SQUARINGS = 16 };
/* Squaring a matrix larger than this may lose over half the digits of a result near 1. */
static const double LARGEST_POWER = 1e4;

static ct_status_t outcome(int info, ct_mat_t result)
{
    assert(info >= 0);
    return info == 0 && ct_mat_is_finite(result) ? CT_OK : CT_ERR_NUMERIC;
}

/* Given NaN, LAPACK prints errors or never returns. */
static ct_status_t require_finite(ct_mat_t A)
{
    return outcome(0, A);
}

ct_status_t ct_mat_solve(ct_mat_t X, ct_mat_t A, ct_mat_t B, ct_work_t work)
{
    assert(A.rows == A.cols && A.rows == B.rows);
    CT_TRY(require_finite(A));
    ct_mat_t LU = ct_work_copy(&work, A);
    ct_mat_copy(X, B);
    if (A.rows == 1) {
        ct_mat_divide_rows(X, LU.data);
        return require_finite(X);
    }
    int *pivots = ct_work_ints(&work, A.rows);
    return outcome(CT_LAPACK(dgesv, A.rows, X.cols, LU.data, LU.ld, pivots, X.data, X.ld), X);
}

bool ct_mat_is_definite(ct_mat_t A, double margin, ct_work_t work)
{
    assert(A.rows == A.cols);
    ct_mat_t L = ct_work_copy(&work, A);
    for (int i = 0; i < A.rows; i++)
        CT_AT(L, i, i) *= 1 - margin;
    return ct_mat_is_finite(A) && CT_LAPACK(dpotrf, 'L', L.rows, L.data, L.ld) == 0;
}

ct_status_t ct_mat_symmetric_eigenvalues(double *values, ct_mat_t A, ct_work_t work)
{
    assert(A.rows == A.cols);
    CT_TRY(require_finite(A));
    ct_mat_t T = ct_work_copy(&work, A);
    int length = ct_lapack_work(A.rows);
    int info = CT_LAPACK(dsyev, 'N', 'U', T.rows, T.data, T.ld, values,
                         ct_work_doubles(&work, length), length);
    return outcome(info, ct_mat_view(values, A.rows, 1));
}

ct_status_t ct_mat_eigenvalues(double *real, double *imaginary, ct_mat_t A, ct_work_t work)
{
    assert(A.rows == A.cols);
    CT_TRY(require_finite(A));
    ct_mat_t T = ct_work_copy(&work, A);
    int length = ct_lapack_work(A.rows);
    int info = CT_LAPACK(dgeev, 'N', 'N', T.rows, T.data, T.ld, real, imaginary, NULL, 1, NULL, 1,
                         ct_work_doubles(&work, length), length);
    return outcome(info, ct_mat_view(real, A.rows, 1));
}

double ct_mat_spectral_radius(ct_mat_t A, ct_work_t work)
{
    double *real = ct_work_doubles(&work, A.rows), *imaginary = ct_work_doubles(&work, A.rows);
    if (ct_mat_eigenvalues(real, imaginary, A, work) != CT_OK)
        return NAN;
    double radius = 0;
    for (int i = 0; i < A.rows; i++)
        radius = fmax(radius, hypot(real[i], imaginary[i]));
    return radius;
}

/* For M = A^k,  |tr M| / n <= rho^k <= |M|.  So a small power proves that A is stable, and a large
 * trace that it is not. Each bound is used with a factor of two to spare, for rounding. */
bool ct_mat_is_stable(ct_mat_t A, ct_work_t work)
{
    ct_work_t powers = work;
    ct_mat_t M = ct_work_copy(&powers, A), square = ct_work_mat(&powers, A.rows, A.rows);
    for (int k = 0; k < MAX_SQUARINGS; k++) {
        double norm = ct_mat_norm(M);
        if (norm < 0.5)
            return true;
        if (!(norm < LARGEST_POWER))
            break;
        if (fabs(ct_mat_trace(M)) > 2 * A.rows)
            return false;
        ct_mat_mul(square, M, M);
        ct_mat_copy(M, square);
    }
    return ct_mat_spectral_radius(A, work) < 1;
}

ct_status_t ct_mat_singular_values(double *values, ct_mat_t A, ct_work_t work)
{
    CT_TRY(require_finite(A));
    ct_mat_t T = ct_work_copy(&work, A);
    bool tall = A.rows > A.cols;
    int length = ct_lapack_work(tall ? A.rows : A.cols);
    int info = CT_LAPACK(dgesvd, 'N', 'N', T.rows, T.cols, T.data, T.ld, values, NULL, 1, NULL, 1,
                         ct_work_doubles(&work, length), length);
    return outcome(info, ct_mat_view(values, tall ? A.cols : A.rows, 1));
}

ct_status_t ct_mat_schur(ct_mat_t T, ct_mat_t V, ct_mat_t A, ct_work_t work)
{
    assert(A.rows == A.cols && V.rows == A.rows && V.cols == A.cols);
    CT_TRY(require_finite(A));
    ct_mat_copy(T, A);
    double *real = ct_work_doubles(&work, A.rows), *imaginary = ct_work_doubles(&work, A.rows);
    int length = ct_lapack_work(A.rows), sorted = 0;
    int info = CT_LAPACK(dgees, 'V', 'N', NULL, T.rows, T.data, T.ld, &sorted, real, imaginary,
                         V.data, V.ld, ct_work_doubles(&work, length), length, NULL);
    return outcome(info, T);
}

static int block_size(ct_mat_t T, int i)
{
    return i + 1 < T.rows && CT_AT(T, i + 1, i) != 0 ? 2 : 1;
}

/* Replaces Y by the X of X = L'XR + Y, where L and R are 1 x 1 or 2 x 2. */
static ct_status_t solve_block(ct_mat_t Y, ct_mat_t L, ct_mat_t R)
{
    int size = Y.rows * Y.cols, pivots[4];
    double M[16], y[4];
    ct_mat_copy(ct_mat_view(y, Y.rows, Y.cols), Y);
    for (int a = 0; a < size; a++)
        for (int b = 0; b < size; b++)
            M[a + size * b] =
                (a == b) - CT_AT(L, b % Y.rows, a % Y.rows) * CT_AT(R, b / Y.rows, a / Y.rows);
    int info = CT_LAPACK(dgesv, size, 1, M, size, pivots, y, size);
    ct_mat_copy(Y, ct_mat_view(y, Y.rows, Y.cols));
    return outcome(info, Y);
}

/* Replaces Y by the X of X = T'XT + Y, for a Schur form T, block by block from the top left. */
static ct_status_t solve_triangular(ct_mat_t Y, ct_mat_t T, ct_work_t work)
{
    int n = T.rows;
    ct_mat_t XT = ct_work_mat(&work, n, 2);
    for (int j = 0, width; j < n; j += width) {
        width = block_size(T, j);
        ct_mat_t Tjj = ct_mat_block(T, j, j, width, width);
        /* These columns of XT, from the blocks of X that are known so far. */
        ct_mat_t known = ct_mat_block(XT, 0, 0, n, width);
        ct_mat_mul(known, ct_mat_block(Y, 0, 0, n, j), ct_mat_block(T, 0, j, j, width));
        for (int i = 0, height; i < n; i += height) {
            height = block_size(T, i);
            ct_mat_t X = ct_mat_block(Y, i, j, height, width);
            ct_mat_tmul_add(X, 1, ct_mat_block(T, 0, i, i + height, height),
                            ct_mat_block(known, 0, 0, i + height, width));
            CT_TRY(solve_block(X, ct_mat_block(T, i, i, height, height), Tjj));
            ct_mat_mul_add(ct_mat_block(known, i, 0, height, width), 1, X, Tjj);
        }
    }
    return CT_OK;
}

ct_status_t ct_mat_lyapunov(ct_mat_t P, ct_mat_t A, ct_mat_t W, ct_work_t work)
{
    CT_TRY(require_finite(A));
    int n = A.rows, first = 0, last = 0;
    ct_mat_t T = ct_work_copy(&work, A), V = ct_work_mat(&work, n, n);
    double *scale = ct_work_doubles(&work, n);
    CT_LAPACK(dgebal, 'S', n, T.data, T.ld, &first, &last, scale);
    CT_TRY(ct_mat_schur(T, V, T, work));

    ct_mat_t Y = ct_work_copy(&work, W), half = ct_work_mat(&work, n, n);
    ct_mat_scale_rows(Y, scale);
    ct_mat_scale_cols(Y, scale);
    ct_mat_mul(half, Y, V);
    ct_mat_tmul(Y, V, half);
    CT_TRY(solve_triangular(Y, T, work));
    ct_mat_transpose(T, V);
    ct_mat_divide_cols(T, scale);
    ct_mat_mul(half, Y, T);
    ct_mat_tmul(P, T, half);
    ct_mat_symmetrize(P);
    return require_finite(P);
}
