/* A saved state. The input is taken as the file itself, and also as edits (see edits.h) to real
 * states under a right checksum, from which an agent and the leader then rejoin their run. */
#include "edits.h"
#include "fuzz.h"

#include "follower.h"
#include "json_text.h"
#include "leader.h"
#include "node_report.h"
#include "simulation.h"
#include "state_file.h"

#include <string.h>
#include <zlib.h>

enum { SAVED_AT = 30, JOINS_AT = 40, TICKS = 12, AGENT = 1 };

static ct_scenario_t *scenario;
static json_t *real_states[AGENT + 1];

static json_t *state_of(const ct_node_t *node)
{
    json_t *state = ct_node_result(node, &(ct_node_figures_t){.run = 1});
    REQUIRE(state && ct_node_save(node, state));
    return state;
}

static void save_real_states(void)
{
    scenario = fuzz_scenario("network: {mode: realtime}");
    ct_simulation_t *simulation;
    REQUIRE(ct_simulation_new(scenario, NULL, &simulation, NULL) == CT_OK);
    for (int tick = 0; tick < SAVED_AT; tick++)
        REQUIRE(ct_simulation_step(simulation, NULL) == CT_OK);
    REQUIRE(strcmp(ct_simulation_node(simulation, AGENT)->role->phase, "tracking") == 0);
    for (int i = 0; i <= AGENT; i++)
        real_states[i] = state_of(ct_simulation_node(simulation, i));
    ct_simulation_destroy(&simulation);
}

/* NULL if the edits nest deeper than jansson reads. */
static json_t *through_a_file(const json_t *state, ct_arena_t *arena)
{
    size_t size;
    char *body = ct_json_print(state, &size);
    REQUIRE(body);
    const char *file = ct_arena_printf(arena, "cotrack-state 1 %08lx\n%s",
                                       crc32_z(0, (const Bytef *)body, size), body);
    free(body);
    json_t *read;
    ct_error_t error;
    REQUIRE(ct_state_file_parse(file, strlen(file), &read, &error) == CT_OK ||
            strstr(error.text, "JSON"));
    return read;
}

/* Halfway through, the leader is heard again, with an E that calls for new gains. */
static void run(ct_node_t *node)
{
    double values[] = {0.6, -0.8, 0.8, 0.6, -1, 0, 1, 1};
    for (int i = 0; i < TICKS; i++) {
        ct_node_measure(node, false);
        ct_node_work(node, fuzz_no_clock);
        ct_node_act(node);
        ct_estimate_t news = {node->tick, node->tick, scenario->q, scenario->p, values};
        if (node->spec->agent && i >= TICKS / 2)
            REQUIRE(ct_node_receive(node, 0, &news, 1));
        REQUIRE(ct_node_advance(node, NULL) == CT_OK);
        REQUIRE(!node->role->estimate || ct_estimate_is_finite(node->role->estimate));
    }
}

static void rejoin(int index, const json_t *saved)
{
    ct_node_t *node;
    REQUIRE(ct_node_new(index == CT_LEADER ? &ct_leader_kind : &ct_follower_kind, scenario, index,
                        1, false, &node, NULL) == CT_OK);
    ct_error_t error;
    if (ct_node_check_saved(node, saved, &error) == CT_OK) {
        ct_node_join(node, JOINS_AT, saved);
        run(node);
        ct_node_conclude(node, NULL);
        json_t *state = state_of(node);
        fuzz_require_printable(state);
        REQUIRE(ct_node_check_saved(node, state, NULL) == CT_OK);
        json_decref(state);
    }
    ct_node_destroy(&node);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!scenario)
        save_real_states();
    json_t *saved;
    ct_error_t error;
    ct_state_file_parse((const char *)data, size, &saved, &error);
    json_decref(saved);

    ct_arena_t arena = {0};
    for (int i = 0; i <= AGENT; i++) {
        json_t *edited = json_deep_copy(real_states[i]);
        edits_apply(edited, fuzz_text(&arena, data, size));
        saved = through_a_file(edited, &arena);
        if (saved)
            rejoin(i, saved);
        json_decref(saved);
        json_decref(edited);
    }
    ct_arena_release(&arena);
    return 0;
}
