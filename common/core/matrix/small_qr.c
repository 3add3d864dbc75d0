#include "small_qr.h"

#include <math.h>

/* B = (I - tau vv') B, where v is 0 above row k, 1 on it, and column k of the factors below it. */
static void reflect(ct_mat_t B, ct_mat_t factors, int k, double tau)
{
    const double *v = &CT_AT(factors, 0, k);
    for (int j = 0; j < B.cols; j++) {
        double *b = &CT_AT(B, 0, j), along = b[k];
        for (int i = k + 1; i < factors.rows; i++)
            along += v[i] * b[i];
        along *= tau;
        b[k] -= along;
        for (int i = k + 1; i < factors.rows; i++)
            b[i] -= along * v[i];
    }
}

/* Of the columns from k on, brings to k the one that is longest from row k down. Returns that
 * length. */
static double pivot(ct_mat_t A, int *order, int k)
{
    int longest = k;
    double length = 0;
    for (int j = k; j < A.cols; j++) {
        double norm = ct_mat_norm(ct_mat_view(&CT_AT(A, k, j), A.rows - k, 1));
        if (norm > length) {
            longest = j;
            length = norm;
        }
    }
    for (int i = 0; i < A.rows; i++) {
        double entry = CT_AT(A, i, k);
        CT_AT(A, i, k) = CT_AT(A, i, longest);
        CT_AT(A, i, longest) = entry;
    }
    int column = order[k];
    order[k] = order[longest];
    order[longest] = column;
    return length;
}

static bool is_zero_below_diagonal(ct_mat_t A, int k)
{
    for (int i = k + 1; i < A.rows; i++)
        if (CT_AT(A, i, k) != 0)
            return false;
    return true;
}

void ct_small_qr(ct_mat_t A, int *order, double *tau)
{
    for (int j = 0; j < A.cols; j++)
        order[j] = j + 1;
    for (int k = 0; k < A.rows && k < A.cols; k++) {
        double length = pivot(A, order, k);
        tau[k] = 0;
        if (is_zero_below_diagonal(A, k))
            continue;
        double head = CT_AT(A, k, k), diagonal = -copysign(length, head);
        tau[k] = (diagonal - head) / diagonal;
        CT_AT(A, k, k) = diagonal;
        for (int i = k + 1; i < A.rows; i++)
            CT_AT(A, i, k) /= head - diagonal;
        reflect(ct_mat_cols(A, k + 1, A.cols - k - 1), A, k, tau[k]);
    }
}

void ct_small_qr_solve(ct_mat_t B, ct_mat_t factors, const double *tau, int rank)
{
    for (int k = 0; k < rank; k++)
        reflect(B, factors, k, tau[k]);
    for (int j = 0; j < B.cols; j++)
        for (int k = rank - 1; k >= 0; k--) {
            double x = CT_AT(B, k, j) /= CT_AT(factors, k, k);
            for (int i = 0; i < k; i++)
                CT_AT(B, i, j) -= x * CT_AT(factors, i, k);
        }
}
