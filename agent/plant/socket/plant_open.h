/* The plant that a scenario gives an agent. */
#ifndef CT_PLANT_OPEN_H
#define CT_PLANT_OPEN_H

#include "plant.h"
#include "spec.h"

/* `node` is an agent whose values the scenario holds, and the scenario must outlive the plant.
 * With `waits`, as in lockstep, measuring a plant across a socket blocks until it answers, its
 * connection is lost, a signal is caught or the scenario's timeout has passed. Without, it is in
 * real time: it never blocks, and never gives the plant up. On failure *out is NULL. */
ct_status_t ct_plant_open(const ct_scenario_t *scenario, int node, bool waits, ct_plant_t **out,
                          ct_error_t *error);

#endif
