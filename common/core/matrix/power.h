/* Running x+ = Ax for many steps at once. */
#ifndef CT_POWER_H
#define CT_POWER_H

#include "mat.h"

#include <stdint.h>

enum { CT_POWER_MAX_ORDER = 64, CT_POWER_MAX_STEPS = 16384 };

/* x = A^k x, for k >= 0. Up to CT_POWER_MAX_STEPS, that is k calls of ct_mat_apply, to the last
 * bit. Beyond, it takes log2(k) squarings, and is at least as accurate. Allocates nothing and uses
 * no BLAS. False, with x as it was, if the result is not finite. */
bool ct_mat_apply_power(double *x, ct_mat_t A, int64_t k);

#endif
