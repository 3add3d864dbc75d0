/* How the observers will fare on perfect links, from first estimates of zero.
 *
 * Every estimate is then a multiple of the truth: E_i = (1 - e_i) E, F_i = (1 - e_i) F and
 * zeta_i = (1 - w_i) v. So two numbers an agent give the relative errors exactly, whatever the
 * leader is, and no eigenvalue of the graph is needed. */
#ifndef CT_FORECAST_H
#define CT_FORECAST_H

#include "redundancy.h"
#include "scenario.h"

#define CT_FORECAST_TOLERANCE 1e-9

typedef struct {
    enum {
        CT_FORECAST_SETTLES,
        CT_FORECAST_SLOW, /* Not settled after `ticks`, where the forecast gave up. */
        CT_FORECAST_DIVERGES,
        CT_FORECAST_STARVES, /* Some agent never gets the votes that `resilient` needs. */
    } outcome;
    int64_t ticks;       /* The first at which every error is within the tolerance. */
    int64_t *settled_at; /* The same, for each node. */
    int depth;           /* The most hops from the leader; `freshest` takes this many ticks. */
    bool blends;         /* Some agent does more than copy one neighbour. */
    int boldest;         /* The agent with the largest mu times the weights that it hears... */
    double boldest_gain; /* ...and that product. At most 1 ensures convergence. */
} ct_forecast_t;

/* Takes about a second at most. An agent that is only outlined counts as having the defaults. */
ct_status_t ct_forecast_observers(ct_arena_t *arena, const ct_scenario_t *scenario,
                                  const ct_redundancy_t *redundancy, ct_forecast_t *out,
                                  ct_error_t *error);

#endif
