/* cotrack watch: asks the nodes for their status, round after round, and serves the live page. */
#include "clock.h"
#include "keys.h"
#include "live_server.h"
#include "scenario_option.h"
#include "signals.h"
#include "watcher.h"

#include <limits.h>

/* A node keeps its outputs for several rounds, even of the fastest lockstep run. */
#define SHORTEST_ROUND_NS (40 * CT_MS)
#define ROUND_PER_NODE_NS (2 * CT_MS) /* A fleet is asked less often. */
#define SILENCE_NS CT_SECOND          /* After this a node is lost. */

static int64_t round_ns(const ct_scenario_t *scenario)
{
    return ct_max(SHORTEST_ROUND_NS, ROUND_PER_NODE_NS * scenario->node_count);
}

static void watch_until_stopped(const ct_scenario_t *scenario, ct_watcher_t *watcher,
                                ct_board_t *board, ct_live_server_t *server)
{
    while (!ct_signal_caught()) {
        int64_t now_ns = ct_clock_ns(), end_ns = now_ns + round_ns(scenario);
        for (int node = 0; node < scenario->node_count; node++)
            ct_watcher_want_outputs(watcher, node, ct_board_next_tick(board, node));
        ct_watcher_ask(watcher, now_ns);
        for (; now_ns < end_ns && !ct_signal_caught(); now_ns = ct_clock_ns())
            ct_live_server_serve(server, (int)ct_min((end_ns - now_ns) / CT_MS + 1, 100));
        for (int node = 0; node < scenario->node_count; node++) {
            json_t *answer = ct_watcher_answer(watcher, node);
            ct_board_take(board, node, &answer, ct_watcher_outputs(watcher),
                          ct_watcher_trouble(watcher, node));
        }
    }
}

static ct_status_t check_addresses(const ct_scenario_t *scenario, ct_error_t *error)
{
    for (int i = 0; i < scenario->node_count; i++)
        if (!scenario->nodes[i].address.host)
            return CT_FAIL(error, CT_ERR_INPUT,
                           "%s gives %s no `address`, so there is nowhere to watch it. To start "
                           "the nodes on this machine and watch them, use `cotrack run --watch`",
                           scenario->path, scenario->nodes[i].name);
    return CT_OK;
}

static ct_status_t open_listener(const ct_arguments_t *arguments, int *listener, ct_error_t *error)
{
    int64_t port = CT_LIVE_PORT, inherited = -1;
    CT_TRY(ct_option_integer(arguments, "port", 0, 65535, &port, error));
    CT_TRY(ct_option_integer(arguments, "listener", 0, INT_MAX, &inherited, error));
    *listener = (int)inherited;
    if (inherited >= 0)
        return CT_OK;
    CT_TRY(ct_live_listen(ct_option_value(arguments, "listen", "127.0.0.1"), (int)port, listener,
                          error));
    if (!ct_option_given(arguments, "control"))
        ct_live_announce(*listener);
    return CT_OK;
}

/* Leaves `*teller` alone without --control. */
static ct_status_t open_teller(const ct_arguments_t *arguments, const ct_scenario_t *scenario,
                               ct_teller_t **teller, ct_error_t *error)
{
    const char *key = ct_option_value(arguments, "operator-key", NULL);
    if (!ct_option_given(arguments, "control"))
        return key ? CT_FAIL(error, CT_ERR_INPUT, "--operator-key is for --control") : CT_OK;
    CT_TRY(ct_live_check_control(scenario, error));
    if (!key && scenario->operator_key && ct_scenario_uses_curve(scenario))
        return CT_FAIL(error, CT_ERR_INPUT,
                       "--control needs --operator-key, since the page's own key cannot command");
    return ct_teller_new(scenario, key, teller, error);
}

static ct_status_t serve(const ct_arguments_t *arguments, const ct_scenario_t *scenario,
                         ct_error_t *error)
{
    ct_watcher_t *watcher;
    CT_TRY(check_addresses(scenario, error));
    CT_TRY(ct_watcher_new(scenario, ct_option_value(arguments, "key", NULL), &watcher, error));
    ct_board_t *board = ct_board_new(scenario, (int)ct_max(3, SILENCE_NS / round_ns(scenario)));
    ct_live_server_t *server = NULL;
    ct_teller_t *teller = NULL;
    int listener;
    ct_status_t status =
        board ? open_teller(arguments, scenario, &teller, error) : CT_FAIL_MEMORY(error);
    if (status == CT_OK)
        status = open_listener(arguments, &listener, error);
    if (status == CT_OK)
        status = ct_live_server_new(&listener, scenario, board, teller, &server, error);
    if (status == CT_OK)
        watch_until_stopped(scenario, watcher, board, server);
    ct_live_server_destroy(&server);
    ct_teller_destroy(&teller);
    ct_board_destroy(&board);
    ct_watcher_destroy(&watcher);
    return status;
}

static int watch(const ct_arguments_t *arguments)
{
    ct_error_t error;
    ct_scenario_t *scenario = NULL;
    ct_status_t status = ct_operand_scenario(arguments, NULL, &scenario, &error);
    ct_signals_catch();
    if (status == CT_OK)
        status = serve(arguments, scenario, &error);
    ct_scenario_destroy(&scenario);
    return status == CT_OK ? CT_EXIT_SIGNAL + ct_signal_caught() : ct_exit_status(status, &error);
}

const ct_command_t ct_watch_command = {
    .name = "cotrack watch",
    .operand = "SCENARIO",
    .summary = "Serve a live page of the nodes at the scenario's addresses",
    .details = "No node ever waits for the page, and without --control it is read-only.\n"
               "It runs until Ctrl-C.\n",
    .options =
        (const ct_option_t[]){
            CT_OPTION_PORT,
            {"listen", "ADDRESS", "where to serve it (default: 127.0.0.1)"},
            {"key", "FILE", "the key pair for network.watch_key, where links use CURVE"},
            CT_OPTION_CONTROL,
            {"operator-key", "FILE", "for --control, the key pair for network.operator_key"},
            CT_OPTION_SET,
            {"listener", "FD", NULL},
            {0},
        },
    .run = watch,
};
