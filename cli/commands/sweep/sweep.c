/* cotrack sweep */
#include "duration.h"
#include "folder.h"
#include "log.h"
#include "number.h"
#include "overview.h"
#include "sheet.h"
#include "signals.h"
#include "sweep_page.h"
#include "workers.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define DEFAULT_SETTLE_WITHIN "1e-6"
enum { MAX_JOBS = 1000 };

typedef struct {
    ct_grid_t grid;
    const char *folder;
    int64_t worker_count;
    double settle_within;
    ct_overview_t overview;
} sweep_t;

/* The product is the run's outcomes, as they lie in memory. */
static int work(void *context, int run, int file)
{
    const sweep_t *self = context;
    ct_error_t error;
    ct_scenario_t *scenario;
    if (ct_grid_scenario(&self->grid, run, &scenario, &error) != CT_OK)
        return ct_exit_status(CT_ERR_IO, &error);
    size_t size = (size_t)(scenario->node_count - 1) * sizeof(ct_outcome_t);
    ct_outcome_t *outcomes = malloc(size);
    int exit_status = CT_EXIT_FAILED;
    if (outcomes && !ct_trial_run(scenario, self->settle_within, outcomes))
        exit_status = CT_EXIT_SIGNAL + ct_signal_caught();
    else if (outcomes && ct_write_all(file, outcomes, size) == 0)
        exit_status = CT_EXIT_OK;
    free(outcomes);
    ct_scenario_destroy(&scenario);
    return exit_status;
}

static ct_status_t record(sweep_t *self, int run, const ct_outcome_t *outcomes, int count,
                          ct_error_t *error)
{
    CT_TRY(ct_sheet_add(self->folder, &self->grid, run, outcomes, count, error));
    ct_overview_add(&self->overview, run, outcomes, count);
    return CT_OK;
}

static ct_status_t collect(void *context, int run, const void *product, size_t size,
                           const char *mishap, ct_error_t *error)
{
    sweep_t *self = context;
    if (!mishap)
        return record(self, run, product, (int)(size / sizeof(ct_outcome_t)), error);
    ct_scenario_t *scenario;
    CT_TRY(ct_grid_scenario(&self->grid, run, &scenario, error));
    int count = scenario->node_count - 1;
    ct_outcome_t *outcomes = calloc(count, sizeof *outcomes);
    if (outcomes)
        ct_trial_fail(scenario, mishap, outcomes);
    ct_status_t status =
        outcomes ? record(self, run, outcomes, count, error) : CT_FAIL_MEMORY(error);
    free(outcomes);
    ct_scenario_destroy(&scenario);
    return status;
}

static ct_status_t read_options(sweep_t *self, const ct_arguments_t *arguments, ct_error_t *error)
{
    self->folder = ct_option_value(arguments, "out", CT_DEFAULT_OUT);
    self->worker_count = ct_min(ct_core_count(), MAX_JOBS);
    CT_TRY(ct_option_integer(arguments, "jobs", 1, MAX_JOBS, &self->worker_count, error));
    const char *bound = ct_option_value(arguments, "settle-within", DEFAULT_SETTLE_WITHIN);
    if (!ct_number_parse(bound, strlen(bound), '.', &self->settle_within) ||
        self->settle_within <= 0)
        return CT_FAIL(error, CT_ERR_INPUT, "--settle-within: expected a number above 0, not '%s'",
                       bound);
    CT_TRY(ct_grid_read(&self->grid, arguments, error));
    if (self->grid.has_fixed_endpoints && self->worker_count > 1) {
        ct_log("running one at a time, since each run starts its plants at the same endpoints. "
               "Leave out `plant.endpoint`, and each run chooses its own");
        self->worker_count = 1;
    }
    self->overview = ct_overview_new(&self->grid, &self->grid.arena);
    return self->grid.arena.failed ? CT_FAIL_MEMORY(error) : CT_OK;
}

static ct_status_t run_grid(sweep_t *self, const ct_scenario_t *first, ct_error_t *error)
{
    CT_TRY(ct_folder_write_scenario(self->folder, first, CT_EVERY_NODE, error));
    CT_TRY(ct_sheet_start(self->folder, &self->grid, error));
    ct_jobs_t jobs = {.count = self->grid.run_count,
                      .unit = "run",
                      .context = self,
                      .work = work,
                      .collect = collect};
    ct_status_t status = ct_workers_run(&jobs, (int)self->worker_count, error);
    ct_overview_print(&self->overview);
    printf("Rows:  %s\n", ct_folder_path(self->folder, "sweep", ".csv").text);
    fflush(stdout);
    CT_TRY(status);
    CT_TRY(ct_sweep_page_write(self->folder, first->title, self->grid.key_count, error));
    printf("Plots: %s\n", ct_folder_path(self->folder, "report", ".html").text);
    return CT_OK;
}

static int run(const ct_arguments_t *arguments)
{
    sweep_t self = {0};
    ct_error_t error;
    ct_scenario_t *first = NULL;
    int lock = -1;
    ct_status_t status = read_options(&self, arguments, &error);
    if (status == CT_OK)
        status = ct_grid_scenario(&self.grid, 0, &first, &error);
    ct_signals_catch();
    if (status == CT_OK)
        status = ct_folder_claim(self.folder, NULL, &lock, &error);
    if (status == CT_OK) {
        status = run_grid(&self, first, &error);
        close(lock);
    }
    ct_scenario_destroy(&first);
    ct_grid_release(&self.grid);
    return ct_run_exit_status(status, self.overview.failed == 0, &error);
}

const ct_command_t ct_sweep_command = {
    .name = "cotrack sweep",
    .operand = "SCENARIO",
    .summary = "Simulate a grid of values and seeds, on all cores, and write sweep.csv",
    .details = "Every combination of the varied values is run. A range is FIRST:LAST or\n"
               "FIRST:STEP:LAST, as in MATLAB, and may stand in a list. A comma inside brackets\n"
               "or quotes belongs to its value:\n\n"
               "  cotrack sweep examples/lossy-link.yaml --seeds 20 \\\n"
               "      --vary faults.0.loss=0:0.1:0.9 --vary 'faults.0.delay=0,[2, 8]'\n\n"
               "A grid may have 100,000 runs. One that fails gets its rows like any other, and\n"
               "makes the exit status 1. Ctrl-C keeps the runs that are done.\n",
    .options =
        (const ct_option_t[]){
            {"vary", "KEY=V1,V2", "a key's values, each as for --set or a range; repeatable"},
            {"seeds", "N", "run each setting with N seeds, from the scenario's up (default: 1)"},
            {"settle-within", "ERROR",
             "the error that counts as settled (default: " DEFAULT_SETTLE_WITHIN ")"},
            {"jobs", "N", "runs at a time (default: one for each core)"},
            CT_OPTION_OUT,
            CT_OPTION_SET,
            {0}},
    .run = run,
};
