/* One run of a sweep: a simulation, and what came of it for each agent. */
#ifndef CT_TRIAL_H
#define CT_TRIAL_H

#include "scenario.h"

/* A figure that has no value is NaN. */
typedef struct {
    double final_error;   /* As in summary.json. */
    double settling_tick; /* From which the error stays within the bound, for ten ticks at least. */
    double gain_error;    /* |K - K*| / |K*|, in the Frobenius norm; K* is the model's LQR gain. */
    double rms_error, peak_error, relearned, limit_violations; /* As in summary.json, */
    double on_reference, usable; /* with 1 and 0 for true and false. */
    double messages, bytes;      /* `sent` and `bytes`, summed over the links that it hears. */
} ct_figures_t;

/* It holds no pointer, so it can pass from one process to another. */
typedef struct {
    uint64_t seed;
    char agent[CT_MAX_NAME + 1];
    int hops; /* From the leader. */
    char status[16];
    ct_figures_t figures;
    ct_error_t message;
} ct_outcome_t;

/* Both fill in an outcome for each of the node_count - 1 agents. Whatever goes wrong in a run is
 * its outcome. False if a signal stopped it, which leaves none. */
bool ct_trial_run(const ct_scenario_t *scenario, double settle_within, ct_outcome_t *outcomes);
void ct_trial_fail(const ct_scenario_t *scenario, const char *cause, ct_outcome_t *outcomes);

#endif
