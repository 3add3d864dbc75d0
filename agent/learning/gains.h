/* What learning produces: the gains of u = -Kx + T zeta + u0, and how they came about. */
#ifndef CT_GAINS_H
#define CT_GAINS_H

#include "mat.h"
#include "status.h"

#include <stdint.h>

/* One evaluation and improvement. */
typedef struct {
    double gamma, rho; /* The discount, and rho(A - BK) as the data gives it. */
    ct_mat_t K;        /* The gain that was evaluated. */
    ct_mat_t P, H;
} ct_iterate_t;

typedef struct {
    ct_mat_t K, P;        /* No matrices until there is a gain. */
    ct_mat_t T, X, U, u0; /* No matrices until the regulator equations are solved. */
    int64_t samples;
    int stabilizing_iterations, improving_iterations;
    const ct_iterate_t *history;
    int history_count;
} ct_gains_t;

#endif
