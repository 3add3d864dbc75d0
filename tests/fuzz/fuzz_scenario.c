/* A scenario: read, written back, and simulated for a few ticks if it is small. A first line
 * `#KEY=VALUE` is also given as --set. */
#include "fuzz.h"

#include "simulation.h"

#include <string.h>

enum { TICKS = 24, MAX_NODES = 5, MAX_SIZE = 6, MAX_SAMPLES = 1000 };

static char *written(const ct_scenario_t *scenario, int reader)
{
    char *text;
    size_t size;
    FILE *file = open_memstream(&text, &size);
    REQUIRE(file && ct_scenario_write(scenario, reader, file, NULL) == CT_OK && fclose(file) == 0);
    return text;
}

/* What cotrack writes, it reads, and then writes in the same words. */
static void write_back(const ct_scenario_t *scenario, int reader)
{
    char *text = written(scenario, reader);
    ct_scenario_t *copy;
    ct_error_t error;
    if (ct_scenario_parse("copy.yaml", text, strlen(text), (ct_scenario_request_t){0}, &copy,
                          &error) != CT_OK)
        fuzz_fail(error.text, __FILE__, __LINE__);
    char *again = written(copy, reader);
    REQUIRE(strcmp(text, again) == 0);
    free(again);
    free(text);
    ct_scenario_destroy(&copy);
}

static bool is_small(const ct_scenario_t *scenario)
{
    bool small =
        scenario->node_count <= MAX_NODES && scenario->q <= MAX_SIZE && scenario->p <= MAX_SIZE;
    for (int i = 1; small && i < scenario->node_count; i++) {
        const ct_agent_spec_t *agent = scenario->nodes[i].agent;
        small = !agent || (agent->task.n + agent->task.m <= MAX_SIZE &&
                           agent->learning.samples <= MAX_SAMPLES);
    }
    return small;
}

/* It has every node's values, and no plant that needs a socket or a command. */
static bool is_self_contained(const ct_scenario_t *scenario)
{
    for (int i = 1; i < scenario->node_count; i++) {
        const ct_agent_spec_t *agent = scenario->nodes[i].agent;
        if (!agent || agent->plant.endpoint || agent->plant.command)
            return false;
    }
    return scenario->leader != NULL;
}

static void simulate(const ct_scenario_t *scenario)
{
    ct_simulation_t *simulation;
    ct_error_t error;
    ct_status_t status = ct_simulation_new(scenario, NULL, &simulation, &error);
    if (status != CT_OK)
        return;
    for (int tick = 0; status == CT_OK && tick < TICKS && tick < scenario->ticks; tick++)
        status = ct_simulation_step(simulation, &error);
    json_t *const *results;
    REQUIRE(ct_simulation_finish(simulation, status == CT_OK ? NULL : error.text, false, &results,
                                 NULL) == CT_OK);
    for (int i = 0; i < scenario->node_count; i++)
        fuzz_require_printable(results[i]);
    ct_simulation_destroy(&simulation);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    ct_arena_t arena = {0};
    char *text = fuzz_text(&arena, data, size);
    const char *line = strsep(&text, "\n"), *set = *line == '#' ? line + 1 : NULL;
    ct_scenario_request_t request = {.sets = &set, .set_count = set && strchr(set, '=')};
    ct_scenario_t *scenario;
    ct_error_t error = {""};
    if (ct_scenario_parse("fuzz.yaml", data, size, request, &scenario, &error) != CT_OK) {
        REQUIRE(*error.text);
    } else if (is_small(scenario)) {
        write_back(scenario, CT_EVERY_NODE);
        write_back(scenario, (int)(size % (size_t)scenario->node_count));
        if (is_self_contained(scenario))
            simulate(scenario);
    }
    ct_scenario_destroy(&scenario);
    ct_arena_release(&arena);
    return 0;
}
