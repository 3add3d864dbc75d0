/* The traces in a run's folder: the reference, and one agent's at a time. The functions that load
 * are false when memory runs out. */
#ifndef CT_RUN_TRACES_H
#define CT_RUN_TRACES_H

#include "trace_table.h"

#include <jansson.h>

typedef struct {
    const char *folder;
    const ct_scenario_t *scenario;
    json_t *const *nodes; /* NULL for those that are not of this run, whose traces are not read. */
    ct_trace_table_t reference, agent;
    bool replays_by_agent; /* Loading an agent may then replace the reference. */
} ct_run_traces_t;

/* Borrows all three, and loads nothing yet. */
ct_run_traces_t ct_run_traces(const char *folder, const ct_scenario_t *scenario,
                              json_t *const *nodes);
void ct_run_traces_release(ct_run_traces_t *self);

/* After Ctrl-C the user wants the prompt back, so long traces are left for `cotrack report`. */
bool ct_run_traces_must_wait(const ct_run_traces_t *self);

/* The leader's trace; or a replay, if that lacks some of the ticks before `end`. Both `end` and
 * the scenario's trace_every are positive. */
bool ct_run_traces_load_reference(ct_run_traces_t *self, int64_t end);
/* Any node's, the leader's too. */
bool ct_run_traces_load_agent(ct_run_traces_t *self, int node);

#endif
