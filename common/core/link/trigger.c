#include "trigger.h"

#include "duration.h"

#include <math.h>

/* A relative difference this small is rounding, which consensus never stops making. It is a tenth
 * of what the observer takes for converged, so that a heartbeat does not unsettle it. */
#define ROUNDING 1e-13
/* The observer counts as settled only on news, so a learner that waits for that needs it sooner. */
enum { MAX_HEARTBEAT_TO_SETTLE = 25 };

ct_subscription_t ct_subscription(const ct_scenario_t *scenario, int node)
{
    const ct_agent_spec_t *agent = scenario->nodes[node].agent;
    if (scenario->send != CT_SEND_ON_CHANGE || !agent)
        return (ct_subscription_t){0};
    /* The other half is for a heartbeat that is late, or lost and sent again. */
    int64_t heartbeat = ct_max(agent->observer.stale_after / 2, 1);
    if (ct_learning_awaits_observer(&agent->learning))
        heartbeat = ct_min(heartbeat, MAX_HEARTBEAT_TO_SETTLE);
    return (ct_subscription_t){.heartbeat = heartbeat,
                               .holds = agent->observer.old_messages == CT_OLD_HOLD};
}

ct_trigger_t ct_trigger_new(const ct_scenario_t *scenario, ct_arena_t *arena)
{
    return (ct_trigger_t){.threshold = scenario->threshold,
                          .prediction = ct_estimate_new(arena, scenario->q, scenario->p),
                          .sent_at = -1};
}

static double largest_entry(ct_mat_t A)
{
    double largest = 0;
    for (int i = 0; i < A.rows * A.cols; i++)
        largest = fabs(A.data[i]) > largest ? fabs(A.data[i]) : largest;
    return largest;
}

/* By more than rounding and more than `allowance`, in some entry. */
static bool differs(ct_mat_t actual, ct_mat_t predicted, double allowance)
{
    allowance = fmax(allowance, ROUNDING * largest_entry(actual));
    for (int i = 0; i < actual.rows * actual.cols; i++)
        if (fabs(actual.data[i] - predicted.data[i]) > allowance)
            return true;
    return false;
}

bool ct_trigger_fires(ct_trigger_t *self, ct_subscription_t listener, const ct_estimate_t *state)
{
    ct_estimate_t *prediction = &self->prediction;
    if (self->sent_at < 0 || state->tick - self->sent_at >= listener.heartbeat)
        return true;
    /* A newer origin alone can wait, unless it is the first or the last heartbeat had none. Else
     * origins would stall for longer at each hop, and `resilient` would doubt its quorum. */
    bool origin_is_due =
        prediction->origin == CT_NO_ORIGIN || state->tick - self->renewed_at >= listener.heartbeat;
    if (state->origin > prediction->origin && origin_is_due)
        return true;
    if (!listener.holds && !ct_estimate_propagate(prediction, state->tick))
        return true;
    /* An estimate that creeps toward 0 never comes within rounding of its own size. */
    double allowance = fmax(self->threshold, ROUNDING * fmin(self->zeta_peak, 1));
    return differs(ct_estimate_zeta(state), ct_estimate_zeta(prediction), allowance) ||
           differs(ct_estimate_E(state), ct_estimate_E(prediction), 0) ||
           differs(ct_estimate_F(state), ct_estimate_F(prediction), 0);
}

void ct_trigger_sent(ct_trigger_t *self, const ct_estimate_t *state, bool arrived)
{
    if (state->origin > self->prediction.origin)
        self->renewed_at = state->tick;
    ct_estimate_copy(&self->prediction, state);
    self->sent_at = arrived ? state->tick : -1;
    self->zeta_peak = fmax(self->zeta_peak, largest_entry(ct_estimate_zeta(state)));
}
