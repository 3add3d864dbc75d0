/* A whole run in one process: the nodes' own cores, on a network that is perfect but for the
 * scenario's faults. In realtime mode the clock is perfect too, and learning takes no time. A
 * crashed node is destroyed, and made again from the state that it had at the crash. */
#ifndef CT_SIMULATION_H
#define CT_SIMULATION_H

#include "node.h"

typedef struct ct_simulation ct_simulation_t;

/* Borrows both. Traces go into `folder`, unless it is NULL. */
ct_status_t ct_simulation_new(const ct_scenario_t *scenario, const char *folder,
                              ct_simulation_t **out, ct_error_t *error);
void ct_simulation_destroy(ct_simulation_t **self);

/* Runs the next tick on every node. An agent that fails is no failure of the step. */
ct_status_t ct_simulation_step(ct_simulation_t *self, ct_error_t *error);
/* The same for the next few ticks, up to the scenario's last. It is faster, to the same effect. */
ct_status_t ct_simulation_stride(ct_simulation_t *self, ct_error_t *error);
/* The ticks done. */
int64_t ct_simulation_ticks(const ct_simulation_t *self);
/* A node as the last step left it; NULL for an agent that a crash has down. */
const ct_node_t *ct_simulation_node(const ct_simulation_t *self, int index);

/* Waits until outside plants have had their last inputs. Call it before stopping them. */
void ct_simulation_drain(ct_simulation_t *self);
/* Ends the run, and its nodes. `failure`, unless NULL, is what cut it short, and `stopped` says
 * that a signal did. *results holds each node's NAME.json, and lasts as long as the simulation. */
ct_status_t ct_simulation_finish(ct_simulation_t *self, const char *failure, bool stopped,
                                 json_t *const **results, ct_error_t *error);

#endif
