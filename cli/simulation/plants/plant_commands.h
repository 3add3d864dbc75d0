/* The programs that serve a scenario's plants (`plant.command`), for as long as a run lasts.
 *
 *     ct_signals_catch();
 *     CT_TRY(ct_plant_commands_start(scenario, &plants, error));
 *     ...run until done, or until ct_signal_caught()...
 *     CT_TRY(ct_plant_commands_stop(&plants, error));
 *
 * A command that fails in mid-run ends the run, by sending this process SIGTERM. So the status of
 * ct_plant_commands_stop comes before the signal in deciding how the run ended. Each command is a
 * child of this process that the caller did not start: waitpid(-1) may see it, and may reap it. */
#ifndef CT_PLANT_COMMANDS_H
#define CT_PLANT_COMMANDS_H

#include "scenario.h"

typedef struct ct_plant_commands ct_plant_commands_t;

/* Call it on the main thread, before there are others. The commands, and what they start, end
 * with this process however it ends. If one cannot start, none is left running and *out is NULL.
 * Each plant needs its endpoint by now (plant_endpoints.h). The scenario must outlive them. */
ct_status_t ct_plant_commands_start(const ct_scenario_t *scenario, ct_plant_commands_t **out,
                                    ct_error_t *error);
/* Waits until each command's plant has answered a read, or a signal is caught. A run in real time
 * would otherwise spend its first ticks on their start-up. */
ct_status_t ct_plant_commands_await(const ct_scenario_t *scenario, ct_error_t *error);
/* Ends them all within a second. Fails, naming the command, if one had failed by itself. Accepts
 * NULL. */
ct_status_t ct_plant_commands_stop(ct_plant_commands_t **self, ct_error_t *error);

#endif
