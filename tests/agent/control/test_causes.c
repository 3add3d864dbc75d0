/* Whatever keeps a controller from the right gain is named. */
#include "linalg.h"
#include "rig.h"

static void expect_cause(rig_t *rig, const char *cause)
{
    rig_learn(rig);
    rig_run(rig, 1);
    rig_expect_failure(rig, cause);
    rig_destroy(rig);
}

/* Restates the problem in random orthogonal coordinates, where no zero is exact. */
static void mix_states(rig_t *rig)
{
    int n = rig->task.n;
    ct_work_t work = ct_work_new(&rig->arena, 2 * ct_work_size(n + rig->task.m));
    ct_mat_t V = rig_normal(rig, n, n), T = rig_normal(rig, n, n);
    cr_assert_eq(ct_mat_schur(T, V, T, work), CT_OK);
    ct_mat_tmul(rig->A, V, ct_work_mul(&work, rig->A, V));
    ct_mat_tmul(rig->task.Q, V, ct_work_mul(&work, rig->task.Q, V));
    rig->B = ct_work_tmul(&work, V, rig->B);
}

Test(causes, an_unreached_mode_is_named_with_its_modulus)
{
    for (int method = 0; method < 12; method++) {
        rig_t *rig = rig_new(MAT(2, 2, 0.5, 0, 0, 1.2), MAT(2, 1, 1, 0), method);
        ct_mat_fill(rig->x, 1);
        rig->options.algorithm = method % 2;
        rig->options.evaluation = method / 2 % 2;
        rig->options.step = method / 4;
        expect_cause(rig, "does not reach an unstable mode of modulus 1.2,");
    }
}

Test(causes, an_unreached_mode_is_found_in_any_coordinates)
{
    const double moduli[] = {1, 1.01, 1.3, 2.5};
    const char *texts[] = {"modulus 1,", "modulus 1.01,", "modulus 1.3,", "modulus 2.5,"};
    for (int seed = 0; seed < 200; seed++) {
        int n = 3 + seed % 5, hidden = 1 + seed / 4 % 2;
        double r = moduli[seed % 4];
        rig_t *rig = rig_random(n, 1 + seed % 3, 0.9, seed);
        ct_mat_fill(ct_mat_rows(rig->A, 0, hidden), 0);
        ct_mat_fill(ct_mat_rows(rig->B, 0, hidden), 0);
        ct_mat_copy(ct_mat_block(rig->A, 0, 0, hidden, hidden),
                    hidden == 1 ? MAT(1, 1, r) : MAT(2, 2, 0.6 * r, 0.8 * r, -0.8 * r, 0.6 * r));
        mix_states(rig);
        ct_error_t error;
        ct_model_t model = rig_model(rig);
        cr_assert_eq(ct_model_check_stabilizable(&model, &error), CT_ERR_NUMERIC, "seed %d", seed);
        expect_cause(rig, texts[seed % 4]);
    }
}

Test(causes, an_unreached_mode_under_noise_is_never_passed_over)
{
    for (int seed = 0; seed < 40; seed++) {
        rig_t *rig = rig_new(MAT(2, 2, 0.5, 0, 0, seed % 2 ? 1.2 : 1.05), MAT(2, 1, 1, 0), seed);
        ct_mat_fill(rig->x, 1);
        *(seed % 4 < 2 ? &rig->measurement_noise : &rig->process_noise) = 1e-3;
        rig_learn(rig);
        ASSERT_CONTAINS(rig_message(rig), seed % 2 ? "modulus 1.2" : "modulus 1.0");
        rig_destroy(rig);
    }
}

Test(causes, a_marginal_mode_that_q_does_not_see_is_named)
{
    for (int method = 0; method < 12; method++) {
        rig_t *rig = rig_new(MAT(2, 2, 1, 1, 0, 1), MAT(2, 1, 0, 1), method);
        rig->task.Q.data[0] = 0;
        rig->options.algorithm = method % 2;
        rig->options.evaluation = method / 2 % 2;
        rig->options.step = method / 4;
        expect_cause(rig, "Q does not see");
    }
}

Test(causes, an_unseen_mode_is_found_in_any_coordinates)
{
    ct_mat_t modes[] = {MAT(1, 1, 1), MAT(1, 1, -1), MAT(2, 2, 0.6, 0.8, -0.8, 0.6),
                        MAT(2, 2, 1, 1, 0, 1)};
    for (int seed = 0; seed < 200; seed++) {
        ct_mat_t mode = modes[seed % 4];
        rig_t *rig = rig_random(3 + seed % 5, 1 + seed % 3, 0.9, seed);
        ct_mat_fill(ct_mat_cols(rig->A, 0, mode.cols), 0);
        ct_mat_fill(ct_mat_cols(rig->task.Q, 0, mode.cols), 0);
        ct_mat_copy(ct_mat_block(rig->A, 0, 0, mode.rows, mode.cols), mode);
        if (seed >= 100)
            mix_states(rig);
        expect_cause(rig, "Q does not see");
    }
}

Test(causes, too_little_excitation_is_named)
{
    for (int k = 0; k < 8; k++) {
        rig_t *rig = rig_paper(1);
        rig->options.evaluation = k % 2;
        rig->options.exploration.amplitude = 0;
        if (k & 2)
            rig->options.K0 = rig_keep(rig, MAT(1, 2, -0.5, 0.1));
        if (k & 4)
            ct_mat_fill(rig->x, 0);
        expect_cause(rig, "too little excitation");
    }
}

Test(causes, a_regression_that_never_reaches_its_rank_fails)
{
    rig_t *rig = rig_random(6, 1, 0.3, 1);
    rig_use_paper_options(rig, CT_ALGORITHM_Q_LEARNING);
    rig->options.start = 100;
    rig_run(rig, 100);
    expect_cause(rig, "too little excitation");
}

Test(causes, a_direction_never_visited_makes_the_gain_doubtful)
{
    rig_t *rig = rig_new(MAT(2, 2, 1.2, 1, 0, 0.5), MAT(2, 1, 1, 0), 1);
    ct_mat_fill(rig->x, 0);
    rig_run(rig, 250);
    ASSERT_CONTAINS(rig_message(rig), "rank 2 of 3");
    ASSERT_NEAR(rig->gains->K.data[0], 0.793528, 1e-6);
    ASSERT_NEAR(rig->error, 0, 1e-9);
    cr_assert_eq(rig->gains->samples, 150);
    cr_assert_lt(rig->peak, 10);
    rig_destroy(rig);
}

static rig_t *with_zero_at_leader(uint64_t seed)
{
    rig_t *rig = rig_new(MAT(3, 3, 0, 1, 0, 0, 0, 1, 0.1, -0.2, 0.3), MAT(3, 1, 0, 0, 1), seed);
    rig_set_outputs(rig, MAT(1, 3, 1, -2 * cos(0.3), 1));
    return rig;
}

Test(causes, a_zero_at_a_leader_mode_is_named)
{
    for (int seed = 0; seed < 100; seed++) {
        rig_t *rig = with_zero_at_leader(seed);
        rig->options.regulator = seed % 2;
        expect_cause(rig, "a zero at one of the leader's modes");
    }
}

Test(causes, a_zero_under_noise_is_never_passed_over)
{
    for (int seed = 0; seed < 20; seed++) {
        rig_t *rig = with_zero_at_leader(seed);
        rig->measurement_noise = 1e-4;
        rig_learn(rig);
        ASSERT_CONTAINS(rig_message(rig), "one of the leader's modes");
        rig_destroy(rig);
    }
}

Test(causes, an_estimate_that_is_unsolvable_in_passing_is_waited_out)
{
    rig_t *rig = with_zero_at_leader(1);
    rig->settled = false;
    rig_run(rig, 100);
    cr_assert_eq(ct_controller_phase(rig->controller), CT_PHASE_TRACKING);
    cr_assert_eq(rig->regulations, 0);
    ct_mat_identity(rig->E);
    rig->settled = true;
    rig_run(rig, 100);
    rig_expect_optimal(rig, 1e-9);
    ASSERT_NEAR(rig->error, 0, 1e-9);
    rig_destroy(rig);
}

Test(causes, an_offset_against_a_zero_at_one_is_named)
{
    rig_t *rig = rig_new(MAT(2, 2, 0, 1, 0, 0), MAT(2, 1, 0, 1), 1);
    rig_set_outputs(rig, MAT(1, 2, -1, 1));
    rig->task.offset = rig_keep(rig, MAT(1, 1, 1));
    expect_cause(rig, "for the offset");
}

Test(causes, more_outputs_than_inputs_are_named_unless_they_agree)
{
    rig_t *rig = rig_paper(1);
    rig_set_outputs(rig, MAT(2, 2, 1, 0, 0, 1));
    expect_cause(rig, "more outputs (2) than inputs (1)");

    rig = rig_paper(1);
    rig_set_outputs(rig, MAT(2, 2, 1, 0, 0, 1));
    ct_mat_copy(rig->F, MAT(2, 2, -1, 0, -cos(0.3), -sin(0.3)));
    rig_learn(rig);
    rig_expect_optimal(rig, 1e-9);
    rig_destroy(rig);
}

Test(causes, a_state_that_overflows_is_named)
{
    rig_t *rig = rig_new(MAT(1, 1, 1e3), MAT(1, 1, 1), 1);
    rig->options.start = 60;
    rig_learn(rig);
    ASSERT_CONTAINS(rig_message(rig), "try a K0");
    expect_cause(rig, "ran away");
}

static void expect_cause_but_not_K0(rig_t *rig, const char *cause)
{
    rig_expect_failure(rig, cause);
    cr_expect_null(strstr(rig_message(rig), "K0"), "%s", rig_message(rig));
    rig_destroy(rig);
}

Test(causes, a_state_that_follows_a_growing_estimate_blames_the_estimate)
{
    for (int settled = 0; settled < 2; settled++) {
        rig_t *rig = rig_cart(1);
        rig_run(rig, 100);
        ct_mat_scale(rig->E, 1.5);
        rig->settled = settled;
        rig_run(rig, 700);
        cr_expect_eq(strstr(rig_message(rig), "`mu`") != NULL, !settled, "%s", rig_message(rig));
        expect_cause_but_not_K0(rig, "following its estimate of the leader");
    }
}

/* The cart, with an input that acts a tick late. */
static void step_late(const rig_t *rig, double *next, const double *u)
{
    static double last;
    ct_mat_apply(next, rig->A, rig->x.data);
    ct_mat_apply_add(next, rig->tick > 0, rig->B, &last);
    last = u[0];
}

Test(causes, a_delay_that_makes_the_state_run_away_is_told_the_remedy_that_works)
{
    for (int advised = 0; advised < 2; advised++) {
        rig_t *rig = rig_cart(1);
        rig->A.data[0] = 1.2;
        rig->step = step_late;
        rig->options.history = advised ? CT_AUTO : 1;
        rig_run(rig, 1000);
        if (advised) {
            ASSERT_NEAR(rig->error, 0, 1e-6);
            rig_destroy(rig);
        } else {
            expect_cause_but_not_K0(rig, "a state that is not measured, try `history: auto`");
        }
    }
}

Test(causes, an_input_that_has_moved_nothing_may_only_be_late)
{
    rig_t *rig = rig_new(MAT(1, 1, 1.2), MAT(1, 1, 0), 1);
    expect_cause(rig, "or it acts later");
}

Test(causes, a_state_past_its_limit_stops_the_exploration)
{
    rig_t *rig = rig_random(6, 1, 3, 1);
    rig->task.limits.x =
        ct_bounds_symmetric(rig_keep(rig, MAT(6, 1, 50, 50, 50, 50, 50, 50)), &rig->arena);
    rig_learn(rig);
    rig_expect_failure(rig, "its limit is 50");
    ASSERT_NEAR(rig->u.data[0], 0, 0);
    rig_destroy(rig);
}

Test(causes, a_run_that_is_too_short_says_what_it_lacked)
{
    rig_t *rig = rig_paper(1);
    rig->options.samples = 100;
    rig_run(rig, 51);
    ct_controller_conclude(rig->controller);
    rig_expect_failure(rig, "after 50 samples");
    ct_controller_fail(rig->controller, "a later cause");
    rig_expect_failure(rig, "after 50 samples");
    rig_destroy(rig);
}

Test(causes, a_scheme_that_crawls_is_stopped)
{
    rig_t *rig = rig_paper(1);
    rig->options.step = CT_STEP_SCHEME1;
    rig->options.step_fraction = 1e-6;
    expect_cause(rig, "`step: spectral`");
}
