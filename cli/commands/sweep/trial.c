#include "trial.h"

#include "duration.h"
#include "json_values.h"
#include "optimum.h"
#include "plant_commands.h"
#include "plant_endpoints.h"
#include "results.h"
#include "signals.h"
#include "simulation.h"

#include <math.h>

void ct_trial_fail(const ct_scenario_t *scenario, const char *cause, ct_outcome_t *outcomes)
{
    for (int i = 1; i < scenario->node_count; i++) {
        ct_outcome_t *outcome = &outcomes[i - 1];
        *outcome =
            (ct_outcome_t){.seed = scenario->seed,
                           .hops = scenario->nodes[i].hops,
                           .status = "failed",
                           .figures = {NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN, NAN}};
        snprintf(outcome->agent, sizeof outcome->agent, "%s", scenario->nodes[i].name);
        ct_error_set(&outcome->message, "%s", cause);
    }
}

/* An agent that is down, or has no output, is not within the bound. */
static bool is_within(const ct_node_t *node, const double *yd, double bound)
{
    return node && node->role->output &&
           ct_tracking_error(node->role->output, yd, node->spec->agent->task.offset.data,
                             node->scenario->p) <= bound;
}

/* Leaves in each settling_tick the start of the agent's last unbroken stretch within the bound. */
static ct_status_t run_ticks(ct_simulation_t *simulation, const ct_scenario_t *scenario,
                             double bound, ct_outcome_t *outcomes, ct_error_t *error)
{
    for (int64_t t = 0; t < scenario->ticks && !ct_signal_caught(); t++) {
        CT_TRY(ct_simulation_step(simulation, error));
        const double *yd = ct_simulation_node(simulation, CT_LEADER)->role->output;
        for (int i = 1; i < scenario->node_count; i++) {
            double *since = &outcomes[i - 1].figures.settling_tick;
            if (!is_within(ct_simulation_node(simulation, i), yd, bound))
                *since = NAN;
            else if (isnan(*since))
                *since = (double)t;
        }
    }
    return CT_OK;
}

/* Against the plant as it is when the run ends. */
static double gain_error(const ct_agent_spec_t *agent, int64_t ticks, const json_t *entry)
{
    ct_arena_t arena = {0};
    ct_mat_t learned;
    double distance = NAN;
    if (ct_json_to_mat(json_object_get(entry, "K"), &arena, &learned) && learned.data) {
        ct_optimum_t optimum = ct_optimum_find(&arena, agent, ticks - 1, learned);
        distance = ct_optimum_gain_error(&optimum, &arena, learned);
    }
    ct_arena_release(&arena);
    return distance;
}

static double flag_at(const json_t *entry, const char *key)
{
    const json_t *flag = json_object_get(entry, key);
    return json_is_boolean(flag) ? (double)json_is_true(flag) : NAN;
}

static double sum_over_links(const json_t *result, const char *key)
{
    const json_t *links = json_object_get(result, "links");
    double sum = links ? 0 : NAN;
    for (size_t i = 0; i < json_array_size(links); i++)
        sum += ct_json_number_at(json_array_get(links, i), key, NAN);
    return sum;
}

static ct_status_t conclude(ct_simulation_t *simulation, const ct_scenario_t *scenario,
                            ct_outcome_t *outcomes, ct_error_t *error)
{
    json_t *const *results;
    CT_TRY(ct_simulation_finish(simulation, NULL, false, &results, error));
    json_t *summary = ct_summary_new(scenario, results);
    if (!summary)
        return CT_FAIL_MEMORY(error);
    for (int i = 1; i < scenario->node_count; i++) {
        ct_outcome_t *outcome = &outcomes[i - 1];
        ct_figures_t *figures = &outcome->figures;
        const json_t *entry = json_object_get(json_object_get(summary, "agents"), outcome->agent);
        snprintf(outcome->status, sizeof outcome->status, "%s",
                 ct_json_text_at(entry, "status", "failed"));
        ct_error_set(&outcome->message, "%s", ct_json_text_at(entry, "message", ""));
        figures->final_error = ct_json_number_at(entry, "final_error", NAN);
        figures->rms_error = ct_json_number_at(entry, "rms_error", NAN);
        figures->peak_error = ct_json_number_at(entry, "peak_error", NAN);
        figures->relearned = ct_json_number_at(entry, "relearned", NAN);
        figures->limit_violations = ct_json_number_at(entry, "limit_violations", NAN);
        figures->on_reference = flag_at(entry, "on_reference");
        figures->usable = flag_at(entry, "usable");
        figures->messages = sum_over_links(results[i], "sent");
        figures->bytes = sum_over_links(results[i], "bytes");
        figures->gain_error = gain_error(scenario->nodes[i].agent, scenario->ticks, entry);
        /* An error that only swings through zero as the run ends has not settled. */
        if (figures->settling_tick > (double)ct_max(scenario->ticks - CT_LAST_OUTPUTS, 0))
            figures->settling_tick = NAN;
    }
    json_decref(summary);
    return CT_OK;
}

bool ct_trial_run(const ct_scenario_t *scenario, double settle_within, ct_outcome_t *outcomes)
{
    ct_trial_fail(scenario, "", outcomes);
    ct_error_t error;
    ct_plant_endpoints_t served;
    ct_plant_commands_t *plants = NULL;
    ct_simulation_t *simulation = NULL;
    ct_status_t status = ct_plant_endpoints_choose(scenario, &served, &error);
    if (status == CT_OK)
        status = ct_plant_commands_start(&served.scenario, &plants, &error);
    if (status == CT_OK)
        status = ct_simulation_new(&served.scenario, NULL, &simulation, &error);
    if (status == CT_OK)
        status = run_ticks(simulation, scenario, settle_within, outcomes, &error);
    if (simulation)
        ct_simulation_drain(simulation);
    ct_status_t later = ct_plant_commands_stop(&plants, status == CT_OK ? &error : NULL);
    status = status == CT_OK ? later : status;

    bool stopped = status == CT_OK && ct_signal_caught();
    if (status == CT_OK && !stopped)
        status = conclude(simulation, scenario, outcomes, &error);
    if (status != CT_OK)
        ct_trial_fail(scenario, error.text, outcomes);
    ct_simulation_destroy(&simulation);
    ct_plant_endpoints_release(&served);
    return !stopped;
}
