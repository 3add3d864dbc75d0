#include "node_command.h"

#include "crash.h"
#include "keys.h"
#include "log.h"
#include "log_queue.h"
#include "scenario_option.h"
#include "shell.h"
#include "signals.h"

#include <string.h>

static ct_status_t read_arguments(const ct_arguments_t *arguments, const char *name,
                                  ct_scenario_t **scenario, ct_shell_options_t *options,
                                  ct_error_t *error)
{
    int64_t launcher = -1;
    CT_TRY(ct_option_integer(arguments, "launcher", 0, INT32_MAX, &launcher, error));
    if (launcher < 0) {
        CT_TRY(ct_operand_scenario(arguments, name, scenario, error));
    } else { /* The launcher has printed the warnings, once for all. */
        ct_scenario_request_t request = {.needs = name};
        CT_TRY(ct_scenario_load(ct_operand(arguments), request, scenario, error));
    }
    options->scenario = *scenario;
    options->node = ct_scenario_find(*scenario, name);
    options->folder = ct_option_value(arguments, "out", CT_DEFAULT_OUT);
    options->key_path = ct_option_value(arguments, "key", NULL);
    options->supervised = ct_option_given(arguments, "supervised");
    options->launcher = (int)launcher;
    if (options->node < 0)
        return CT_FAIL(error, CT_ERR_INPUT, "the scenario has no agent called '%s'", name);
    return CT_OK;
}

static ct_status_t check_key(const ct_shell_options_t *options, ct_error_t *error)
{
    const ct_node_spec_t *node = &options->scenario->nodes[options->node];
    if (!ct_scenario_uses_curve(options->scenario))
        return CT_OK;
    return ct_key_pair_require(options->key_path, node->name, node->public_key, &(ct_key_pair_t){0},
                               error);
}

int ct_node_command(const ct_arguments_t *arguments, const ct_role_kind_t *kind, const char *name)
{
    ct_error_t error;
    ct_scenario_t *scenario = NULL;
    ct_shell_options_t options = {.kind = kind,
                                  .stay_down = ct_option_given(arguments, "stay-down")};
    ct_log_as(name);
    ct_log_queue_open(); /* Even a warning about the scenario must not hold up a restart. */
    ct_status_t status = read_arguments(arguments, name, &scenario, &options, &error);
    if (status == CT_OK && options.stay_down)
        status = check_key(&options, &error);
    int exit_status = ct_exit_status(status, &error);
    if (status == CT_OK) {
        ct_signals_catch();
        exit_status = ct_run_through_crashes(options);
    } else if (status == CT_ERR_INPUT && options.stay_down) {
        /* Only here is a refusal final: an address may yet come up, or a neighbour be updated. */
        ct_log("it stays down, since a restart would read the same files");
        exit_status = CT_EXIT_OK;
    }
    ct_log_queue_drain();
    ct_scenario_destroy(&scenario);
    return exit_status;
}
