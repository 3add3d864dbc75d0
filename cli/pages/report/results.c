#include "results.h"

#include "folder.h"
#include "json_values.h"
#include "log.h"
#include "report.h"
#include "rescore.h"
#include "summary.h"
#include "table.h"
#include "told_json.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* NULL if the file is absent; if it is there and of no use, says why too. */
static json_t *read_node(const char *folder, const ct_scenario_t *scenario, int node)
{
    const char *name = scenario->nodes[node].name;
    ct_path_t path = ct_folder_path(folder, name, ".json");
    FILE *file = fopen(path.text, "re");
    if (!file) {
        if (errno != ENOENT)
            ct_log("cannot read %s: %s", path.text, strerror(errno));
        return NULL;
    }
    json_error_t problem;
    json_t *json = json_loadf(file, 0, &problem);
    fclose(file);
    const char *kind = node == CT_LEADER ? "leader" : "agent";
    if (!json)
        ct_log("%s:%d: damaged, and left out: %s", path.text, problem.line, problem.text);
    else if (strcmp(ct_json_text_at(json, "cotrack", ""), kind) != 0 ||
             strcmp(ct_json_text_at(json, "name", ""), name) != 0)
        ct_log("%s: left out: it is not the results of %s", path.text, name);
    else if (ct_json_integer_at(json, "format", 0) != 1)
        ct_log("%s: left out: its format is from a later cotrack", path.text);
    else
        return json;
    json_decref(json);
    return NULL;
}

/* `nodes` is the caller's own copy: those of other runs are dropped from it. */
static ct_status_t finish(const char *folder, const ct_scenario_t *scenario, json_t **nodes,
                          json_t *summary, bool strict, bool *ok, ct_error_t *error)
{
    for (int i = 0; i < scenario->node_count; i++) {
        if (!ct_run_includes(ct_json_text_at(summary, "run", ""), nodes[i])) {
            json_decref(nodes[i]);
            nodes[i] = NULL;
        }
    }
    CT_TRY(ct_rescore(summary, folder, scenario, nodes, error));
    /* The table comes first, so that a full disk does not take the gains with it. */
    CT_TRY(ct_table_print(stdout, scenario, summary, strict, ok, error));
    fflush(stdout);
    CT_TRY(ct_folder_write_json(folder, "summary", summary, error));
    CT_TRY(ct_report_write(folder, scenario, nodes, summary, error));
    printf("Plots: %s\n", ct_folder_path(folder, "report", ".html").text);
    printf("Gains: %s\n", ct_folder_path(folder, "summary", ".json").text);
    return CT_OK;
}

/* The fullest account of the orders that a node of the run has, or NULL. */
static json_t *find_orders(const ct_scenario_t *scenario, json_t *const *nodes, const char *run)
{
    json_t *fullest = NULL;
    for (int i = 0; i < scenario->node_count; i++) {
        json_t *told = json_object_get(nodes[i], "told");
        if (!ct_run_includes(run, nodes[i]))
            continue;
        if (ct_json_integer_at(told, "count", 0) > ct_json_integer_at(fullest, "count", 0))
            fullest = told;
        if (ct_json_integer_at(told, "late", 0) > 0)
            ct_log("warning: %s learned of an order after its tick, so a simulation of the run "
                   "may differ. Its `told_late` events give the ticks",
                   scenario->nodes[i].name);
    }
    return fullest;
}

static bool is_whole(const ct_scenario_t *scenario)
{
    bool whole = scenario->leader != NULL;
    for (int i = 1; i < scenario->node_count; i++)
        whole &= scenario->nodes[i].agent != NULL;
    return whole;
}

/* The same, under the scenario as the orders changed it, which becomes the folder's. */
static ct_status_t finish_told(const char *folder, const ct_scenario_t *scenario, json_t **nodes,
                               json_t *record, bool strict, bool *ok, ct_error_t *error)
{
    ct_told_t *told;
    if (ct_told_from_record(scenario, record, 0, &told, error) != CT_OK)
        return CT_FAIL(error, CT_ERR_INPUT, "the orders in %s do not fit its scenario: %s", folder,
                       error->text);
    scenario = &told->scenario;
    json_t *summary = ct_summary_new(scenario, nodes);
    ct_status_t status = json_object_set(summary, "told", json_object_get(record, "orders")) == 0
                             ? finish(folder, scenario, nodes, summary, strict, ok, error)
                             : CT_FAIL_MEMORY(error);
    if (status == CT_OK && is_whole(scenario))
        status = ct_folder_write_scenario(folder, scenario, CT_EVERY_NODE, error);
    json_decref(summary);
    ct_told_destroy(&told);
    return status;
}

ct_status_t ct_results_finish(const char *folder, const ct_scenario_t *scenario,
                              json_t *const *nodes, bool strict, bool *ok, ct_error_t *error)
{
    *ok = false;
    json_t **held = calloc(scenario->node_count, sizeof(json_t *));
    if (!held)
        return CT_FAIL_MEMORY(error);
    for (int i = 0; i < scenario->node_count; i++)
        held[i] = nodes ? json_incref(nodes[i]) : read_node(folder, scenario, i);
    json_t *summary = ct_summary_new(scenario, held);
    json_t *orders = find_orders(scenario, held, ct_json_text_at(summary, "run", ""));
    ct_status_t status = !summary ? CT_FAIL_MEMORY(error)
                         : orders ? finish_told(folder, scenario, held, orders, strict, ok, error)
                                  : finish(folder, scenario, held, summary, strict, ok, error);
    json_decref(summary);
    for (int i = 0; i < scenario->node_count; i++)
        json_decref(held[i]);
    free(held);
    return status;
}
