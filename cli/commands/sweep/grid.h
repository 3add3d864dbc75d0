/* The runs of a sweep. A setting is one value for each varied key, the last key changing fastest,
 * and each setting is run once for each seed. */
#ifndef CT_GRID_H
#define CT_GRID_H

#include "command.h"
#include "scenario.h"

enum {
    CT_GRID_MAX_KEYS = 16,
    CT_GRID_MAX_RUNS = 100000,
    CT_GRID_MAX_ROWS = 1000000, /* What a spreadsheet opens. */
};

typedef struct {
    const char *key;
    const char **values; /* As typed, with ranges written out. */
    int count, room;
    int stride; /* The settings from one value to the next. */
} ct_axis_t;

typedef struct {
    ct_axis_t axes[CT_GRID_MAX_KEYS];
    int key_count;
    int setting_count, seed_count, run_count;
    bool has_fixed_endpoints; /* Of plants: only one run can go at a time. */

    const char *path;
    char *text; /* Read once, so the file may be edited while the sweep runs. */
    const char *const *sets;
    int set_count;
    ct_arena_t arena;
} ct_grid_t;

/* Reads the operand, --vary, --seeds and --set. Checks the scenario of every setting, and
 * prints their warnings. Release the grid even on failure. */
ct_status_t ct_grid_read(ct_grid_t *self, const ct_arguments_t *arguments, ct_error_t *error);
void ct_grid_release(ct_grid_t *self);

/* Runs count from 0 here. */
const char *ct_grid_value(const ct_grid_t *self, int run, int key);
ct_status_t ct_grid_scenario(const ct_grid_t *self, int run, ct_scenario_t **out,
                             ct_error_t *error);

#endif
