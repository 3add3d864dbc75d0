/* Householder QR in plain loops, for matrices so small that LAPACK spends longer getting ready than
 * computing. The factors are laid out as LAPACK's, so its routines can carry on from them. */
#ifndef CT_SMALL_QR_H
#define CT_SMALL_QR_H

#include "mat.h"

static inline bool ct_qr_is_small(ct_mat_t A)
{
    return (size_t)A.rows * (size_t)A.cols <= 256;
}

/* As dgeqp3, for a finite A: the columns are pivoted, and `order` counts them from 1. */
void ct_small_qr(ct_mat_t A, int *order, double *tau);

/* B = R^-1 Q'B in the first `rank` rows, with the leading `rank` reflections and rows of R. */
void ct_small_qr_solve(ct_mat_t B, ct_mat_t factors, const double *tau, int rank);

#endif
