/* A run's folder, as `cotrack report` reads it. The input is edits (see edits.h) to the nodes' real
 * results, with paths that begin with a node's name. After each form feed comes text that is
 * appended to one of the other files, in the order below; or that replaces it, after a `!`. */
#include "edits.h"
#include "fuzz.h"

#include "command.h"
#include "folder.h"
#include "json_text.h"
#include "simulation.h"

#include <string.h>

extern const ct_command_t ct_report_command;

static struct {
    const char *name;
    char text[8192];
} files[] = {{.name = "a1.csv"}, {.name = "leader.csv"}, {.name = "a1.scenario.yaml"}};

static json_t *real_results;

static void make_real_run(void)
{
    ct_scenario_t *scenario = fuzz_scenario("ticks: 24\n"
                                            "network: {mode: realtime}\n"
                                            "faults: [{link: a1 -> a2, loss: 0.2},\n"
                                            "         {crash: a2, at: 18, restart: 20}]");
    ct_simulation_t *simulation;
    json_t *const *results;
    REQUIRE(ct_simulation_new(scenario, fuzz_folder(), &simulation, NULL) == CT_OK);
    for (int tick = 0; tick < scenario->ticks; tick++)
        REQUIRE(ct_simulation_step(simulation, NULL) == CT_OK);
    REQUIRE(ct_simulation_finish(simulation, NULL, false, &results, NULL) == CT_OK);
    real_results = json_object();
    for (int i = 0; i < scenario->node_count; i++) {
        json_object_set(real_results, scenario->nodes[i].name, results[i]);
        REQUIRE(ct_folder_write_scenario(fuzz_folder(), scenario, i, NULL) == CT_OK);
    }
    ct_simulation_destroy(&simulation);
    ct_scenario_destroy(&scenario);
    for (int i = 0; i < CT_COUNT(files); i++) {
        FILE *file = fopen(ct_folder_path(fuzz_folder(), files[i].name, "").text, "r");
        REQUIRE(file && fread(files[i].text, 1, sizeof files[i].text, file) && feof(file));
        fclose(file);
    }
}

static void write_results(char *edits, ct_arena_t *arena)
{
    json_t *results = json_deep_copy(real_results), *result;
    edits_apply(results, edits);
    const char *node;
    json_object_foreach (real_results, node, result) {
        const char *name = ct_arena_printf(arena, "%s.json", node);
        const json_t *edited = json_object_get(results, node);
        size_t size;
        char *text = edited ? ct_json_print(edited, &size) : NULL;
        if (text)
            fuzz_write(name, text, size);
        else
            remove(ct_folder_path(fuzz_folder(), name, "").text);
        free(text);
    }
    json_decref(results);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (!real_results)
        make_real_run();
    ct_arena_t arena = {0};
    char *parts = fuzz_text(&arena, data, size);
    write_results(strsep(&parts, "\f"), &arena);
    for (int i = 0; i < CT_COUNT(files); i++) {
        const char *part = parts ? strsep(&parts, "\f") : "";
        const char *text =
            *part == '!' ? part + 1 : ct_arena_printf(&arena, "%s%s", files[i].text, part);
        fuzz_write(files[i].name, text, strlen(text));
    }
    ct_arena_release(&arena);

    /* However damaged its files are, a run is gathered. */
    ct_path_t path = ct_folder_path(fuzz_folder(), "summary", ".json");
    remove(path.text);
    int status = ct_command_main(&ct_report_command, 2, (char *[]){"", (char *)fuzz_folder()});
    json_t *summary = json_load_file(path.text, 0, NULL);
    REQUIRE(summary && (status == CT_EXIT_OK || status == CT_EXIT_FAILED));
    json_decref(summary);
    return 0;
}
