#include "least_squares.h"

#include "blas_gate.h"
#include "lapack_work.h"
#include "small_qr.h"

#include <assert.h>
#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

ct_status_t ct_lsq_factor(ct_lsq_t *self, ct_mat_t A, double tolerance, ct_work_t *work)
{
    *self = (ct_lsq_t){.factors = A, .condition = 1};
    self->q_tau = ct_work_doubles(work, A.cols);
    self->z_tau = ct_work_doubles(work, A.cols);
    self->order = ct_work_ints(work, A.cols);
    if (!ct_mat_is_finite(A))
        return CT_ERR_NUMERIC;
    ct_work_t rest = *work;
    int length = ct_lapack_work(A.cols);
    double *scratch = ct_work_doubles(&rest, length);
    memset(self->order, 0, sizeof(int) * (size_t)A.cols);
    if (ct_qr_is_small(A))
        ct_small_qr(A, self->order, self->q_tau);
    else
        CT_LAPACK(dgeqp3, A.rows, A.cols, A.data, A.ld, self->order, self->q_tau, scratch, length);
    for (int i = 0; i < A.rows && i < A.cols; i++) {
        if (fabs(CT_AT(A, i, i)) <= tolerance * fabs(CT_AT(A, 0, 0)))
            break;
        self->rank++;
        self->condition = fabs(CT_AT(A, 0, 0) / CT_AT(A, i, i));
    }
    if (self->rank < A.cols)
        CT_LAPACK(dtzrzf, self->rank, A.cols, A.data, A.ld, self->z_tau, scratch, length);
    return CT_OK;
}

/* Takes Y from the factorization's coordinates to A's own, as X. */
static void restore(const ct_lsq_t *self, ct_mat_t X, ct_mat_t Y, ct_work_t work)
{
    ct_mat_t A = self->factors;
    int length = ct_lapack_work(Y.cols);
    if (self->rank < A.cols)
        CT_LAPACK(dormrz, 'L', 'T', A.cols, Y.cols, self->rank, A.cols - self->rank, A.data, A.ld,
                  self->z_tau, Y.data, Y.ld, ct_work_doubles(&work, length), length);
    for (int j = 0; j < X.cols; j++)
        for (int i = 0; i < X.rows; i++)
            CT_AT(X, self->order[i] - 1, j) = CT_AT(Y, i, j);
}

static void solve_large(const ct_lsq_t *self, ct_mat_t Y, ct_work_t work)
{
    ct_mat_t A = self->factors;
    int length = ct_lapack_work(Y.cols);
    CT_LAPACK(dormqr, 'L', 'T', A.rows, Y.cols, self->rank, A.data, A.ld, self->q_tau, Y.data, Y.ld,
              ct_work_doubles(&work, length), length);
    ct_blas_enter();
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasUpper, CblasNoTrans, CblasNonUnit, self->rank,
                Y.cols, 1, A.data, A.ld, Y.data, Y.ld);
    ct_blas_leave();
}

void ct_lsq_solve(const ct_lsq_t *self, ct_mat_t X, ct_mat_t B, ct_work_t work)
{
    ct_mat_t A = self->factors;
    assert(B.rows == A.rows && X.rows == A.cols && X.cols == B.cols);
    ct_mat_t Y = ct_work_mat(&work, A.rows > A.cols ? A.rows : A.cols, B.cols);
    ct_mat_copy(ct_mat_block(Y, 0, 0, B.rows, B.cols), B);
    if (ct_qr_is_small(A))
        ct_small_qr_solve(Y, A, self->q_tau, self->rank);
    else
        solve_large(self, Y, work);
    ct_mat_fill(ct_mat_block(Y, self->rank, 0, A.cols - self->rank, B.cols), 0);
    restore(self, X, Y, work);
}

void ct_lsq_null_space(const ct_lsq_t *self, ct_mat_t N, ct_work_t work)
{
    assert(N.rows == self->factors.cols && N.cols == N.rows - self->rank);
    ct_mat_t Y = ct_work_zeros(&work, N.rows, N.cols);
    ct_mat_identity(ct_mat_block(Y, self->rank, 0, N.cols, N.cols));
    restore(self, N, Y, work);
}
