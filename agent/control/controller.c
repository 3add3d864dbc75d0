#include "controller_private.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A change of E or F by this share is the observer's rounding, and asks for no new T. */
static const double SAME_LEADER = 1e-15;

/* An input at its limit for this long is stuck there. */
enum { STUCK_TICKS = 100 };

static ct_status_t set_up(ct_controller_t *self, const ct_task_t *task,
                          const ct_learning_options_t *options, uint64_t key, ct_error_t *error)
{
    ct_arena_t *arena = &self->arena;
    CT_TRY(ct_learner_new(task, options, &self->job.learner, error));
    CT_TRY(ct_limits_complete(&self->limits, task, arena, error));
    if (task->p < 1 || task->q < 1)
        return CT_FAIL(error, CT_ERR_INPUT, "a controller needs an output and a leader");
    self->trim = CT_ARENA_NEW(arena, double, task->m);

    self->probe = CT_ARENA_NEW(arena, double, task->m);
    self->E = ct_mat_new(arena, task->q, task->q);
    self->F = ct_mat_new(arena, task->p, task->q);
    self->job.E = ct_mat_clone(arena, self->E);
    self->job.F = ct_mat_clone(arena, self->F);
    ct_state_init(&self->state, ct_history_longest(task, options->history), arena);
    if (arena->failed)
        return CT_FAIL_MEMORY(error);
    ct_limits_trim(&self->limits, self->trim, options->exploration.amplitude);
    if (task->operating_point.u.data)
        memcpy(self->trim, task->operating_point.u.data, sizeof(double) * task->m);
    ct_state_assume_input(&self->state, self->trim);
    ct_law_init(&self->law, task, options, self->trim, ct_limits_exist(&self->limits), arena);
    ct_residual_init(&self->residual, task->n, arena);
    ct_change_init(&self->change, task->n, arena);
    ct_exploration_init(&self->exploration, task, &options->exploration, key, arena);
    ct_schedule_init(&self->job.schedule, task, options, self->job.learner, arena);
    self->due = self->job.schedule.due;
    self->cap = self->job.schedule.cap;
    self->divergence.first_ticks = self->state.depth + 2;
    self->offset_size = ct_mat_norm(task->offset);
    return arena->failed ? CT_FAIL_MEMORY(error) : CT_OK;
}

ct_status_t ct_controller_new(const ct_task_t *task, const ct_learning_options_t *options,
                              uint64_t key, ct_controller_t **out, ct_error_t *error)
{
    ct_controller_t *self = *out = malloc(sizeof *self);
    if (!self)
        return CT_FAIL_MEMORY(error);
    *self = (ct_controller_t){.tick = -1,
                              .start = options->start,
                              .needs_leader = ct_learning_awaits_observer(options),
                              .relearns = options->relearn,
                              .progress = {.learned_at = -1, .violated = -1},
                              .advice = &ct_scenario_advice,
                              .following_since = -1,
                              .clipped_at = -1};
    ct_status_t status = set_up(self, task, options, key, error);
    if (status != CT_OK)
        ct_controller_destroy(out);
    return status;
}

void ct_controller_destroy(ct_controller_t **self)
{
    if (*self) {
        ct_learner_destroy(&(*self)->job.learner);
        ct_arena_release(&(*self)->arena);
    }
    free(*self);
    *self = NULL;
}

void ct_controller_set_advice(ct_controller_t *self, const ct_advice_t *advice)
{
    self->advice = advice;
    ct_learner_set_advice(self->job.learner, advice);
}

static inline bool differs(ct_mat_t known, ct_mat_t observed)
{
    for (int j = 0; j < known.cols; j++)
        for (int i = 0; i < known.rows; i++) {
            if (CT_AT(known, i, j) == CT_AT(observed, i, j))
                continue;
            double change = fabs(CT_AT(known, i, j) - CT_AT(observed, i, j));
            /* An entry on its way to 0 never changes by a small share of itself. */
            if (change > SAME_LEADER * fabs(CT_AT(known, i, j)) &&
                change > SAME_LEADER * SAME_LEADER * ct_mat_norm(known))
                return true;
        }
    return false;
}

static void observe_leader(ct_controller_t *self, const ct_measurement_t *measurement)
{
    self->informed = measurement->informed;
    self->settled = measurement->settled;
    bool moved = differs(self->E, measurement->E) || differs(self->F, measurement->F);
    self->moving_ticks = moved ? self->moving_ticks + 1 : 0;
    if (moved) {
        ct_mat_copy(self->E, measurement->E);
        ct_mat_copy(self->F, measurement->F);
        self->outdated = true;
        self->unsolvable = false;
    }
    /* An estimate that is still moving may be unsolvable only in passing. */
    if (self->unsolvable && self->settled)
        ct_controller_fail(self, self->setback.text);
}

static void take_sample(ct_controller_t *self)
{
    bool whole = self->sampling && self->state.steps > 0 && is_exploring(self);
    if (whole) {
        ct_learner_add(self->job.learner, &(ct_sample_t){.x = self->state.x + self->state.n,
                                                         .u = self->state.u,
                                                         .next = self->state.x,
                                                         .follows = self->chained,
                                                         .probe = self->probe,
                                                         .zeta = self->law.zeta.data});
        self->progress.samples = ct_learner_samples(self->job.learner);
    }
    self->chained = whole;
    self->sampling = false;
}

/* Returns the residual of the last step; NULL if there is none, or none has been more than
 * rounding. So an ideal plant never pays for a disturbance observer. */
static const ct_residual_t *watch_residual(ct_controller_t *self)
{
    const ct_gains_t *gains = &self->law.store.gains;
    if (!self->law.following || self->state.steps < gains->fit.history)
        return NULL;
    if (ct_residual_measure(&self->residual, &gains->fit, &self->state) && !self->disturbed) {
        self->disturbed = true;
        self->outdated |= self->law.rejects && !gains->rejection.E.data;
    }
    if (self->disturbed && self->relearns && !self->stale) {
        ct_change_kind_t kind = ct_change_test(&self->change, &self->residual, gains);
        self->alarm = kind > self->alarm ? kind : self->alarm;
    }
    return self->disturbed ? &self->residual : NULL;
}

static void watch_growth(ct_controller_t *self)
{
    double asked = self->offset_size;
    if (self->law.following)
        asked += self->law.X_size * ct_mat_norm(self->law.zeta);
    ct_divergence_watch(&self->divergence, self->state.size, asked);
}

void ct_controller_measure(ct_controller_t *self, const ct_measurement_t *measurement)
{
    int64_t elapsed = self->tick < 0 ? 0 : measurement->tick - self->tick;
    self->tick = measurement->tick;
    if (self->phase != CT_PHASE_FAILED) {
        observe_leader(self, measurement);
        ct_controller_check_state(self, measurement->x);
    }
    ct_state_read(&self->state, measurement->x, measurement->follows);
    if (measurement->displaced)
        ct_state_assume_rest(&self->state);
    if (self->state.readings == 1)
        ct_learner_set_start(self->job.learner, self->state.x, self->trim);
    take_sample(self);
    ct_law_observe(&self->law, elapsed, measurement->E, measurement->zeta, watch_residual(self));
    watch_growth(self);
    if (!self->working && self->law.following)
        ct_controller_handle_alarm(self);
    /* A gain that was never shown to hold the plant is not worth keeping once it fails to. */
    if (self->phase == CT_PHASE_FAILED && !self->law.store.gains.diagnostics.usable &&
        ct_divergence_found(&self->divergence))
        ct_law_open(&self->law);
    if (self->phase == CT_PHASE_WAITING && self->tick >= self->start &&
        (self->settled || !self->needs_leader))
        self->phase = CT_PHASE_EXPLORING;
}

/* Writes this tick's probe, and returns whether there is one. */
static bool write_probe(ct_controller_t *self)
{
    if (is_exploring(self)) {
        ct_exploration_probe(&self->exploration, self->probe, self->tick, self->state.x);
        return true;
    }
    /* An input that is stuck cannot tell a heavy load from a changed plant, so it is moved once. */
    if (!self->relearns || !self->disturbed || self->clipped_for < STUCK_TICKS)
        return false;
    double sign = ct_change_stimulus(&self->change, self->clipped_for - STUCK_TICKS);
    ct_mat_fill(ct_mat_view(self->probe, self->state.m, 1),
                sign * self->exploration.options.amplitude);
    return true;
}

void ct_controller_act(ct_controller_t *self, double *u)
{
    ct_state_t *state = &self->state;
    ct_mat_t input = ct_mat_view(u, state->m, 1), probe = ct_mat_view(self->probe, state->m, 1);
    bool probes = write_probe(self), following = self->law.following;
    self->sampling = is_exploring(self);
    ct_mat_fill(input, 0);

    if (probes && !following)
        ct_mat_copy(input, probe);
    bool sane = state->size <= CT_OVERFLOWING_STATE;
    ct_law_apply(&self->law, u, sane ? state : NULL);
    /* A reference may keep the law past its bounds for long, and must not swallow the probe. The
     * rate limit acts on their sum, or a probe larger than it would overrule the law. */
    bool clipped = ct_limits_bound(&self->limits, u);
    if (probes && following)
        ct_mat_add_scaled(input, 1, probe);
    clipped |= ct_limits_clip(&self->limits, u, state->u) && !probes;
    clipped &= following;
    self->clipped_for = clipped ? self->clipped_for + 1 : 0;
    self->clipped_at = clipped ? self->tick : self->clipped_at;
    ct_state_apply(state, u);
}

ct_phase_t ct_controller_phase(const ct_controller_t *self)
{
    return self->phase;
}

const char *ct_controller_message(const ct_controller_t *self)
{
    return self->message.text;
}

ct_progress_t ct_controller_progress(const ct_controller_t *self)
{
    ct_progress_t progress = self->progress;
    progress.following = self->law.following;
    progress.u = ct_mat_view(self->state.u, self->state.m, 1);
    progress.eta = self->law.disturbance.eta;
    progress.disturbance = self->law.disturbance.estimate;
    return progress;
}

const ct_gains_t *ct_controller_gains(const ct_controller_t *self)
{
    return &self->law.store.gains;
}
