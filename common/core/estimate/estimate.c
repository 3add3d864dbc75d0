#include "estimate.h"

#include "power.h"

#include <assert.h>
#include <math.h>
#include <string.h>

/* A relative difference this small is rounding: a few thousand units in the last place. */
#define ROUNDING 1e-12

ct_estimate_t ct_estimate_new(ct_arena_t *arena, int q, int p)
{
    double *values = CT_ARENA_NEW(arena, double, ct_estimate_size(q, p));
    return (ct_estimate_t){.origin = CT_NO_ORIGIN, .q = q, .p = p, .values = values};
}

void ct_estimate_copy(ct_estimate_t *to, const ct_estimate_t *from)
{
    assert(to->q == from->q && to->p == from->p);
    to->tick = from->tick;
    to->origin = from->origin;
    memcpy(to->values, from->values, ct_estimate_size(to->q, to->p) * sizeof(double));
}

bool ct_estimate_is_finite(const ct_estimate_t *self)
{
    return ct_mat_is_finite(ct_mat_view(self->values, ct_estimate_size(self->q, self->p), 1));
}

static bool is_close(ct_mat_t A, ct_mat_t B)
{
    double size = 0, change = 0;
    for (int i = 0; i < A.rows * A.cols; i++) {
        double entry = fabs(A.data[i]), difference = fabs(A.data[i] - B.data[i]);
        size = entry > size ? entry : size;
        change = difference > change ? difference : change;
    }
    return change <= ROUNDING * size;
}

bool ct_estimates_agree(const ct_estimate_t *a, const ct_estimate_t *b)
{
    return is_close(ct_estimate_zeta(a), ct_estimate_zeta(b)) &&
           is_close(ct_estimate_E(a), ct_estimate_E(b)) &&
           is_close(ct_estimate_F(a), ct_estimate_F(b));
}

bool ct_estimate_propagate(ct_estimate_t *self, int64_t tick)
{
    if (tick <= self->tick)
        return true;
    if (!ct_mat_apply_power(ct_estimate_zeta(self).data, ct_estimate_E(self), tick - self->tick))
        return false;
    self->tick = tick;
    return true;
}
