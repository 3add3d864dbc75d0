/* A follower's estimate of the leader, from its neighbours' estimates. `consensus` is the paper's
 * adaptive distributed observer, whose convergence is its Lemma 1:
 *
 *     E+    = E + mu sum_j a_j (E_j - E),  and F likewise    (5a), (5b)
 *     zeta+ = E (zeta + mu sum_j a_j (zeta_j - zeta))        (5c)
 *
 * Under `freshest`, it adopts the estimate that descends from the newest leader tick. Under
 * `resilient`, the neighbours vote: see vote.h and docs/observer.md. Nothing is allocated after
 * ct_observer_new, and no BLAS is used. */
#ifndef CT_OBSERVER_H
#define CT_OBSERVER_H

#include "estimate.h"
#include "options.h"
#include "status.h"

typedef struct ct_observer ct_observer_t;

/* Starts at tick 0. Neighbours are numbered as `weights` is; the weights are positive. */
ct_status_t ct_observer_new(const ct_observer_options_t *options, int q, int p,
                            const double *weights, int neighbour_count, ct_observer_t **out,
                            ct_error_t *error);
void ct_observer_destroy(ct_observer_t **self);

/* Says which neighbour is the leader itself. Under `resilient`, it needs no one to confirm it. */
void ct_observer_trust(ct_observer_t *self, int neighbour);

/* Keeps a neighbour's finite estimate for the present tick or an earlier one, unless the one kept
 * is as new. The next step costs one product for each tick of its age. */
void ct_observer_hear(ct_observer_t *self, int neighbour, const ct_estimate_t *message);

/* One tick of equation (5). False if the update overflowed: the values then stay as they were. */
bool ct_observer_step(ct_observer_t *self);

/* Moves to a later tick on its own E, or keeps its values if they would overflow. The ticks passed
 * over do not count as a neighbour's silence. */
void ct_observer_jump(ct_observer_t *self, int64_t tick);

/* Joins a run under way, at `tick`. `saved`, unless NULL, is this observer's estimate from an
 * earlier tick, and serves until a neighbour is heard. The first informed neighbour's estimate is
 * then taken over whole; under `resilient`, the first that enough of them vote for. */
void ct_observer_join(ct_observer_t *self, int64_t tick, const ct_estimate_t *saved);
/* True from ct_observer_join to that takeover. Publishing meanwhile would disturb the listeners. */
bool ct_observer_is_joining(const ct_observer_t *self);

const ct_estimate_t *ct_observer_estimate(const ct_observer_t *self);
/* The estimate descends from the leader, and new messages no longer move it. */
bool ct_observer_is_settled(const ct_observer_t *self);
/* Under `resilient`: for `stale_after` ticks it has heard news that too few neighbours confirm. */
bool ct_observer_lacks_quorum(const ct_observer_t *self);
/* Under `resilient`: it hears enough informed neighbours for a vote, whether or not they agree. */
bool ct_observer_has_voters(const ct_observer_t *self);
/* The neighbour has been silent for `stale_after` ticks. */
bool ct_observer_has_lost(const ct_observer_t *self, int neighbour);

#endif
