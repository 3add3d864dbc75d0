#include "doubling.h"

#include "linalg.h"

#include <float.h>
#include <math.h>

enum {
    FIRST_TRY = 6,      /* Squarings before the leading modes can be expected to stand out. */
    MAX_SQUARINGS = 18, /* If they still do not, more than two share the largest modulus. */
    MAX_DOUBLINGS = 56, /* 2^56 ticks outlast any decay that a double can tell from none. */
};

/* How nearly a power must have rank two. Its root, the radius, is far more accurate than this. */
static const double RANK_TWO = 1e-8;
/* A power whose square is this much smaller than its own size squared has lost too many digits. */
static const double CANCELLATION = 1e-4;

static void swap(ct_mat_t *A, ct_mat_t *B)
{
    ct_mat_t held = *A;
    *A = *B;
    *B = held;
}

/* If at most two eigenvalues of M matter, they are the roots of z^2 - tz + d, which the traces of
 * M and of its square give. Returns the larger modulus if M obeys that polynomial, or else 0. */
static double leading_modulus(ct_mat_t M, ct_mat_t square, ct_work_t work)
{
    double t = 0, t2 = 0;
    ct_mat_t start = ct_work_mat(&work, M.rows, 1);
    for (int i = 0; i < M.rows; i++) {
        t += CT_AT(M, i, i);
        t2 += CT_AT(square, i, i);
        start.data[i] = 1 / (i + M_PI);
    }
    double d = (t * t - t2) / 2, discriminant = t * t - 4 * d;
    double modulus = discriminant < 0 ? sqrt(d) : (fabs(t) + sqrt(discriminant)) / 2;

    ct_mat_t v = ct_work_mul(&work, M, start), miss = ct_work_mul(&work, square, v);
    ct_mat_mul_add(miss, -t, M, v);
    ct_mat_add_scaled(miss, d, v);
    return ct_mat_norm(miss) < RANK_TWO * modulus * modulus * ct_mat_norm(v) ? modulus : 0;
}

/* rho(A), or 0 if squaring cannot tell. */
static double radius_by_squaring(ct_mat_t A, ct_work_t work)
{
    ct_mat_t M = ct_work_copy(&work, A), square = ct_work_mat(&work, A.rows, A.rows);
    double log_radius = 0, root = 1;
    for (int k = 0; k <= MAX_SQUARINGS; k++, root /= 2) {
        double norm = ct_mat_norm(M);
        if (!(norm > (k ? CANCELLATION : DBL_MIN) && norm < DBL_MAX))
            return 0;
        ct_mat_scale(M, 1 / norm);
        log_radius += root * log(norm);
        ct_mat_mul(square, M, M);
        double modulus = k >= FIRST_TRY ? leading_modulus(M, square, work) : 0;
        if (modulus > 0)
            return exp(log_radius + root * log(modulus));
        swap(&M, &square);
    }
    return 0;
}

double ct_doubling_radius(ct_mat_t A, ct_work_t work)
{
    double radius = A.rows > 2 ? radius_by_squaring(A, work) : 0;
    return radius > 0 ? radius : ct_mat_spectral_radius(A, work);
}

/* Whether M'PM is lost in the rounding of P, state by state, so that units do not matter. */
static bool is_negligible(ct_mat_t M, ct_mat_t P, double *diagonal)
{
    for (int i = 0; i < P.rows; i++)
        diagonal[i] = fabs(CT_AT(P, i, i));
    for (int j = 0; j < M.cols; j++) {
        double sum = 0;
        for (int i = 0; i < M.rows; i++)
            sum += CT_AT(M, i, j) * CT_AT(M, i, j) * diagonal[i];
        if (!(sum <= DBL_EPSILON * diagonal[j]) || fabs(CT_AT(M, j, j)) > 0.5)
            return false;
    }
    return true;
}

ct_status_t ct_doubling_lyapunov(ct_mat_t P, ct_mat_t A, ct_mat_t W, ct_work_t work)
{
    ct_mat_t M = ct_work_copy(&work, A), product = ct_work_mat(&work, A.rows, A.rows);
    double *diagonal = ct_work_doubles(&work, A.rows);
    ct_mat_copy(P, W);
    for (int k = 0; k < MAX_DOUBLINGS; k++) {
        /* P holds the cost of 2^k ticks, and M is A to that power. */
        ct_mat_mul(product, P, M);
        ct_mat_tmul_add(P, 1, M, product);
        ct_mat_mul(product, M, M);
        swap(&M, &product);
        if (is_negligible(M, P, diagonal)) {
            ct_mat_symmetrize(P);
            return ct_mat_is_finite(P) ? CT_OK : CT_ERR_NUMERIC;
        }
    }
    return CT_ERR_NUMERIC;
}
