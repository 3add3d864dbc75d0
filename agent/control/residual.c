#include "residual.h"

#include <float.h>
#include <math.h>

/* An exact fit to ill-conditioned samples predicts to about this share of a state. */
static const double ROUNDING = 1e-7;

void ct_residual_init(ct_residual_t *self, int n, ct_arena_t *arena)
{
    *self = (ct_residual_t){.r = CT_ARENA_NEW(arena, double, n),
                            .motion = CT_ARENA_NEW(arena, double, n),
                            .rounding = CT_ARENA_NEW(arena, double, n)};
}

/* Unlike fmax, this is one instruction. */
static double larger(double known, double other)
{
    return other > known ? other : known;
}

bool ct_residual_measure(ct_residual_t *self, const ct_fit_t *fit, const ct_state_t *state)
{
    const double *scale = fit->scale.data, *before = state->x + state->n;
    double size = 0;
    for (int i = 0; i < state->n; i++)
        size = larger(size, fabs(before[i]) / scale[i]);
    for (int j = 0; j < state->m; j++)
        size = larger(size, fabs(state->u[j]) / scale[fit->AB.rows + j]);
    ct_mat_t fitted = ct_mat_rows(fit->AB, 0, state->n);
    ct_mat_apply(self->r, ct_mat_cols(fitted, fit->AB.rows, state->m), state->u);
    ct_state_multiply(state, self->r, 1, ct_mat_cols(fitted, 0, fit->AB.rows), 1);
    bool significant = false;
    for (int i = 0; i < state->n; i++) {
        double predicted = self->r[i] + fit->c.data[i];
        self->r[i] = state->x[i] - predicted;
        self->motion[i] = predicted - before[i];
        self->rounding[i] = ROUNDING * (size * scale[i] + fabs(fit->c.data[i])) + DBL_MIN;
        significant |= fabs(self->r[i]) > self->rounding[i];
    }
    return significant;
}
