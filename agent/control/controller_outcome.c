#include "controller_private.h"

#include <math.h>

/* An input clipped in the last of this many parts of the run has spoiled the final error. */
enum { LAST_PARTS = 10 };

void ct_controller_stop_exploring(ct_controller_t *self, int64_t tick)
{
    self->phase = CT_PHASE_TRACKING;
    self->progress.learned_at = tick;
    self->progress.samples = self->law.store.gains.samples;
}

void ct_controller_fail(ct_controller_t *self, const char *cause)
{
    if (self->phase != CT_PHASE_FAILED)
        ct_error_set(&self->message, "%s", cause);
    self->phase = CT_PHASE_FAILED;
    /* It keeps the feedback, which may be all that holds the plant up. */
    ct_law_hold(&self->law);
}

const char *ct_phase_name(ct_phase_t phase)
{
    static const char *const names[] = {"waiting", "exploring", "refining", "tracking", "failed"};
    return names[phase];
}

/* Fails, adding what the last learning had to say: that is often the deeper cause. */
static void fail_with_history(ct_controller_t *self, ct_error_t *cause)
{
    const char *earlier = self->setback.text[0] ? self->setback.text : self->law.store.doubt;

    earlier = self->suspicion.text[0] ? self->suspicion.text : earlier;
    if (earlier[0])
        ct_error_set(cause, "%s. The last learning said: %s", cause->text, earlier);
    ct_controller_fail(self, cause->text);
}

/* A delay, or a state that is not measured, leaves a misfit that looks like any other. So where the
 * gain rests on samples with a misfit, a longer history is offered as one thing to try. */
static void add_history_advice(const ct_controller_t *self, ct_error_t *cause)
{
    const ct_gains_t *gains = &self->law.store.gains;
    if (!gains->K.data || ct_fit_is_exact(&gains->fit))
        return;
    ct_error_set(cause,
                 "%s. No linear model fits the samples exactly; if the plant has a delay or a "
                 "state that is not measured, try %s",
                 cause->text,
                 self->state.depth == 1 ? self->advice->longer_history : "a longer `history`");
}

/* Fails on a state that has left all bounds, with what is known of why. */
static void fail_as_runaway(ct_controller_t *self, ct_error_t *cause)
{
    const ct_gains_t *gains = &self->law.store.gains;
    bool limited = ct_bounds_exist(self->limits.u) || ct_mat_is_finite(self->limits.du);
    const char *why = "try a K0 that is nearer to stabilizing";
    if (limited && (gains->K.data || ct_mat_norm(self->law.K0) > 0))
        why = "try a wider limit on u, or a start nearer to rest";
    else if (self->phase == CT_PHASE_TRACKING && !self->relearns)
        why = "try letting it learn again, in case the plant has changed";
    else if (self->stale)
        why = "the plant had stopped moving as its samples predict, and no new gain held it";
    else if (gains->K.data && !ct_fit_is_exact(&gains->fit))
        why = "the gain that was learned does not hold it";
    ct_error_set(cause, "%s; %s", cause->text, why);
    add_history_advice(self, cause);
    fail_with_history(self, cause);
}

static void fail_on_overflow(ct_controller_t *self, int i)
{
    ct_error_t cause;
    ct_error_set(&cause, "the state ran away: x%d is about to overflow at tick %lld, while %s",
                 i + 1, (long long)self->tick, ct_phase_name(self->phase));
    if (!self->law.following || !ct_divergence_is_asked(&self->divergence)) {
        fail_as_runaway(self, &cause);
        return;
    }
    ct_error_set(&cause, "%s. It was following its estimate of the leader, which grew as fast: %s",
                 cause.text,
                 self->settled ? "the leader grows; look at its E"
                               : "the observer's `mu` is too large for this graph, or the leader "
                                 "grows");
    ct_controller_fail(self, cause.text);
}

void ct_controller_check_state(ct_controller_t *self, const double *x)
{
    ct_error_t cause;
    for (int i = 0; i < self->state.n; i++) {
        if (fabs(x[i]) > CT_OVERFLOWING_STATE) {
            fail_on_overflow(self, i);
            return;
        }
    }
    int i = ct_limits_violated(&self->limits, x);
    if (i >= 0 && self->following_since < 0 && self->phase != CT_PHASE_TRACKING) {
        ct_bounds_t bounds = self->limits.x;
        ct_error_set(&cause,
                     "the state passed its limit during exploration: x%d is %.6g at tick %lld, "
                     "and its limit is %.6g; try a smaller exploration amplitude, a K0 that is "
                     "nearer to stabilizing, or a wider limit",
                     i + 1, x[i], (long long)self->tick,
                     (x[i] > bounds.max.data[i] ? bounds.max : bounds.min).data[i]);
        add_history_advice(self, &cause);
        fail_with_history(self, &cause);
        return;
    }
    self->progress.limit_violations += i >= 0 && self->progress.violated < 0;
    self->progress.violated = i;
}

static void conclude_following(ct_controller_t *self)
{
    ct_error_t cause;
    if (ct_divergence_found(&self->divergence)) {
        ct_error_set(&cause,
                     "the state is diverging: its size was %.3g at the end, and still growing",
                     self->divergence.recent);
        fail_as_runaway(self, &cause);
        return;
    }
    if (self->phase != CT_PHASE_TRACKING)
        ct_controller_stop_exploring(self, self->following_since);
    ct_gains_message(&self->law.store.gains, &self->message);
    if (self->stale)
        ct_error_set(&self->message,
                     "the plant has changed, or is under a load that oscillates, and the run ended "
                     "before it was learned again%s%s",
                     self->setback.text[0] ? ". The last learning said: " : "", self->setback.text);
    if (self->clipped_at >= 0 && self->tick - self->clipped_at < self->state.readings / LAST_PARTS)
        ct_error_set(&self->message,
                     "%s%sthe input was still being clipped at the end, so the output may not "
                     "follow the reference; widen the limit on u, or ask for less",
                     self->message.text, self->message.text[0] ? "; " : "");
}

void ct_controller_conclude(ct_controller_t *self)
{
    ct_error_t cause;
    if (self->phase == CT_PHASE_WAITING) {
        ct_controller_fail(self, self->needs_leader
                                     ? "the run ended before the observer settled, so no sample "
                                       "was taken; run for more ticks"
                                     : "the run ended before `start`, so no sample was taken; run "
                                       "for more ticks");
    } else if (self->law.following && !self->unsolvable) {
        conclude_following(self);
    } else if (is_exploring(self)) {
        ct_error_set(&cause,
                     "the run ended while still %s, after %lld samples of at most %lld; run for "
                     "more ticks, or ask for fewer `samples`",
                     ct_phase_name(self->phase), (long long)self->progress.samples,
                     (long long)self->cap);
        fail_with_history(self, &cause);
    } else {
        ct_controller_fail(self, self->setback.text[0] ? self->setback.text
                                                       : "the run ended before T was solved for");
    }
}
