#include "doubling.h"

#include "linalg.h"

#include <float.h>
#include <math.h>

enum {
    MAX_SQUARINGS = 20, /* By then the dominant eigenvalues stand out, unless over two tie. */
    MAX_DOUBLINGS = 56, /* rho^(2^56) is small for every double rho below 1. */
};

/* The relative residual at which M = A^(2^k) counts as having rank two. The radius is a 2^k-th
 * root, so its error is 2^k times smaller. */
static const double RANK_TWO = 1e-9;
/* Roots this near each other would magnify that error. */
static const double DOUBLE_ROOT = 1e-3;
/* Two successive estimates this close are worth checking. */
static const double STEADY = 1e-2;
/* Two squarings that shrink a matrix of norm 1 to this have lost too many digits. */
static const double CANCELLATION = 1e-10;

static void swap(ct_mat_t *A, ct_mat_t *B)
{
    ct_mat_t held = *A;
    *A = *B;
    *B = held;
}

/* The larger modulus of the roots of z^2 - tz + d. */
static double larger_root(double t, double d, double discriminant)
{
    return discriminant < 0 ? sqrt(d) : (fabs(t) + sqrt(discriminant)) / 2;
}

/* Whether |(M^2 - tM + dI) v| < tolerance |v|, for one fixed v in the range of M. */
static bool annihilates(ct_mat_t M, ct_mat_t square, double t, double d, double tolerance,
                        ct_work_t work)
{
    ct_mat_t start = ct_work_mat(&work, M.rows, 1);
    for (int i = 0; i < M.rows; i++)
        start.data[i] = 1 / (i + M_PI);
    ct_mat_t v = ct_work_mul(&work, M, start), residual = ct_work_mul(&work, square, v);
    ct_mat_mul_add(residual, -t, M, v);
    ct_mat_add_scaled(residual, d, v);
    return ct_mat_norm(residual) < tolerance * ct_mat_norm(v);
}

/* rho(A), or 0 if squaring cannot tell. Once M = A^(2^k) has only two eigenvalues that matter,
 * they are the roots of z^2 - tz + d, with t = tr M and d = (t^2 - tr M^2) / 2. */
static double radius_by_squaring(ct_mat_t A, ct_work_t work)
{
    ct_mat_t M = ct_work_copy(&work, A), square = ct_work_mat(&work, A.rows, A.rows);
    double log_radius = 0, last_modulus = 0;
    for (int k = 0; k <= MAX_SQUARINGS; k++) {
        double root = 1.0 / (1 << k);
        if (k % 2 == 0) {
            double norm = ct_mat_norm(M);
            if (!(norm > (k ? CANCELLATION : DBL_MIN) && norm < DBL_MAX))
                return 0;
            ct_mat_scale(M, 1 / norm);
            last_modulus /= sqrt(norm);
            log_radius += root * log(norm);
        }
        ct_mat_mul(square, M, M);
        double t = ct_mat_trace(M), d = (t * t - ct_mat_trace(square)) / 2;
        double discriminant = t * t - 4 * d;
        if (fabs(discriminant) < DOUBLE_ROOT * t * t) {
            t /= 2; /* Accept it only as one eigenvalue, repeated. */
            d = 0;
            discriminant = t * t;
        }
        double modulus = larger_root(t, d, discriminant);
        bool steady = fabs(modulus - last_modulus * last_modulus) < STEADY * modulus;
        if (steady && annihilates(M, square, t, d, RANK_TWO * modulus * modulus, work))
            return exp(log_radius + root * log(modulus));
        last_modulus = modulus;
        swap(&M, &square);
    }
    return 0;
}

double ct_doubling_radius(ct_mat_t A, ct_work_t work)
{
    if (A.rows == 2) {
        double a = CT_AT(A, 0, 0), b = CT_AT(A, 1, 1), across = CT_AT(A, 0, 1) * CT_AT(A, 1, 0);
        return larger_root(a + b, a * b - across, (a - b) * (a - b) + 4 * across);
    }
    double radius = A.rows == 1 ? fabs(A.data[0]) : radius_by_squaring(A, work);
    return radius > 0 ? radius : ct_mat_spectral_radius(A, work);
}

/* Whether MPM' is negligible in P, state by state, so that units do not matter. */
static bool is_negligible(ct_mat_t M, ct_mat_t P, double tolerance)
{
    for (int i = 0; i < M.rows; i++) {
        double sum = 0;
        for (int j = 0; j < M.cols; j++)
            sum += CT_AT(M, i, j) * CT_AT(M, i, j) * fabs(CT_AT(P, j, j));
        if (!(sum <= tolerance * fabs(CT_AT(P, i, i))) || fabs(CT_AT(M, i, i)) > 0.5)
            return false;
    }
    return true;
}

ct_status_t ct_doubling_lyapunov(ct_mat_t P, ct_mat_t A, ct_mat_t W, double tolerance,
                                 ct_work_t work)
{
    ct_mat_t M = ct_work_transpose(&work, A), product = ct_work_mat(&work, A.rows, A.rows);
    ct_mat_copy(P, W);
    for (int k = 0; k < MAX_DOUBLINGS; k++) {
        /* P holds the cost of 2^k ticks, and M is A' to that power. */
        ct_mat_mul(product, M, P);
        ct_mat_mult_add(P, 1, product, M);
        ct_mat_mul(product, M, M);
        swap(&M, &product);
        if (is_negligible(M, P, tolerance)) {
            ct_mat_symmetrize(P);
            return ct_mat_is_finite(P) ? CT_OK : CT_ERR_NUMERIC;
        }
    }
    return CT_ERR_NUMERIC;
}
