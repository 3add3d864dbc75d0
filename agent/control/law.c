#include "law.h"

#include <string.h>

/* Over a longer gap the disturbance observer is not carried forward, and finds its phase again. */
enum { MAX_GAP = 64 };

void ct_law_init(ct_law_t *self, const ct_task_t *task, const ct_learning_options_t *options,
                 const double *trim, bool limited, ct_arena_t *arena)
{
    *self = (ct_law_t){.limited = limited,
                       .rejects = options->disturbance_memory != CT_OFF,
                       .K0 = options->K0.data ? ct_mat_clone(arena, options->K0)
                                              : ct_mat_new(arena, task->m, task->n),
                       .u_first = ct_mat_new(arena, task->m, 1),
                       .zeta = ct_mat_new(arena, task->q, 1),
                       .expected = ct_mat_new(arena, task->q, 1),
                       .scratch = ct_mat_new(arena, task->m, 1)};
    ct_gain_store_init(&self->store, task, options, arena);
    ct_disturbance_init(&self->disturbance, task->n, self->store.room.rejection.E.rows,
                        options->disturbance_memory == CT_AUTO, arena);
    ct_approach_init(&self->approach, task->m, options->exploration.amplitude, arena);
    if (arena->failed)
        return;
    memcpy(self->u_first.data, trim, sizeof(double) * task->m);
    if (task->operating_point.x.data)
        ct_mat_apply_add(self->u_first.data, 1, self->K0, task->operating_point.x.data);
}

static bool is_rejecting(const ct_law_t *self)
{
    return self->following && self->rejects && self->store.gains.rejection.E.data;
}

static bool is_gradual(const ct_law_t *self)
{
    const ct_gains_t *gains = &self->store.gains;
    return self->following && (self->limited || !ct_fit_is_exact(&gains->fit));
}

void ct_law_observe(ct_law_t *self, int64_t elapsed, ct_mat_t E, const double *zeta,
                    const ct_residual_t *residual)
{
    const ct_gains_t *gains = &self->store.gains;
    memcpy(self->zeta.data, zeta, sizeof(double) * self->zeta.rows);
    if (is_gradual(self) && elapsed == 1) {
        ct_mat_add_scaled(self->expected, -1, self->zeta);
        ct_mat_apply_add(self->approach.jump.data, 1, gains->T, self->expected.data);
    }
    ct_mat_apply(self->expected.data, E, zeta);
    if (!is_rejecting(self))
        return;
    for (int64_t k = 1; k < elapsed && elapsed <= MAX_GAP; k++)
        ct_disturbance_step(&self->disturbance, gains, NULL);
    ct_disturbance_step(&self->disturbance, gains, residual);
}

static inline void add_input(const ct_law_t *self, ct_mat_t u, const ct_state_t *state)
{
    const ct_gains_t *gains = &self->store.gains;
    ct_mat_add_scaled(u, 1,
                      self->following ? gains->u0
                      : self->closed  ? gains->u_hold
                                      : self->u_first);
    if (self->following)
        ct_mat_apply_add(u.data, 1, gains->T, self->zeta.data);
    if (is_rejecting(self))
        ct_mat_apply_add(u.data, 1, gains->rejection.G, self->disturbance.eta.data);
    if (state)
        ct_state_multiply(state, u.data, -1, ct_law_gain(self), 0);
}

static void add_to_jump(ct_law_t *self, double sign, const ct_state_t *state)
{
    ct_mat_fill(self->scratch, 0);
    add_input(self, self->scratch, state);
    ct_mat_add_scaled(self->approach.jump, sign, self->scratch);
}

void ct_law_adopt(ct_law_t *self, const ct_gains_t *gains, ct_adoption_t how,
                  const ct_state_t *state)
{
    /* A disturbance that was saved is on the plant already, and cannot wait. */
    bool restores =
        how == CT_ADOPT_FEEDFORWARD && !is_rejecting(self) && self->disturbance.eta.cols > 0;
    if (self->following)
        add_to_jump(self, 1, state);
    if (how == CT_ADOPT_FEEDFORWARD) {
        ct_gain_store_set_feedforward(&self->store, gains);
    } else {
        /* The new fit explains what the old one left to the observer. */
        ct_gain_store_set(&self->store, gains);
        ct_disturbance_clear(&self->disturbance);
    }
    self->closed = true;
    /* From holding under the new K, which takes effect at once: the plant may be falling. */
    if (!self->following)
        add_to_jump(self, 1, state);
    self->following = how != CT_ADOPT_TO_HOLD;
    self->X_size = self->following ? ct_mat_norm(self->store.gains.X) : 0;
    if (is_rejecting(self))
        ct_disturbance_adopt(&self->disturbance, &self->store.gains.rejection);
    add_to_jump(self, -1, state);
    if (!is_gradual(self) || how == CT_ADOPT_TO_RECOVER || restores)
        ct_approach_clear(&self->approach);
}

void ct_law_hold(ct_law_t *self)
{
    self->following = false;
    ct_approach_clear(&self->approach);
}

void ct_law_open(ct_law_t *self)
{
    ct_law_hold(self);
    self->closed = false;
}

void ct_law_apply(ct_law_t *self, double *u, const ct_state_t *state)
{
    add_input(self, ct_mat_view(u, self->scratch.rows, 1), state);
    ct_approach_apply(&self->approach, u);
}
