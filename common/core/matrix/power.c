#include "power.h"

#include <assert.h>
#include <math.h>
#include <string.h>

/* A double-double: the unevaluated sum of two doubles, good for 32 digits. Each squaring doubles
 * the error so far, so in plain doubles A^k would lose log10(k) digits, and more where eigenvalues
 * lie close together, as a slow sinusoid's do. */
typedef struct {
    double high, low;
} wide_t;

/* Knuth's TwoSum: a + b, exactly. */
static wide_t two_sum(double a, double b)
{
    double sum = a + b, b_part = sum - a;
    return (wide_t){sum, (a - (sum - b_part)) + (b - b_part)};
}

/* c + ab */
static wide_t add_product(wide_t c, wide_t a, wide_t b)
{
    double product = a.high * b.high;
    double rest = fma(a.high, b.high, -product) + (a.high * b.low + a.low * b.high);
    wide_t sum = two_sum(c.high, product);
    return two_sum(sum.high, sum.low + c.low + rest);
}

/* C = AB, packed by columns; A is n x n. Zeros are passed over, so that a growing mode which x does
 * not excite may overflow without harm. */
static void multiply(wide_t *C, const wide_t *A, const wide_t *B, int n, int cols)
{
    memset(C, 0, sizeof *C * n * cols);
    for (int j = 0; j < cols; j++)
        for (int l = 0; l < n; l++)
            for (int i = 0; i < n && B[j * n + l].high != 0; i++)
                if (A[l * n + i].high != 0)
                    C[j * n + i] = add_product(C[j * n + i], A[l * n + i], B[j * n + l]);
}

static void apply_by_squaring(double *x, ct_mat_t A, int64_t k)
{
    int n = A.rows;
    wide_t power[CT_POWER_MAX_ORDER * CT_POWER_MAX_ORDER], v[CT_POWER_MAX_ORDER];
    wide_t product[CT_POWER_MAX_ORDER * CT_POWER_MAX_ORDER];
    for (int j = 0; j < n; j++) {
        v[j] = (wide_t){x[j], 0};
        for (int i = 0; i < n; i++)
            power[j * n + i] = (wide_t){CT_AT(A, i, j), 0};
    }
    for (; k > 0; k /= 2) {
        if (k % 2) {
            multiply(product, power, v, n, 1);
            memcpy(v, product, sizeof *v * n);
        }
        multiply(product, power, power, n, n);
        memcpy(power, product, sizeof *power * n * n);
    }
    for (int i = 0; i < n; i++)
        x[i] = v[i].high;
}

static void apply_by_steps(double *x, ct_mat_t A, int64_t k)
{
    double next[CT_POWER_MAX_ORDER];
    for (; k > 0; k--) {
        ct_mat_apply(next, A, x);
        memcpy(x, next, sizeof *x * A.rows);
    }
}

bool ct_mat_apply_power(double *x, ct_mat_t A, int64_t k)
{
    assert(A.rows == A.cols && A.rows <= CT_POWER_MAX_ORDER && k >= 0);
    double result[CT_POWER_MAX_ORDER];
    memcpy(result, x, sizeof *x * A.rows);
    if (k <= CT_POWER_MAX_STEPS)
        apply_by_steps(result, A, k);
    else
        apply_by_squaring(result, A, k);
    if (!ct_mat_is_finite(ct_mat_view(result, A.rows, 1)))
        return false;
    memcpy(x, result, sizeof *x * A.rows);
    return true;
}
