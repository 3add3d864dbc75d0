/* What users stored with a release must open whole in every later one. Each folder here holds a
 * scenario, and the results and saved states of a run of it that was stopped. Never edit one: a
 * release that changes a format adds a folder. */
#include "expect.h"
#include "follower.h"
#include "json_values.h"
#include "keys.h"
#include "leader.h"
#include "node_report.h"
#include "process.h"
#include "scratch.h"
#include "state_file.h"

#define RELEASE CT_SOURCE_DIR "/tests/released/0.1"

static ct_error_t error;

static json_t *load(const char *path)
{
    json_t *json = json_load_file(scratch_path(path), 0, NULL);
    cr_assert_not_null(json, "%s", path);
    return json;
}

/* Every member of `old` is still there, with its value. Members may have been added. */
static void expect_kept(const json_t *old, const json_t *now, const char *path)
{
    const char *key;
    json_t *value;
    if (json_is_object(old)) {
        json_object_foreach ((json_t *)old, key, value)
            expect_kept(value, json_object_get(now, key), TEXT("%s.%s", path, key));
    } else if (json_is_array(old)) {
        cr_assert_eq(json_array_size(old), json_array_size(now), "%s", path);
        for (size_t i = 0; i < json_array_size(old); i++)
            expect_kept(json_array_get(old, i), json_array_get(now, i), path);
    } else {
        cr_assert(json_equal(old, now), "%s", path);
    }
}

static void expect_same_matrix(const json_t *old, const json_t *now, const char *key,
                               double tolerance)
{
    ct_mat_t A, B;
    cr_assert(ct_json_to_mat(json_object_get(old, key), scratch_arena(), &A) && A.data);
    cr_assert(ct_json_to_mat(json_object_get(now, key), scratch_arena(), &B) && B.data);
    ASSERT_MAT_NEAR(B, A, tolerance);
}

Test(released, scenarios_still_run_to_the_same_gains)
{
    const char *const files[] = {RELEASE "/scenario.yaml", RELEASE "/results/scenario.yaml"};
    for (int i = 0; i < 2 * CT_COUNT(files); i++) {
        const char *name = i % 2 ? "a1" : "a2";
        RUN(0, COTRACK, "simulate", files[i / 2]);
        json_t *old = load(TEXT(RELEASE "/results/%s.json", name));
        json_t *now = load(TEXT("results/%s.json", name));
        expect_same_matrix(old, now, "K", 1e-8);
        expect_same_matrix(old, now, "T", 1e-6);
        json_decref(old);
        json_decref(now);
    }
}

Test(released, results_still_gather_to_the_same_summary)
{
    RUN(0, "cp", "-R", (RELEASE "/results"), "results");
    RUN(0, "rm", "results/summary.json");
    RUN(0, COTRACK, "report", "results");
    json_t *old = load(RELEASE "/results/summary.json"), *now = load("results/summary.json");
    expect_kept(old, now, "summary");
    cr_assert(scratch_exists("results/report.html"));
    json_decref(old);
    json_decref(now);
}

static ct_node_t *rejoin(const ct_scenario_t *scenario, int index, int64_t tick, json_t **saved)
{
    ct_node_t *node;
    const ct_role_kind_t *kind = index == CT_LEADER ? &ct_leader_kind : &ct_follower_kind;
    ASSERT_OK(ct_node_new(kind, scenario, index, 1, true, &node, &error), error);
    ASSERT_OK(ct_state_file_read(RELEASE "/results", node->spec->name, saved, &error), error);
    ASSERT_OK(ct_node_check_saved(node, *saved, &error), error);
    ct_node_join(node, tick, *saved);
    return node;
}

Test(released, saved_states_still_rejoin_and_track_with_no_help)
{
    enum { REJOIN = 900, END = 1100 };
    ct_scenario_t *scenario;
    ASSERT_OK(ct_scenario_load(RELEASE "/scenario.yaml", (ct_scenario_request_t){.needs = "all"},
                               &scenario, &error),
              error);
    double yd = NAN;
    for (int i = 0; i < scenario->node_count; i++) {
        json_t *saved;
        ct_node_t *node = rejoin(scenario, i, REJOIN, &saved);
        while (node->tick < END) {
            if (node->acted)
                ASSERT_OK(ct_node_advance(node, &error), error);
            ct_node_measure(node, false);
            ct_node_act(node);
            cr_assert(node->role->steady);
        }
        if (i == CT_LEADER) {
            yd = node->role->output[0];
        } else {
            json_t *result = ct_node_result(node, &(ct_node_figures_t){0});
            expect_same_matrix(saved, result, "K", 0);
            expect_kept(json_object_get(saved, "history"), json_object_get(result, "history"),
                        "history");
            ASSERT_NEAR(node->role->output[0], yd + (i == 1 ? 0.5 : 0), 1e-6);
            json_decref(result);
        }
        json_decref(saved);
        ct_node_destroy(&node);
    }
    ct_scenario_destroy(&scenario);
}

Test(released, key_files_still_load)
{
    ct_key_pair_t made, loaded;
    ASSERT_OK(ct_key_pair_generate(&made, &error), error);
    const char *path = scratch_write(
        "a1.key", TEXT("# A secret CURVE certificate for cotrack. Only its owner may read it.\n"
                       "curve\n    public-key = \"%s\"\n    secret-key = \"%s\"\n",
                       made.public_key, made.secret_key));
    ASSERT_OK(ct_key_pair_load(path, &loaded, &error), error);
    cr_assert_arr_eq(&made, &loaded, sizeof made);
}
