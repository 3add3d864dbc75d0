/* The disturbance observer, under loads and noise. */
#include "rig.h"

static void load(rig_t *rig, double size)
{
    ct_mat_fill(rig->bias, 0);
    ct_mat_add_scaled(rig->bias, size, ct_mat_cols(rig->B, 0, 1));
}

Test(disturbance, an_ideal_plant_never_wakes_it)
{
    rig_t *rig = rig_random(5, 2, 1.2, 1);
    rig_run(rig, 2000);
    cr_assert_null(rig->gains->rejection.E.data);
    cr_assert_eq(rig->regulations, 0);
    rig_destroy(rig);
}

Test(disturbance, a_load_is_found_and_cancelled_and_K_stays)
{
    for (int seed = 0; seed < 20; seed++) {
        rig_t *rig = rig_random(4, 2 + seed % 2, 1.1, seed);
        rig_set_outputs(rig, rig_normal(rig, 2, 4));
        rig->task.S = rig_normal(rig, 2, rig->task.m);
        rig->work_ticks = seed % 3;
        rig_run(rig, 100);
        rig->bias = rig_normal(rig, 4, 1);
        rig_run(rig, 1200);
        ASSERT_NEAR(rig->error, 0, 1e-8);
        ASSERT_MAT_NEAR(rig_progress(rig).disturbance, rig->bias, 1e-9);
        cr_assert_eq(rig_progress(rig).relearned, 0);
        rig_expect_optimal(rig, 1e-7);
        rig_destroy(rig);
    }
}

Test(disturbance, without_it_a_load_leaves_the_error_that_the_model_gives)
{
    rig_t *rig = rig_cart(1);
    rig->options.disturbance_memory = CT_OFF;
    rig_run(rig, 100);
    load(rig, 0.5);
    /* At rest, the feedback on the position's error is all that balances the load. */
    rig_run(rig, 1000);
    ASSERT_NEAR(rig->error, 0.5 / rig->gains->K.data[0], 1e-9);
    rig_destroy(rig);
}

Test(disturbance, the_estimate_converges_at_the_rate_that_the_memory_sets)
{
    for (int memory = 10; memory <= 1000; memory *= 10) {
        rig_t *rig = rig_cart(1);
        rig_set_leader(rig, MAT(1, 1, 1), MAT(1, 1, -1), MAT(1, 1, 1));
        rig->options.disturbance_memory = memory;
        rig_run(rig, 100);
        load(rig, 1);
        rig_run(rig, 5);
        double before = ct_mat_distance(rig_progress(rig).disturbance, rig->bias);
        rig_run(rig, 50);
        ASSERT_NEAR(ct_mat_distance(rig_progress(rig).disturbance, rig->bias) / before,
                    pow(1 - 1.0 / memory, 50), 1e-9);
        rig_destroy(rig);
    }
}

/* A noisy plant that has been learned. Its zero at 0.975 makes G large. */
static rig_t *noisy_rig(int seed, int64_t memory)
{
    rig_t *rig = rig_new(MAT(2, 2, 0.8, -0.075, 0, 0.9), MAT(2, 1, 0.3, 0.3), seed);
    rig->measurement_noise = 0.01;
    rig->options.disturbance_memory = memory;
    rig_run(rig, 3000);
    return rig;
}

Test(disturbance, auto_passes_less_noise_than_a_memory_of_40_and_meets_a_load_as_fast)
{
    for (int seed = 0; seed < 5; seed++) {
        double quiet[2], arriving[2], drifting[2], after[2];
        for (int fixed = 0; fixed < 2; fixed++) {
            rig_t *rig = noisy_rig(seed, fixed ? 40 : CT_AUTO);
            quiet[fixed] = rig_score(rig, 3000);
            load(rig, 0.5);
            arriving[fixed] = rig_score(rig, 200);
            drifting[fixed] = 0;
            for (int t = 0; t < 1000; t++) {
                load(rig, 0.5 + 0.001 * t);
                drifting[fixed] = hypot(drifting[fixed], rig_score(rig, 1));
            }
            rig_run(rig, 1500);
            after[fixed] = rig_score(rig, 3000);
            rig_destroy(rig);
        }
        cr_expect(quiet[0] <= 0.8 * quiet[1], "seed %d: %g, %g", seed, quiet[0], quiet[1]);
        cr_expect(after[0] <= 0.8 * after[1], "seed %d: %g, %g", seed, after[0], after[1]);
        cr_expect(arriving[0] <= 1.05 * arriving[1], "%g, %g", arriving[0], arriving[1]);
        cr_expect(drifting[0] <= 1.05 * drifting[1], "%g, %g", drifting[0], drifting[1]);
    }
}

/* A ramp and two sinusoids. */
static void set_rich_leader(rig_t *rig, double w)
{
    ct_mat_t E = rig_normal(rig, 6, 6);
    ct_mat_fill(E, 0);
    ct_mat_copy(ct_mat_block(E, 0, 0, 2, 2), MAT(2, 2, 1, 0.001, 0, 1));
    for (int k = 1; k <= 2; k++)
        ct_mat_copy(ct_mat_block(E, 2 * k, 2 * k, 2, 2),
                    MAT(2, 2, cos(k * w), sin(k * w), -sin(k * w), cos(k * w)));
    rig_set_leader(rig, E, MAT(1, 6, -1, 0, -1, 0, -0.5, 0), MAT(6, 1, 0, 1, 1, 0, 0, 1));
}

/* With relearning off, a weaker actuator is a disturbance in every one of the leader's modes. */
Test(disturbance, a_wrong_model_is_made_up_for_in_ramps_and_sums_of_sinusoids_as_the_leader_changes)
{
    rig_t *rig = rig_cart(1);
    rig->options.relearn = false;
    set_rich_leader(rig, 0.05);
    rig_run(rig, 100);
    ct_mat_scale(rig->B, 0.8);
    load(rig, 1);
    cr_assert(rig_score(rig, 100) > 0.01);
    rig_run(rig, 3000);
    ASSERT_NEAR(rig_score(rig, 100), 0, 1e-8);
    cr_assert_eq(rig->gains->rejection.E.rows, 6);

    set_rich_leader(rig, 0.02);
    rig_run(rig, 4000);
    ASSERT_NEAR(rig_score(rig, 100), 0, 1e-8);
    ct_mat_identity(rig->E);
    rig_run(rig, 2000);
    ASSERT_NEAR(rig_score(rig, 100), 0, 1e-8);
    cr_assert_eq(rig->gains->rejection.E.rows, 1);
    rig_destroy(rig);
}

Test(disturbance, a_memory_too_short_for_the_fits_error_is_lengthened)
{
    for (int seed = 0; seed < 5; seed++) {
        rig_t *rig = rig_cart(seed);
        rig->measurement_noise = 0.01;
        rig->options.disturbance_memory = 1;
        double longest = 0;
        for (int t = 0; t < 2500; t++) {
            rig_run(rig, 1);
            longest = fmax(longest, rig->gains->rejection.memory);
        }
        cr_assert(longest > 1, "seed %d", seed);
        cr_assert(rig_score(rig, 500) < 0.1, "seed %d: %g", seed, rig->error);
        rig_destroy(rig);
    }
}

Test(disturbance, an_output_with_no_gain_at_rest_follows_a_sinusoid_under_noise)
{
    for (int seed = 0; seed < 5; seed++) {
        rig_t *rig = rig_cart(seed);
        rig_set_outputs(rig, MAT(1, 2, 0, 1));
        rig->measurement_noise = 0.01;
        rig_run(rig, 5000);
        double error = rig_score(rig, 500);
        cr_assert(error < 0.02 && rig->peak < 20, "seed %d: %g, peak %g", seed, error, rig->peak);
        rig_destroy(rig);
    }
}
