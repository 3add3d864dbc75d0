/* cotrack health: asks a node on this machine how it is doing, under that node's own key. */
#include "clock.h"
#include "json_values.h"
#include "keys.h"
#include "resolver.h"
#include "scenario_option.h"
#include "trigger.h"
#include "watcher.h"

#include <inttypes.h>
#include <poll.h>
#include <string.h>

/* How long a node has to answer, and then to show progress; on top of a few ticks. */
#define PATIENCE_NS (2 * CT_SECOND)
enum { PATIENCE_TICKS = 3, ASK_EVERY_MS = 20 };

/* Where the node's listener can be reached from its own machine. */
static ct_address_t local_address(const ct_node_spec_t *node)
{
    ct_address_t address = node->bind.host ? node->bind : node->address;
    if (!address.host)
        return address;
    if (strcmp(address.host, "::") == 0)
        address.host = "::1";
    else if (!ct_host_is_numeric(address.host) || strcmp(address.host, "0.0.0.0") == 0)
        address.host = "127.0.0.1";
    return address;
}

/* Under `send: on_change`, a neighbour that is well is silent for a `heartbeat` of ticks, and is
 * not lost until twice that. */
static bool hears_a_neighbour(const json_t *first, const json_t *last, int64_t heartbeat)
{
    const json_t *before = json_object_get(first, "links"), *now = json_object_get(last, "links");
    for (size_t i = 0; i < json_array_size(now); i++) {
        int64_t newest = ct_json_integer_at(json_array_get(now, i), "newest", -1);
        if (newest > ct_json_integer_at(json_array_get(before, i), "newest", -1) ||
            (newest >= 0 && newest > ct_json_integer_at(last, "ticks", 0) - 2 * heartbeat))
            return true;
    }
    return json_array_size(now) == 0; /* The leader hears nobody. */
}

/* What is wrong, going by two answers; or NULL. */
static const char *ailment(const json_t *first, const json_t *last, int64_t heartbeat)
{
    /* Any other message only tells how good the gains are. */
    if (strcmp(ct_json_text_at(last, "status", ""), "failed") == 0 ||
        strcmp(ct_json_text_at(last, "phase", ""), "failed") == 0 ||
        json_is_true(json_object_get(last, "plant_down")))
        return ct_json_text_at(last, "message", "");
    if (ct_json_integer_at(last, "ticks", 0) <= ct_json_integer_at(first, "ticks", 0))
        return "its ticks do not advance";
    return hears_a_neighbour(first, last, heartbeat) ? NULL : "it hears none of its neighbours";
}

/* Asks until the node proves healthy or its time is up, and prints the verdict. */
static bool examine(ct_watcher_t *watcher, const ct_scenario_t *scenario, bool alive_will_do)
{
    int64_t period_ns = scenario->mode == CT_MODE_REALTIME ? scenario->period_ns : 0;
    int64_t deadline_ns = ct_clock_ns() + PATIENCE_NS;
    json_t *first = NULL, *last = NULL;
    const char *problem = "it does not answer";
    while (problem && ct_clock_ns() < deadline_ns) {
        ct_watcher_ask(watcher, ct_clock_ns());
        poll(NULL, 0, ASK_EVERY_MS);
        json_t *answer = ct_watcher_answer(watcher, 0);
        if (!answer)
            continue;
        if (!first) {
            first = json_incref(answer);
            deadline_ns = ct_clock_ns() + PATIENCE_NS + PATIENCE_TICKS * period_ns;
        }
        json_decref(last);
        last = answer;
        problem =
            alive_will_do ? NULL : ailment(first, last, ct_subscription(scenario, 0).heartbeat);
    }
    if (!last && *ct_watcher_suspicion(watcher, 0))
        problem = ct_watcher_suspicion(watcher, 0);

    printf("%s: %s", scenario->nodes[0].name, problem ? "unhealthy" : "healthy");
    if (last)
        printf(", %s at tick %" PRId64, ct_json_text_at(last, "phase", "running"),
               ct_json_integer_at(last, "ticks", 0));
    printf("%s%s\n", problem ? ": " : "", problem ? problem : "");
    json_decref(first);
    json_decref(last);
    return !problem;
}

static ct_status_t check(const ct_arguments_t *arguments, const ct_scenario_t *scenario,
                         bool *healthy, ct_error_t *error)
{
    const char *name = ct_option_value(arguments, "name", NULL);
    const char *key_path = ct_option_value(arguments, "key", NULL);
    int index = name ? ct_scenario_find(scenario, name) : -1;
    if (index < 0)
        return CT_FAIL(error, CT_ERR_INPUT, "--name must give `leader` or one of the agents");

    ct_node_spec_t node = scenario->nodes[index];
    node.address = local_address(&node);
    bool curve = ct_scenario_uses_curve(scenario);
    if (curve)
        CT_TRY(ct_key_pair_require(key_path, name, node.public_key, &(ct_key_pair_t){0}, error));
    ct_scenario_t alone = *scenario;
    alone.nodes = &node;
    alone.node_count = 1;
    alone.security = curve ? CT_SECURITY_CURVE : CT_SECURITY_NONE;
    alone.watch_key = node.public_key;

    ct_watcher_t *watcher;
    CT_TRY(ct_watcher_new(&alone, key_path, &watcher, error));
    *healthy = examine(watcher, &alone, ct_option_given(arguments, "alive"));
    ct_watcher_destroy(&watcher);
    return CT_OK;
}

static int run(const ct_arguments_t *arguments)
{
    ct_scenario_t *scenario = NULL;
    ct_error_t error;
    bool healthy = false;
    ct_status_t status = ct_operand_scenario(arguments, NULL, &scenario, &error);
    if (status == CT_OK)
        status = check(arguments, scenario, &healthy, &error);
    ct_scenario_destroy(&scenario);
    return ct_run_exit_status(status, healthy, &error);
}

const ct_command_t ct_health_command = {
    .name = "cotrack health",
    .operand = "SCENARIO",
    .summary = "Ask a node that runs on this machine whether it is well",
    .details = "A node is healthy if it answers, its ticks advance, it has not failed, its plant\n"
               "answers, and it hears at least one neighbour. The exit status is 1 if it is not.\n",
    .options = (const ct_option_t[]){{"name", "NAME", "`leader` or an agent (required)"},
                                     {"key", "FILE", "that node's secret key, under CURVE"},
                                     {"alive", NULL, "ask only that it answers"},
                                     CT_OPTION_SET,
                                     {0}},
    .run = run,
};
