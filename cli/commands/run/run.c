/* cotrack run */
#include "contact.h"
#include "folder.h"
#include "launcher.h"
#include "live_server.h"
#include "log.h"
#include "plant_commands.h"
#include "plant_endpoints.h"
#include "results.h"
#include "scenario_option.h"
#include "signals.h"
#include "spawn_node.h"

#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

static ct_status_t launch(const ct_scenario_t *scenario, const ct_placement_t *placement,
                          const char *folder, bool strict, bool *ok, ct_error_t *error)
{
    ct_plant_commands_t *plants;
    /* In real time a full disk stops nothing: each node writes its own view when it can. */
    ct_status_t written = ct_folder_write_scenario(folder, scenario, CT_EVERY_NODE, error);
    if (written != CT_OK && (written != CT_ERR_IO || scenario->mode != CT_MODE_REALTIME))
        return written;
    CT_TRY(ct_plant_commands_start(&placement->scenario, &plants, error));
    ct_status_t status = scenario->mode == CT_MODE_REALTIME
                             ? ct_plant_commands_await(&placement->scenario, error)
                             : CT_OK;
    if (status == CT_OK) {
        int contact = ct_contact_publish(placement, folder);
        status = ct_launch(placement, folder, error);
        ct_contact_withdraw(folder, contact);
    }
    if (ct_plant_commands_stop(&plants, error) != CT_OK)
        status = CT_ERR_IO;
    /* A run that failed halfway still gets its results, but the first cause is the one told. */
    ct_status_t gathered = ct_results_finish(folder, scenario, NULL, strict, ok,
                                             status == CT_OK ? error : &(ct_error_t){""});
    return status == CT_OK ? gathered : status;
}

/* The page has a process of its own, so nothing that happens to it can touch the run. */
static ct_status_t start_watcher(const ct_arguments_t *arguments, const ct_placement_t *placement,
                                 pid_t *watcher, ct_error_t *error)
{
    bool control = ct_option_given(arguments, "control");
    if (!ct_option_given(arguments, "watch"))
        return control || ct_option_given(arguments, "port")
                   ? CT_FAIL(error, CT_ERR_INPUT, "--%s is the live page's, and needs --watch",
                             control ? "control" : "port")
                   : CT_OK;
    if (control)
        CT_TRY(ct_live_check_control(&placement->scenario, error));
    int64_t port = CT_LIVE_PORT;
    int listener;
    CT_TRY(ct_option_integer(arguments, "port", 0, 65535, &port, error));
    CT_TRY(ct_live_listen("127.0.0.1", (int)port, &listener, error));
    if (!control)
        ct_live_announce(listener);
    if (placement->scenario.mode == CT_MODE_LOCKSTEP)
        ct_log("a lockstep run goes as fast as it can; to follow one by eye, add --set "
               "network.mode=realtime");
    ct_status_t status = ct_spawn_watcher(placement, listener, control, watcher, error);
    close(listener);
    return status;
}

static int run(const ct_arguments_t *arguments)
{
    const char *folder = ct_option_value(arguments, "out", CT_DEFAULT_OUT);
    ct_error_t error;
    ct_scenario_t *scenario = NULL;
    ct_plant_endpoints_t served = {0};
    ct_placement_t placement = {0};
    int lock = -1;
    pid_t watcher = 0;
    bool ok = false;
    ct_status_t status = ct_operand_scenario(arguments, "all", &scenario, &error);
    ct_signals_catch();
    if (status == CT_OK)
        status = ct_plant_endpoints_choose(scenario, &served, &error);
    if (status == CT_OK)
        status = ct_place_locally(&served.scenario, &placement, &error);
    if (status == CT_OK)
        status = start_watcher(arguments, &placement, &watcher, &error);
    if (status == CT_OK)
        status = ct_folder_claim(folder, scenario, &lock, &error);
    if (status == CT_OK) {
        status =
            launch(scenario, &placement, folder, ct_option_given(arguments, "strict"), &ok, &error);
        close(lock);
    }
    if (watcher && kill(watcher, SIGKILL) == 0) /* It has nothing to save, and may be stalled. */
        waitpid(watcher, NULL, 0);
    ct_placement_release(&placement);
    ct_plant_endpoints_release(&served);
    ct_scenario_destroy(&scenario);
    return ct_run_exit_status(status, ok, &error);
}

const ct_command_t ct_run_command = {
    .name = "cotrack run",
    .operand = "SCENARIO",
    .summary = "Run one process per node on this machine, linked by ZeroMQ",
    .details = "The nodes get free loopback ports, whatever addresses the scenario gives.\n"
               "Ctrl-C stops the run, and keeps its results so far.\n",
    .options =
        (const ct_option_t[]){
            CT_OPTION_OUT,
            CT_OPTION_SET,
            CT_OPTION_STRICT,
            {"watch", NULL, "serve a live page on loopback while the run lasts"},
            CT_OPTION_PORT,
            CT_OPTION_CONTROL,
            {0},
        },
    .run = run,
};
