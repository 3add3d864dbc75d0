/* cotrack tell: finds the fleet that runs a scenario, and gives it one order. */
#include "clock.h"
#include "contact.h"
#include "deployment.h"
#include "folder.h"
#include "operator_key.h"
#include "scenario_option.h"
#include "sockets.h"
#include "teller.h"

#include <libgen.h>
#include <poll.h>
#include <string.h>

#define DEPLOYED_OUTLINE "nodes/" CT_PAGE_NAME ".yaml"
enum { POLL_MS = 5 };

typedef struct {
    ct_scenario_t *outline; /* From a folder; NULL if the user's own scenario has the addresses. */
    ct_path_t key;          /* The one that goes with it. */
} fleet_t;

static ct_status_t read_request(const ct_arguments_t *arguments, ct_tell_request_t *out,
                                ct_error_t *error)
{
    static const char *const verbs[] = {"fault", "heal", "leader", "go-to"};
    int given = 0;
    for (int i = 0, count; i < CT_COUNT(verbs); i++) {
        ct_option_values(arguments, verbs[i], &count);
        given += count;
    }
    if (given != 1)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "give exactly one of --fault, --heal, --leader and --go-to");
    bool heals = ct_option_given(arguments, "heal");
    if (ct_option_given(arguments, "only") && !heals)
        return CT_FAIL(error, CT_ERR_INPUT, "--only goes with --heal");
    if (ct_option_given(arguments, "go-to") != ct_option_given(arguments, "within"))
        return CT_FAIL(error, CT_ERR_INPUT, "--go-to and --within TICKS go together");
    *out = (ct_tell_request_t){.fault = ct_option_value(arguments, "fault", NULL),
                               .heal = heals ? ct_option_value(arguments, "only", "all") : NULL,
                               .leader = ct_option_value(arguments, "leader", NULL),
                               .go_to = ct_option_value(arguments, "go-to", NULL),
                               .reads_files = true};
    return ct_option_integer(arguments, "within", 1, (int64_t)CT_MAX_TICK, &out->within, error);
}

static ct_status_t load_outline(fleet_t *fleet, const char *folder, const char *outline,
                                const char *key, ct_error_t *error)
{
    fleet->key = ct_folder_path(folder, key, "");
    return ct_scenario_load(ct_folder_path(folder, outline, "").text, (ct_scenario_request_t){0},
                            &fleet->outline, error);
}

static bool is_same_file(const char *a, const char *b)
{
    ct_path_t first, second;
    return realpath(a, first.text) && realpath(b, second.text) &&
           strcmp(first.text, second.text) == 0;
}

static bool has_same_nodes(const ct_scenario_t *a, const ct_scenario_t *b)
{
    bool same = a->node_count == b->node_count;
    for (int i = 0; same && i < a->node_count; i++)
        same = strcmp(a->nodes[i].name, b->nodes[i].name) == 0;
    return same;
}

/* A run of another scenario is passed over, unless the user named its folder. */
static ct_status_t find_run(fleet_t *fleet, const ct_scenario_t *scenario, const char *folder,
                            bool named, ct_error_t *error)
{
    if (!ct_contact_is_live(folder))
        return CT_OK;
    CT_TRY(load_outline(fleet, folder, CT_CONTACT_OUTLINE, CT_CONTACT_KEY, error));
    const char *running = fleet->outline->title;
    if (!*running || is_same_file(running, scenario->path) ||
        is_same_file(ct_folder_path(folder, "scenario", ".yaml").text, scenario->path))
        return CT_OK;
    if (named || !scenario->nodes[CT_LEADER].address.host)
        return CT_FAIL(error, CT_ERR_INPUT, "the run in %s is of %s, not of %s", folder, running,
                       scenario->path);
    ct_scenario_destroy(&fleet->outline);
    return CT_OK;
}

static ct_status_t find_deployment(fleet_t *fleet, const ct_scenario_t *scenario,
                                   const char *folder, ct_error_t *error)
{
    if (fleet->outline || !ct_folder_has(folder, DEPLOYED_OUTLINE, ""))
        return CT_OK;
    CT_TRY(load_outline(fleet, folder, DEPLOYED_OUTLINE, "keys/" CT_OPERATOR_NAME ".key", error));
    if (!has_same_nodes(scenario, fleet->outline))
        return CT_FAIL(error, CT_ERR_INPUT, "the deployment in %s has other nodes than %s", folder,
                       scenario->path);
    return CT_OK;
}

static ct_status_t find_fleet(fleet_t *fleet, const ct_arguments_t *arguments,
                              const ct_scenario_t *scenario, ct_error_t *error)
{
    const char *named = ct_option_value(arguments, "out", NULL);
    const char *folder = named ? named : CT_DEFAULT_OUT;
    CT_TRY(find_run(fleet, scenario, folder, named != NULL, error));
    if (named)
        CT_TRY(find_deployment(fleet, scenario, named, error));
    /* A scenario that was deployed has no keys itself, but its key lies in the deployment. */
    if (ct_option_given(arguments, "key") && !scenario->nodes[CT_LEADER].public_key) {
        ct_path_t key;
        snprintf(key.text, sizeof key.text, "%s", ct_option_value(arguments, "key", ""));
        CT_TRY(find_deployment(fleet, scenario, ct_folder_path(dirname(key.text), "..", "").text,
                               error));
    }
    if (fleet->outline)
        return CT_OK;
    if (!scenario->nodes[CT_LEADER].address.host && (named || scenario->mode == CT_MODE_REALTIME))
        return CT_FAIL(error, CT_ERR_INPUT,
                       "no `cotrack run` is under way in %s, and %s gives the leader no `address`. "
                       "Give --out, with the folder of the run or of the deployment",
                       folder, scenario->path);
    if (ct_scenario_uses_curve(scenario) && !scenario->nodes[CT_LEADER].public_key)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "the links use CURVE, so an order needs the operator's key, and %s has no "
                       "keys. Give --out, with the folder that `cotrack deploy` wrote",
                       scenario->path);
    return CT_OK;
}

static ct_status_t give(ct_teller_t *teller, ct_tell_request_t request, ct_error_t *error)
{
    CT_TRY(ct_teller_begin(teller, request, ct_clock_ns(), error));
    ct_tell_outcome_t outcome;
    while ((outcome = ct_teller_poll(teller, ct_clock_ns())).state == CT_TELL_PENDING)
        poll(NULL, 0, POLL_MS);
    if (outcome.state != CT_TELL_ACCEPTED)
        return CT_FAIL(error, outcome.state == CT_TELL_REFUSED ? CT_ERR_INPUT : CT_ERR_IO, "%s",
                       outcome.says.text);
    puts(outcome.says.text);
    return CT_OK;
}

static ct_status_t tell(const ct_arguments_t *arguments, ct_scenario_t **scenario, fleet_t *fleet,
                        ct_error_t *error)
{
    ct_tell_request_t request;
    CT_TRY(read_request(arguments, &request, error));
    CT_TRY(ct_operand_scenario(arguments, NULL, scenario, error));
    CT_TRY(find_fleet(fleet, arguments, *scenario, error));
    ct_scenario_t target = fleet->outline ? *fleet->outline : **scenario;
    target.leader = (*scenario)->leader; /* For its `discretize`. */
    const char *key = ct_option_value(arguments, "key", fleet->outline ? fleet->key.text : NULL);

    ct_teller_t *teller;
    ct_sockets_prepare(target.node_count);
    CT_TRY(ct_teller_new(&target, key, &teller, error));
    ct_status_t status = give(teller, request, error);
    ct_teller_destroy(&teller);
    return status;
}

static int run(const ct_arguments_t *arguments)
{
    ct_scenario_t *scenario = NULL;
    fleet_t fleet = {0};
    ct_error_t error;
    ct_status_t status = tell(arguments, &scenario, &fleet, &error);
    ct_scenario_destroy(&fleet.outline);
    ct_scenario_destroy(&scenario);
    return ct_exit_status(status, &error);
}

const ct_command_t ct_tell_command = {
    .name = "cotrack tell",
    .operand = "SCENARIO",
    .summary = "Change the faults or the reference of a running realtime fleet",
    .details = "Every node applies the order at one tick, about a third of a second ahead. The\n"
               "results keep it. The exit status is 2 if it is refused, which changes nothing,\n"
               "and 1 if the leader does not answer.\n",
    .options =
        (const ct_option_t[]){
            {"fault", "YAML", "start a link fault, partition or liar, written as in `faults`"},
            {"heal", NULL, "end the faults that were told"},
            {"only", "LINK", "with --heal: just those of this link, or of this node"},
            {"leader", "YAML", "change E, F or v, as an item of `leader.changes` does"},
            {"go-to", "POINT", "a new waypoint, for a leader with a `trajectory`"},
            {"within", "TICKS", "with --go-to: the time that it may take"},
            {"out", "DIR", "the folder of the run or deployment (default: " CT_DEFAULT_OUT ")"},
            {"key", "FILE", "the operator's key, where links use CURVE"},
            CT_OPTION_SET,
            {0},
        },
    .run = run,
};
