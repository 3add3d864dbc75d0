/* The learner on its own, fed as from a recorded log. */
#include "learner.h"
#include "random.h"
#include "rig.h"

static ct_error_t error;

typedef struct {
    int samples;
    ct_mat_t K;       /* The feedback under which the log was recorded, if any. */
    double noise;     /* On the measured state. */
    double precision; /* Relative, as when numbers are printed with few digits. */
} log_t;

static void measure(const rig_t *rig, log_t log, uint64_t key, double *x)
{
    for (int i = 0; i < rig->task.n; i++)
        x[i] = rig->x.data[i] + (log.noise + log.precision * rig->x.data[i]) *
                                    ct_random_normal(ct_random_derive(key, i));
}

static ct_learner_t *read_log(rig_t *rig, log_t log)
{
    ct_learner_t *learner = NULL;
    ASSERT_OK(ct_learner_new(&rig->task, &rig->options, &learner, &error), error);
    ct_mat_t x = rig_keep(rig, rig->x), next = rig_keep(rig, x),
             u = rig_normal(rig, rig->task.m, 1);
    uint64_t key = rig->seed;
    for (int t = 0; t < log.samples; t++) {
        for (int j = 0; j < u.rows; j++)
            u.data[j] = ct_random_normal(key = ct_random_derive(key, 1000));
        if (log.K.data)
            ct_mat_apply_add(u.data, -1, log.K, x.data);
        ct_mat_apply(next.data, rig->A, rig->x.data);
        ct_mat_apply_add(next.data, 1, rig->B, u.data);
        ct_mat_copy(rig->x, next);
        measure(rig, log, key, next.data);
        ct_learner_add(
            learner, &(ct_sample_t){.x = x.data, .u = u.data, .next = next.data, .follows = t > 0});
        ct_mat_copy(x, next);
    }
    rig->gains = ct_learner_gains(learner);
    return learner;
}

static void finish(rig_t *rig, ct_learner_t *learner)
{
    ct_learner_destroy(&learner);
    rig_destroy(rig);
}

Test(learner, n_plus_m_samples_are_enough)
{
    rig_t *rig = rig_random(6, 2, 1.1, 1);
    ct_learner_t *learner = read_log(rig, (log_t){.samples = 8});
    cr_assert_eq(ct_learner_regulate(learner, rig->E, rig->F, &error), CT_ERR_INPUT);
    ASSERT_OK(ct_learner_learn(learner, &error), error);
    ASSERT_OK(ct_learner_regulate(learner, rig->E, rig->F, &error), error);
    ASSERT_NEAR(rig_gain_error(rig), 0, 1e-9);
    ASSERT_NEAR(rig_regulator_miss(rig), 0, 1e-9);
    cr_assert_eq(rig->gains->diagnostics.rank, 8);
    finish(rig, learner);
}

Test(learner, fewer_are_refused)
{
    for (int samples = 0; samples < 8; samples++) {
        rig_t *rig = rig_random(6, 2, 1.1, 1);
        ct_learner_t *learner = read_log(rig, (log_t){.samples = samples});
        cr_assert_eq(ct_learner_learn(learner, &error), CT_ERR_NUMERIC);
        ASSERT_CONTAINS(error.text, "too little excitation");
        cr_assert_null(rig->gains->K.data);
        finish(rig, learner);
    }
}

Test(learner, needs_no_output_or_leader)
{
    for (int k = 0; k < 4; k++) {
        rig_t *rig = rig_random(3, 1, 0.9, k);
        ct_task_t task = rig->task;
        rig->task = (ct_task_t){.n = 3, .m = 1, .Q = task.Q, .R = task.R};
        rig->options.algorithm = k % 2;
        rig->options.evaluation = k / 2;
        ct_learner_t *learner = read_log(rig, (log_t){.samples = 1000});
        ASSERT_OK(ct_learner_learn(learner, &error), error);
        ASSERT_NEAR(rig_gain_error(rig), 0, 1e-9);
        finish(rig, learner);
    }
}

Test(learner, a_noisy_closed_loop_log_needs_no_probe)
{
    rig_t *rig = rig_paper(1);
    ct_learner_t *learner =
        read_log(rig, (log_t){.samples = 100000, .K = MAT(1, 2, -0.7, -0.1), .noise = 0.3});
    ASSERT_OK(ct_learner_learn(learner, &error), error);
    cr_assert(rig->gains->diagnostics.instruments);
    ASSERT_NEAR(rig_gain_error(rig), 0, 0.01);
    finish(rig, learner);
}

Test(learner, a_log_that_runs_away_is_learned_from_its_start)
{
    for (int k = 0; k < 20; k++) {
        rig_t *rig = rig_random(3, 1, 1.2, k);
        double precision = k % 2 ? 1e-7 : 0;
        ct_learner_t *learner =
            read_log(rig, (log_t){.samples = k < 10 ? 200 : 1000, .precision = precision});
        ASSERT_OK(ct_learner_learn(learner, &error), error);
        ASSERT_NEAR(rig_gain_error(rig), 0, 1e-10 + 1e3 * precision);
        /* Errors that grow with the state are still noise, and no cause for a larger estimate. */
        ASSERT_NEAR(rig->gains->diagnostics.gain_error, 0, 1e-10 + 1e3 * precision);
        finish(rig, learner);
    }
}

static void expect_refusal(rig_t *rig, const char *cause)
{
    ct_learner_t *learner = NULL;
    cr_assert_eq(ct_learner_new(&rig->task, &rig->options, &learner, &error), CT_ERR_INPUT);
    cr_assert_null(learner);
    ASSERT_CONTAINS(error.text, cause);
    rig_destroy(rig);
}

Test(learner, a_wrong_task_is_refused)
{
    rig_t *rig = rig_paper(1);
    rig->task.R.data[0] = 0;
    expect_refusal(rig, "R must be positive definite");
    rig = rig_paper(1);
    rig->task.Q.data[0] = -1;
    expect_refusal(rig, "Q must be positive semidefinite");
    rig = rig_paper(1);
    rig->options.K0 = rig->task.Q;
    expect_refusal(rig, "K0 must be a finite 1 x 2 matrix");
    rig = rig_random(40, 1, 1, 1);
    rig->options.evaluation = CT_EVALUATION_REGRESSION;
    expect_refusal(rig, "limited to 40");
}
