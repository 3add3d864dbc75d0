/* What nodes tell each other: the leader's (E, F, v), or a follower's estimate of them. */
#ifndef CT_ESTIMATE_H
#define CT_ESTIMATE_H

#include "mat.h"

#include <stdint.h>

#define CT_NO_ORIGIN INT64_C(-1)

typedef struct {
    int64_t tick;   /* The tick that zeta is for. */
    int64_t origin; /* The newest leader tick that it descends from, or CT_NO_ORIGIN. */
    int q, p;       /* The leader's states, and the outputs. */
    double *values; /* E (q x q), F (p x q), then zeta; the matrices by columns. */
} ct_estimate_t;

/* Zeros, at tick 0. On failure the arena has failed. */
ct_estimate_t ct_estimate_new(ct_arena_t *arena, int q, int p);
void ct_estimate_copy(ct_estimate_t *to, const ct_estimate_t *from);
bool ct_estimate_is_finite(const ct_estimate_t *self);
/* Whether their E, F and zeta each differ by rounding at most: 1e-12 of a's largest entry. */
bool ct_estimates_agree(const ct_estimate_t *a, const ct_estimate_t *b);
/* Equation (4) on its own E, up to `tick` if that is later: zeta = E^(tick - its tick) zeta. False,
 * with nothing changed, if zeta would overflow. */
bool ct_estimate_propagate(ct_estimate_t *self, int64_t tick);

static inline int ct_estimate_size(int q, int p)
{
    return (q + p + 1) * q;
}

static inline ct_mat_t ct_estimate_E(const ct_estimate_t *self)
{
    return ct_mat_view(self->values, self->q, self->q);
}

static inline ct_mat_t ct_estimate_F(const ct_estimate_t *self)
{
    return ct_mat_view(self->values + self->q * self->q, self->p, self->q);
}

static inline ct_mat_t ct_estimate_zeta(const ct_estimate_t *self)
{
    return ct_mat_view(self->values + (self->q + self->p) * self->q, self->q, 1);
}

#endif
