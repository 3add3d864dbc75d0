#include "estimate.h"

#include "power.h"

#include <assert.h>
#include <string.h>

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

bool ct_estimate_propagate(ct_estimate_t *self, int64_t tick)
{
    if (tick <= self->tick)
        return true;
    if (!ct_mat_apply_power(ct_estimate_zeta(self).data, ct_estimate_E(self), tick - self->tick))
        return false;
    self->tick = tick;
    return true;
}
