/* report.html. These parts build the data that cli/pages/web/report.js draws. Every list in it has
 * a cap, so the page stays small whatever the size of the run. */
#ifndef CT_REPORT_H
#define CT_REPORT_H

#include "summary.h"

typedef struct {
    const char *folder;
    const ct_scenario_t *scenario;
    json_t *const *nodes; /* NULL for those that are not of this run. */
    const json_t *summary;

    const ct_ranked_t *agents; /* In the order that the page lists them. */
    int plotted_count;         /* The first so many get lines of their own. */
    json_t *data;              /* For the page. */
    json_t *plotted;           /* In `data`: an object for each agent that is plotted. */
    bool failed;               /* Memory ran out. */
} ct_report_t;

ct_status_t ct_report_write(const char *folder, const ct_scenario_t *scenario, json_t *const *nodes,
                            const json_t *summary, ct_error_t *error);

/* These take `value`, and note a failure in the report. */
void ct_report_put(ct_report_t *self, json_t *object, const char *key, json_t *value);
void ct_report_append(ct_report_t *self, json_t *list, json_t *value);

/* Adds what is plotted against time, from the traces. */
void ct_report_add_traces(ct_report_t *report);

/* Compares the agent at `place` in `agents` with its model, if it has one. Adds its iterations, if
 * it is plotted, and returns |K - K*| / |K*|, or NaN. */
double ct_report_add_learning(ct_report_t *self, int place);

/* The scenario's faults, in words. */
json_t *ct_report_faults(ct_report_t *self);

#endif
