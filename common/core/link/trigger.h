/* Model-based event triggering on one edge, for `send: on_change` (docs/protocol.md). It keeps the
 * listener's prediction, which is the last state sent, advanced by its own E. A state is due when
 *
 *     max |zeta - predicted zeta| > threshold,  or E or F has changed,
 *
 * and otherwise once a heartbeat. */
#ifndef CT_TRIGGER_H
#define CT_TRIGGER_H

#include "estimate.h"
#include "spec.h"

/* How a listener is to be served. */
typedef struct {
    int64_t heartbeat; /* The most ticks from one state to the next; 0: it wants every state. */
    bool holds;        /* It uses an old state as it is, without advancing it. */
} ct_subscription_t;

ct_subscription_t ct_subscription(const ct_scenario_t *scenario, int node);

typedef struct {
    double threshold;
    ct_estimate_t prediction;
    int64_t sent_at;    /* The tick of the last state sent, or -1 if the listener lacks it. */
    int64_t renewed_at; /* The tick of the last state sent with a newer origin. */
    double zeta_peak;   /* The largest entry of any zeta sent. */
} ct_trigger_t;

/* On failure the arena has failed. */
ct_trigger_t ct_trigger_new(const ct_scenario_t *scenario, ct_arena_t *arena);
/* Whether `state` must be sent. Ticks may be skipped. */
bool ct_trigger_fires(ct_trigger_t *self, ct_subscription_t listener, const ct_estimate_t *state);
/* `state` was sent. If it is known not to have `arrived`, the next one is due. */
void ct_trigger_sent(ct_trigger_t *self, const ct_estimate_t *state, bool arrived);

#endif
