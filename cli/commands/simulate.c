/* cotrack simulate */
#include "folder.h"
#include "log.h"
#include "plant_commands.h"
#include "plant_endpoints.h"
#include "results.h"
#include "scenario_option.h"
#include "signals.h"
#include "simulation.h"

#include <unistd.h>

static ct_status_t run_ticks(ct_simulation_t *simulation, const ct_scenario_t *scenario,
                             ct_error_t *error)
{
    ct_status_t status = CT_OK;
    for (int64_t done = 0; done < scenario->ticks && status == CT_OK && !ct_signal_caught();) {
        status = ct_simulation_stride(simulation, error);
        done = ct_simulation_ticks(simulation);
        ct_progress("tick", done, scenario->ticks, "");
    }
    ct_progress_clear();
    return status;
}

static ct_status_t write_results(ct_simulation_t *simulation, const ct_scenario_t *scenario,
                                 const char *folder, const char *failure, bool strict, bool *ok,
                                 ct_error_t *error)
{
    json_t *const *results;
    bool stopped = !failure && ct_simulation_ticks(simulation) < scenario->ticks;
    CT_TRY(ct_simulation_finish(simulation, failure, stopped, &results, error));
    for (int i = 0; i < scenario->node_count; i++)
        CT_TRY(ct_folder_write_json(folder, scenario->nodes[i].name, results[i], error));
    return ct_results_finish(folder, scenario, results, strict, ok, error);
}

static ct_status_t simulate(const ct_scenario_t *scenario, const char *folder, bool strict,
                            bool *ok, ct_error_t *error)
{
    ct_plant_commands_t *plants;
    ct_simulation_t *simulation = NULL;
    CT_TRY(ct_plant_commands_start(scenario, &plants, error));
    ct_status_t status = ct_simulation_new(scenario, folder, &simulation, error);
    if (status == CT_OK)
        status = run_ticks(simulation, scenario, error);
    if (simulation)
        ct_simulation_drain(simulation);
    ct_status_t later = ct_plant_commands_stop(&plants, status == CT_OK ? error : NULL);
    status = status == CT_OK ? later : status;

    /* A run that failed halfway still gets its results, but the first cause is the one told. */
    if (simulation && status == CT_OK)
        status = write_results(simulation, scenario, folder, NULL, strict, ok, error);
    else if (simulation)
        write_results(simulation, scenario, folder, error->text, strict, ok, &(ct_error_t){""});
    ct_simulation_destroy(&simulation);
    return status;
}

static int run(const ct_arguments_t *arguments)
{
    const char *folder = ct_option_value(arguments, "out", CT_DEFAULT_OUT);
    ct_error_t error;
    ct_scenario_t *scenario = NULL;
    ct_plant_endpoints_t served = {0};
    int lock = -1;
    bool ok = false;
    ct_status_t status = ct_operand_scenario(arguments, "all", &scenario, &error);
    ct_signals_catch();
    if (status == CT_OK)
        status = ct_plant_endpoints_choose(scenario, &served, &error);
    if (status == CT_OK)
        status = ct_folder_claim(folder, scenario, &lock, &error);
    if (status == CT_OK) {
        status = ct_folder_write_scenario(folder, scenario, CT_EVERY_NODE, &error);
        if (status == CT_OK)
            status = simulate(&served.scenario, folder, ct_option_given(arguments, "strict"), &ok,
                              &error);
        close(lock);
    }
    ct_plant_endpoints_release(&served);
    ct_scenario_destroy(&scenario);
    return ct_run_exit_status(status, ok, &error);
}

const ct_command_t ct_simulate_command = {
    .name = "cotrack simulate",
    .operand = "SCENARIO",
    .summary = "Run every node in one process, on a simulated network and clock",
    .details = "In lockstep, its traces are the same, byte for byte, as those of `cotrack run`.\n",
    .options = (const ct_option_t[]){CT_OPTION_OUT, CT_OPTION_SET, CT_OPTION_STRICT, {0}},
    .run = run,
};
