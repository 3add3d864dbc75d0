/* Linear equations and eigenvalues, through LAPACK. Inputs are left as they were, and an output may
 * be the same matrix as an input. CT_ERR_NUMERIC means that an input was not finite or that there
 * is no usable result; the outputs are then undefined. `work` needs ct_work_size of the largest
 * dimension. */
#ifndef CT_LINALG_H
#define CT_LINALG_H

#include "status.h"
#include "workspace.h"

/* X = A^-1 B, for a square A. */
ct_status_t ct_mat_solve(ct_mat_t X, ct_mat_t A, ct_mat_t B, ct_work_t work);

/* Whether a symmetric A, scaled to a unit diagonal, has every eigenvalue above `margin`. The
 * scaling makes the answer independent of units. */
bool ct_mat_is_definite(ct_mat_t A, double margin, ct_work_t work);

/* In increasing order, from the upper triangle. */
ct_status_t ct_mat_symmetric_eigenvalues(double *values, ct_mat_t A, ct_work_t work);
/* Conjugates are adjacent, the one with the positive imaginary part first. */
ct_status_t ct_mat_eigenvalues(double *real, double *imaginary, ct_mat_t A, ct_work_t work);
/* The largest modulus of an eigenvalue; NaN on failure. */
double ct_mat_spectral_radius(ct_mat_t A, ct_work_t work);
/* Whether that is below 1, which is usually much quicker to tell. False on failure. */
bool ct_mat_is_stable(ct_mat_t A, ct_work_t work);
/* min(rows, cols) values, in decreasing order. */
ct_status_t ct_mat_singular_values(double *values, ct_mat_t A, ct_work_t work);

/* A = V T V', with V orthogonal and T upper triangular but for 2 x 2 blocks on its diagonal. */
ct_status_t ct_mat_schur(ct_mat_t T, ct_mat_t V, ct_mat_t A, ct_work_t work);

/* P = A'PA + W for a symmetric W, by the Schur method of Bartels and Stewart. It succeeds for an
 * unstable A too, unless two eigenvalues have the product 1. */
ct_status_t ct_mat_lyapunov(ct_mat_t P, ct_mat_t A, ct_mat_t W, ct_work_t work);

#endif
