/* Every node's outputs and errors, for the plots: each recent tick, and an outline of all. */
#ifndef CT_LIVE_SAMPLES_H
#define CT_LIVE_SAMPLES_H

#include "message.h"
#include "scenario.h"

#include <jansson.h>

enum { CT_LIVE_SAMPLES = 1500, CT_LIVE_OUTPUTS = 4 };

typedef struct ct_live_samples ct_live_samples_t;

/* Borrows the scenario. NULL when memory runs out. */
ct_live_samples_t *ct_live_samples_new(const ct_scenario_t *scenario);
void ct_live_samples_destroy(ct_live_samples_t **self);

/* Takes the new ticks in a node's outputs and status. An agent's error is against the leader's own
 * reference: as the leader reported it, or else replayed, if the scenario has its values and the
 * fleet has been told nothing. With `leader_answers`, ticks that the leader has yet to report are
 * left for the next status. */
void ct_live_samples_take(ct_live_samples_t *self, int node, const json_t *status,
                          ct_outputs_t outputs, bool leader_answers);

/* An agent's latest tracking error, or NaN. */
double ct_live_samples_error(const ct_live_samples_t *self, int node);
/* Its RMS error over the last tenth of the run so far, or its last CT_LIVE_SAMPLES; or NaN. */
double ct_live_samples_rms_error(const ct_live_samples_t *self, int node);
/* The tick of a node's latest sample, or -1. */
int64_t ct_live_samples_newest(const ct_live_samples_t *self, int node);
/* The latest CT_LIVE_SAMPLES with after < tick <= last, each as [tick, error, outputs...]. */
json_t *ct_live_samples_between(const ct_live_samples_t *self, int node, int64_t after,
                                int64_t last);
/* A node's whole run, as lines of ct_outline_line: [error, outputs...]. */
json_t *ct_live_samples_outline(const ct_live_samples_t *self, int node);

#endif
