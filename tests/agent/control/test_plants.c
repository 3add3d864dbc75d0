/* The default learner on exact data, over many kinds of plant. */
#include "json_values.h"
#include "rig.h"

#include <stdlib.h>
#include <unistd.h>

static rig_t *published_rig(const json_t *plant, uint64_t seed, ct_mat_t *K)
{
    ct_arena_t arena = {0};
    const char *keys[] = {"A", "B", "C", "S", "Q", "R", "K"};
    ct_mat_t M[CT_COUNT(keys)];
    for (int i = 0; i < CT_COUNT(keys); i++)
        cr_assert(ct_json_to_mat(json_object_get(plant, keys[i]), &arena, &M[i]));
    rig_t *rig = rig_new(M[0], M[1], seed);
    rig_set_outputs(rig, M[2]);
    ct_mat_copy(rig->task.S, M[3]);
    ct_mat_copy(rig->task.Q, M[4]);
    ct_mat_copy(rig->task.R, M[5]);
    *K = rig_keep(rig, M[6]);
    ct_arena_release(&arena);
    return rig;
}

static json_t *published_plants(void)
{
    const char *path = getenv("COTRACK_PLANTS");
    if (!path) {
        path = CT_SOURCE_DIR "/../shared/plants.json";
        if (access(path, F_OK) != 0)
            cr_skip_test("no plants.json: set COTRACK_PLANTS to its path");
    }
    json_t *plants = json_load_file(path, 0, NULL);
    cr_assert(json_array_size(plants) > 0, "%s holds no plants", path);
    return plants;
}

Test(plants, published_ones_reach_the_optimum_or_say_that_they_did_not)
{
    json_t *plants = published_plants(), *plant = NULL;
    size_t index = 0, missed = 0;
    json_array_foreach (plants, index, plant) {
        const char *name = ct_json_text_at(plant, "name", "");
        ct_mat_t K;
        rig_t *rig = published_rig(plant, index, &K);
        rig_learn(rig);
        cr_assert_eq(ct_controller_phase(rig->controller), CT_PHASE_TRACKING, "%s: %s", name,
                     rig_message(rig));
        double error = ct_mat_distance(rig->gains->K, K) / fmax(ct_mat_norm(K), 1e-3);
        if (!(error <= 1e-6 && rig_regulator_miss(rig) <= 1e-6)) {
            cr_assert_str_not_empty(rig_message(rig), "%s is silently off by %g", name, error);
            missed++;
        }
        cr_assert(rig->first_gain_at <= 1.5 * (rig->task.n + rig->task.m) + 2, "%s", name);
        cr_assert_leq(rig->first_stabilizing_iterations, 10, "%s", name);
        rig_destroy(rig);
    }
    cr_assert_leq(missed, 1);
    json_decref(plants);
}

Test(plants, the_model_agrees_with_the_published_gains)
{
    json_t *plants = published_plants(), *plant = NULL;
    size_t index = 0;
    json_array_foreach (plants, index, plant) {
        ct_mat_t K, none = {0};
        ct_error_t error;
        rig_t *rig = published_rig(plant, index, &K);
        const char *name = ct_json_text_at(plant, "name", "");
        ct_model_t model = rig_model(rig);
        ct_mat_t found = rig_keep(rig, K), T = rig_normal(rig, rig->task.m, 2);
        cr_expect_eq(ct_model_optimum(&model, found, none, none, &error), CT_OK, "%s: %s", name,
                     error.text);
        cr_expect(ct_mat_distance(found, K) <= 1e-7 * fmax(ct_mat_norm(K), 1e-3), "%s", name);
        cr_expect_eq(ct_model_feedforward(&model, K, rig->E, rig->F, T, &error), CT_OK, "%s: %s",
                     name, error.text);
        rig_destroy(rig);
    }
    json_decref(plants);
}

static void expect_gain(rig_t *rig, ct_mat_t K)
{
    rig_learn(rig);
    rig_expect_optimal(rig, 1e-9);
    ASSERT_MAT_NEAR(rig->gains->K, K, 1e-6);
    rig_destroy(rig);
}

Test(plants, small_ones_have_their_known_gains)
{
    expect_gain(rig_new(MAT(2, 2, 1, 1, 0, 0), MAT(2, 1, 0, 1), 1), MAT(1, 2, 0.5, 0.5));
    expect_gain(rig_new(MAT(1, 1, 1), MAT(1, 1, 1), 1), MAT(1, 1, 0.618034));

    rig_t *rig = rig_new(MAT(2, 2, 1.2, 1, 0, 0.5), MAT(2, 1, 1, 0), 1);
    ct_mat_fill(rig->x, 1);
    expect_gain(rig, MAT(1, 2, 0.793528, 0.829949));

    rig = rig_new(MAT(2, 2, 1, 1, 0, 1), MAT(2, 1, 0, 1), 1);
    CT_AT(rig->task.Q, 1, 1) = 0;
    expect_gain(rig, MAT(1, 2, 0.480534, 1.249621));

    rig = rig_new(MAT(1, 1, 2), MAT(1, 1, 1), 1);
    rig->task.Q.data[0] = 0;
    expect_gain(rig, MAT(1, 1, 1.5));

    rig = rig_new(MAT(1, 1, 0.5), MAT(1, 1, 1), 1);
    rig->task.Q.data[0] = 0;
    expect_gain(rig, MAT(1, 1, 0));
}

Test(plants, random_ones_are_learned_early_and_exactly)
{
    const double radii[] = {0.5, 1, 1.5, 3};
    for (int seed = 0; seed < 120; seed++) {
        int n = 1 + seed % 10, m = 1 + seed % 3;
        rig_t *rig = rig_random(n, m, radii[seed / 30], seed);
        rig->options.algorithm = seed % 2;
        rig_learn(rig);
        rig_expect_optimal(rig, 1e-7);
        cr_assert_leq(rig->first_gain_at, n + m + 1);
        cr_assert_leq(rig->first_stabilizing_iterations, 10);
        rig_destroy(rig);
    }
}

Test(plants, a_hundred_unstable_states_are_learned)
{
    rig_t *rig = rig_random(100, 25, 1.5, 1);
    rig_learn(rig);
    rig_expect_optimal(rig, 1e-7);
    rig_destroy(rig);
}

Test(plants, a_first_gain_that_is_wildly_harmful_is_recovered_from)
{
    rig_t *rig = rig_random(12, 20, 2, 1);
    rig->options.K0 = rig_normal(rig, 20, 12);
    rig_learn(rig);
    rig_expect_optimal(rig, 1e-7);
    rig_destroy(rig);
}

Test(plants, closing_the_loop_early_keeps_the_state_small)
{
    rig_t *rig = rig_random(10, 3, 1.5, 1);
    rig->options.samples = 200;
    rig_learn(rig);
    rig_expect_optimal(rig, 1e-9);
    cr_assert_eq(rig->gains->samples, 200);
    cr_assert_lt(rig->peak, 1e4);
    rig_destroy(rig);
}

Test(plants, a_delayed_input_is_learned)
{
    enum { N = 11 };
    rig_t *rig = rig_random(N, 1, 1, 1);
    ct_mat_fill(rig->A, 0);
    ct_mat_fill(rig->B, 0);
    ct_mat_fill(ct_mat_cols(rig->task.Q, 1, N - 1), 0);
    ct_mat_identity(ct_mat_cols(rig->A, 1, N - 1));
    rig->A.data[0] = 1.2;
    rig->B.data[N - 1] = 1;
    rig_run(rig, 200);
    rig_expect_optimal(rig, 1e-8);
    ASSERT_NEAR(rig->error, 0, 1e-8);
    rig_destroy(rig);
}

Test(plants, the_units_of_the_states_do_not_matter)
{
    enum { N = 5 };
    for (int seed = 0; seed < 60; seed++) {
        rig_t *plain = rig_random(N, 2, 1.2, seed), *rig = rig_random(N, 2, 1.2, seed);
        if (seed % 2)
            CT_AT(plain->task.Q, 2, 2) = CT_AT(rig->task.Q, 2, 2) = 0;
        double unit[N];
        for (int i = 0; i < N; i++)
            unit[i] = pow(10, 6 * sin(seed + 2.0 * i * i));
        rig_change_units(rig, unit);
        if (seed % 3 == 0)
            ct_mat_fill(rig->x, 0);
        rig_run(plain, 400);
        rig_run(rig, 400);
        cr_assert_str_empty(rig_message(rig), "seed %d: %s", seed, rig_message(rig));
        ct_mat_t K = rig_keep(rig, rig->gains->K);
        ct_mat_scale_cols(K, unit);
        ASSERT_MAT_NEAR(K, plain->gains->K, 1e-8);
        ASSERT_NEAR(rig->error, 0, 1e-6);
        rig_destroy(plain);
        rig_destroy(rig);
    }
}

/* The largest cases take E's columns in groups. */
Test(plants, every_shape_of_task_gets_the_least_feedforward)
{
    const int shapes[][4] = {{1, 1, 1, 1},  {1, 9, 1, 1},   {2, 5, 3, 4},  {1, 1, 1, 64},
                             {33, 8, 2, 3}, {12, 4, 3, 21}, {3, 40, 30, 7}};
    for (int k = 0; k < CT_COUNT(shapes); k++) {
        int n = shapes[k][0], m = shapes[k][1], p = shapes[k][2], q = shapes[k][3];
        rig_t *rig = rig_random(n, m, 0.9, k);
        rig_set_outputs(rig, rig_normal(rig, p, n));
        rig->task.S = rig_normal(rig, p, m);
        ct_mat_t half = rig_normal(rig, q, q), E = rig_keep(rig, half);
        ct_mat_transpose(E, half);
        ct_mat_add_scaled(E, q > 1 ? -1 : 1, half);
        ct_mat_scale(E, 1 / ct_model_radius(E));
        rig_set_leader(rig, E, rig_normal(rig, p, q), rig_normal(rig, q, 1));
        rig_learn(rig);
        rig_expect_optimal(rig, 1e-8);
        ct_error_t error;
        ct_model_t model = rig_model(rig);
        ct_mat_t X = rig_normal(rig, n, q), U = rig_normal(rig, m, q);
        ASSERT_OK(ct_model_regulator(&model, rig->E, rig->F, X, U, &error), error);
        ASSERT_MAT_NEAR(rig->gains->U, U, 1e-7 * ct_mat_norm(U));
        rig_destroy(rig);
    }
}

Test(plants, coupled_leader_modes_are_followed_by_a_large_plant)
{
    rig_t *rig = rig_random(36, 12, 0.8, 1);
    ct_mat_t E = rig_normal(rig, 12, 12);
    ct_mat_scale(E, 1 / ct_model_radius(E));
    rig_set_leader(rig, E, rig_normal(rig, 1, 12), rig_normal(rig, 12, 1));
    rig_learn(rig);
    rig_expect_optimal(rig, 1e-8);
    rig_destroy(rig);
}

Test(plants, sinusoids_tell_several_inputs_apart)
{
    rig_t *rig = rig_random(2, 2, 0.9, 1);
    rig->options.exploration.sin = rig_keep(rig, MAT(2, 1, 16, 1));
    rig->options.exploration.cos = rig_keep(rig, MAT(1, 1, 11));
    rig_learn(rig);
    rig_expect_optimal(rig, 1e-8);
    rig_destroy(rig);
}
