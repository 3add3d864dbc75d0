/* The table that a sweep prints: a line for each setting. As on the sweep's page, a run stands for
 * its worst agent and its total traffic, and a setting for the median of its runs. */
#ifndef CT_OVERVIEW_H
#define CT_OVERVIEW_H

#include "grid.h"
#include "trial.h"

typedef struct {
    const ct_grid_t *grid;
    struct ct_overview_run *runs;
    double *sorted; /* Room for one figure of a setting's runs. */
    int done, failed, off_reference;
    ct_error_t first_failure;
} ct_overview_t;

/* On failure the arena has failed. */
ct_overview_t ct_overview_new(const ct_grid_t *grid, ct_arena_t *arena);
void ct_overview_add(ct_overview_t *self, int run, const ct_outcome_t *outcomes, int count);
void ct_overview_print(const ct_overview_t *self);

#endif
