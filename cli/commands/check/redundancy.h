/* Whether the graph gives the agents under `rule: resilient` enough neighbours to outvote liars.
 *
 * Strong r-robustness with respect to the leader's listeners is decided by bootstrap percolation:
 * they are reached first, and then any agent that hears r reached ones. An agent under another
 * rule needs only one. The time taken is linear in the number of links. */
#ifndef CT_REDUNDANCY_H
#define CT_REDUNDANCY_H

#include "spec.h"

enum { CT_NOT_REACHED = -1 };

typedef struct {
    int heard; /* The neighbours that were reached before it; all such, if it never was. */
    int by;    /* The last of those, or CT_NOT_REACHED. */
} ct_reach_t;

/* The arrays have an entry for each node. */
typedef struct {
    int resilient;      /* The number of agents under that rule. */
    ct_reach_t *honest; /* With r = f + 1, which is enough while nobody lies. */
    ct_reach_t *robust; /* With r = 2f + 1, which is enough whatever f neighbours of each do. */
    int *false_voices;  /* Neighbours that the scenario makes liars, or that those can mislead. */
} ct_redundancy_t;

ct_status_t ct_measure_redundancy(ct_arena_t *arena, const ct_scenario_t *scenario,
                                  ct_redundancy_t *out, ct_error_t *error);

bool ct_is_resilient(const ct_node_spec_t *node);
/* Whether so many false voices can mislead the node. */
bool ct_is_outvoted(const ct_node_spec_t *node, int false_voices);

#endif
