/* When a controller learns again, and when it does not. */
#include "rig.h"

Test(change, an_exact_plant_that_changes_gets_its_new_optimum)
{
    for (int seed = 0; seed < 24; seed++) {
        rig_t *rig = rig_random(3, 1 + seed % 2, 0.9, seed);
        rig->options.algorithm = seed / 2 % 2;
        rig->options.evaluation = seed >= 16;
        rig->work_ticks = seed % 3;
        rig_run(rig, 200);
        ct_mat_scale(seed / 4 % 2 ? rig->A : rig->B, 0.5);
        rig_run(rig, 800);
        cr_assert_eq(rig_progress(rig).relearned, 1, "seed %d", seed);
        rig_expect_optimal(rig, 1e-7);
        ASSERT_NEAR(rig->error, 0, 1e-6);
        rig_destroy(rig);
    }
}

Test(change, a_reversed_plant_that_pins_its_input_to_a_limit_is_learned_again)
{
    for (int seed = 0; seed < 10; seed++) {
        rig_t *rig = rig_new(MAT(1, 1, 0.5), MAT(1, 1, 1), seed);
        rig_set_leader(rig, MAT(1, 1, 1), MAT(1, 1, -1), MAT(1, 1, 1));
        rig->task.limits.u = ct_bounds_symmetric(rig_keep(rig, MAT(1, 1, 3)), &rig->arena);
        rig->measurement_noise = seed % 2 * 0.01;
        rig_run(rig, 2000);
        ct_mat_scale(rig->B, -1);
        rig_run(rig, 2500);
        cr_assert_eq(rig_progress(rig).relearned, 1, "seed %d", seed);
        cr_assert(rig_score(rig, 100) < 0.02, "seed %d: %g", seed, rig->error);
        rig_destroy(rig);
    }
}

Test(change, an_actuator_that_is_dead_for_a_while_is_waited_for)
{
    for (int ticks = 100; ticks <= 400; ticks += 150) {
        rig_t *rig = rig_new(MAT(1, 1, 0.5), MAT(1, 1, 1), ticks);
        rig->task.limits.u = ct_bounds_symmetric(rig_keep(rig, MAT(1, 1, 5)), &rig->arena);
        rig_run(rig, 100);
        rig->B.data[0] = 0;
        rig_run(rig, ticks);
        cr_assert_eq(ct_controller_phase(rig->controller), CT_PHASE_REFINING, "%s",
                     rig_message(rig));
        rig->B.data[0] = 1;
        rig_run(rig, 4000);
        cr_assert_eq(ct_controller_phase(rig->controller), CT_PHASE_TRACKING, "%s",
                     rig_message(rig));
        ASSERT_NEAR(rig_score(rig, 100), 0, 1e-6);
        rig_destroy(rig);
    }
}

Test(change, a_million_ticks_of_noise_are_no_change)
{
    for (int seed = 0; seed < 2; seed++) {
        rig_t *rig = rig_cart(seed);
        *(seed ? &rig->process_noise : &rig->measurement_noise) = seed ? 0.001 : 0.01;
        cr_assert(rig_score(rig, 1000000) < 0.03);
        cr_assert_eq(rig_progress(rig).relearned, 0);
        rig_destroy(rig);
    }
}

Test(change, pushes_and_new_references_are_no_change)
{
    for (int seed = 0; seed < 10; seed++) {
        rig_t *rig = rig_cart(seed);
        rig->measurement_noise = seed % 2 * 0.01;
        rig_run(rig, 2000);
        for (int length = 1; length < 200; length *= 3) {
            rig->bias.data[1] = 0.2;
            rig_run(rig, length);
            rig->bias.data[1] = 0;
            rig_run(rig, 200);
            rig->F.data[0] *= -1.2;
        }
        rig_run(rig, 500);
        cr_assert_eq(rig_progress(rig).relearned, 0, "seed %d", seed);
        cr_assert(rig_score(rig, 100) < 0.02, "seed %d: %g", seed, rig->error);
        rig_destroy(rig);
    }
}

Test(change, without_relearning_a_reversed_plant_diverges_and_that_is_a_failure)
{
    rig_t *rig = rig_cart(1);
    rig->options.relearn = false;
    rig_run(rig, 100);
    ct_mat_scale(rig->B, -1);
    rig_run(rig, 300);
    cr_assert(rig->peak > 1e6 && rig->peak < 1e50);
    ct_controller_conclude(rig->controller);
    rig_expect_failure(rig, "the state is diverging");
    rig_destroy(rig);
}

Test(change, a_state_that_grows_with_its_reference_is_not_diverging)
{
    rig_t *rig = rig_cart(1);
    rig_set_leader(rig, MAT(1, 1, 1.01), MAT(1, 1, -1), MAT(1, 1, 1));
    rig_run(rig, 2000);
    ct_controller_conclude(rig->controller);
    cr_assert(rig->peak > 1e8);
    rig_expect_optimal(rig, 1e-8);
    rig_destroy(rig);
}

Test(change, a_load_at_the_leaders_frequency_is_cancelled_and_without_relearning_K_stays)
{
    for (int relearn = 0; relearn < 2; relearn++) {
        rig_t *rig = rig_cart(1);
        rig->options.relearn = relearn;
        rig_run(rig, 100);
        for (int t = 0; t < 5000; t++) {
            ct_mat_copy(rig->bias, rig->B);
            ct_mat_scale(rig->bias, 0.5 * rig->v.data[1]);
            rig_run(rig, 1);
        }
        ASSERT_NEAR(rig->error, 0, 1e-8);
        if (!relearn)
            rig_expect_optimal(rig, 1e-8);
        rig_destroy(rig);
    }
}
