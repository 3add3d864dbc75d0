/* The choice of method, and the diagnostics, against `cotrack learn` and the cart's equations. */
#include "allocations.h"
#include "cart.h"
#include "expect.h"
#include "process.h"
#include "scratch.h"

#include <jansson.h>

static const cart_t plain = {.measured = 2};
static const double E[] = {0.96, 0.28, -0.28, 0.96}, F[] = {-1, 0};

#define METHOD(...) ((const cotrack_setting_t[]){__VA_ARGS__, {0}})

/* By the Riccati recursion, for Q = I and R = 1. Returns rho(A - BK), whose modes are real. */
static double expect_optimal(const double *K)
{
    double a = 0, b = 0, d = 0, k0 = 0, k1 = 0; /* P = [a b; b d] */
    for (int i = 0; i < 2000; i++) {
        double h = 1 + 0.25 * d;
        k0 = 0.5 * b / h;
        k1 = 0.5 * (0.1 * b + 0.9 * d) / h;
        d = 1 + 0.01 * a + 0.18 * b + 0.81 * d - h * k1 * k1;
        b = 0.1 * a + 0.9 * b - h * k0 * k1;
        a = 1 + a - h * k0 * k0;
    }
    ASSERT_NEAR(hypot(K[0] - k0, K[1] - k1), 0, 1e-7);
    double trace = 1.9 - 0.5 * k1, determinant = 0.9 - 0.5 * k1 + 0.05 * k0;
    return trace / 2 + sqrt(trace * trace / 4 - determinant);
}

/* `value` is a number, a list or a list of rows. Returns how many numbers it has. */
static int expect_numbers(const double *ours, const json_t *value)
{
    int count = 0;
    cr_assert(json_is_array(value) || json_is_number(value));
    for (size_t i = 0; i < json_array_size(value); i++)
        count += expect_numbers(ours + count, json_array_get(value, i));
    if (json_is_array(value))
        return count;
    ASSERT_NEAR(*ours, json_number_value(value), 1e-9 * (1 + fabs(*ours)));
    return 1;
}

static void expect_as_printed(const cotrack_gains_t *gains, const process_t *learn)
{
    json_t *all = json_loads(process_out(learn), 0, NULL);
    const json_t *inner = json_object_get(all, "diagnostics"),
                 *model = json_object_get(all, "model");
    const cotrack_diagnostics_t *found = gains->diagnostics;
#define EXPECT(object, key)                                                                        \
    expect_numbers(&(double){(double)found->key}, json_object_get(object, #key))
    EXPECT(all, stabilizing_iterations);
    EXPECT(all, improving_iterations);
    EXPECT(all, regulator_iterations);
    EXPECT(inner, rank);
    EXPECT(inner, full_rank);
    EXPECT(inner, condition);
    EXPECT(inner, residual);
    EXPECT(inner, rho);
    cr_assert_eq(expect_numbers(found->gamma, json_object_get(all, "gamma")), found->discounts);
    cr_assert_eq(found->instruments, json_is_true(json_object_get(inner, "instruments")));
    expect_numbers(found->noise, json_object_get(json_object_get(all, "fit"), "noise"));
    expect_numbers(gains->K, json_object_get(all, "K"));
    expect_numbers(gains->T, json_object_get(all, "T"));
    expect_numbers(gains->model->A, json_object_get(model, "A"));
    expect_numbers(gains->model->B, json_object_get(model, "B"));
    expect_numbers(gains->model->c, json_object_get(model, "c"));
    json_decref(all);
}

/* Learns with the library and with the command. The method's settings must all be words. */
static cotrack_learner_t *learn_both_ways(cart_t cart, const cotrack_setting_t *method, int samples)
{
    cotrack_task_t task = cart_task(&cart);
    cotrack_learner_t *learner;
    OK(cotrack_learner_new_with_method(&task, method, &learner, &error));
    const char *log = scratch_write("log.csv", cart_log(learner, cart, samples));
    long before = allocations();
    cotrack_status_t status = cotrack_learner_solve(learner, E, F, &error);
    long made = allocations() - before;
    cr_assert(status == COTRACK_OK && made == 0, "%s", error.text);
    const char *argv[16] = {
        COTRACK, "learn", log, "--json", "--C=1 0", "--E=[0.96 0.28; -0.28 0.96]", "--F=-1 0"};
    for (int i = 0; method[i].key; i++)
        argv[7 + i] = TEXT("--%s=%s", method[i].key, method[i].word);
    expect_as_printed(cotrack_learner_gains(learner), process_expect(process_start(argv), 0));
    return learner;
}

Test(method, each_one_gives_the_optimal_gain_and_the_commands_diagnostics)
{
    const char *const steps[] = {"spectral", "scheme1", "scheme2"};
    for (int i = 0; i < 24; i++) {
        cotrack_learner_t *learner = learn_both_ways(
            plain,
            METHOD({"algorithm", i & 1 ? "q-learning" : "spi", 0},
                   {"evaluation", i & 2 ? "regression" : "factored", 0},
                   {"regulator", i & 4 ? "gradient" : "direct", 0}, {"step", steps[i / 8], 0}),
            60);
        const cotrack_gains_t *gains = cotrack_learner_gains(learner);
        ASSERT_NEAR(gains->diagnostics->rho, expect_optimal(gains->K), 1e-7);
        cotrack_learner_destroy(&learner);
    }
}

Test(method, the_model_shows_a_delay_and_a_load_in_the_plants_own_terms)
{
    cart_t cart = {.measured = 2, .delay = 1, .load = 0.4};
    for (int noisy = 0; noisy < 2; noisy++) {
        cart.noise = noisy * 0.01;
        cotrack_learner_t *learner = learn_both_ways(cart, METHOD({"history", "auto", 0}), 400);
        const cotrack_gains_t *gains = cotrack_learner_gains(learner);
        const double *B = gains->model->B + gains->history; /* The speed's row. */
        ASSERT_NEAR(hypot(B[0], B[1] - 0.5), 0, 1e-8 + cart.noise);
        cr_assert_eq(gains->diagnostics->noise[0] > 0, noisy);
        cr_assert_eq(*gains->diagnostics->accuracy != '\0', noisy);
        cotrack_learner_destroy(&learner);
    }
}

Test(method, a_controller_runs_the_papers_regression_with_sinusoids)
{
    cart_t cart = plain;
    cotrack_task_t task = cart_task(&cart);
    cotrack_controller_t *controller;
    const cotrack_setting_t *method = METHOD(
        {"evaluation", "regression", 0}, {"regulator", "gradient", 0}, {"step", "scheme1", 0},
        {"beta.first", NULL, 0.25}, {"samples", NULL, 40}, {"start", NULL, 5},
        {"relearn", "false", 0}, {"exploration.amplitude", NULL, 2}, {"exploration.sin", NULL, 0.7},
        {"exploration.cos", NULL, 1.3}, {"exploration.sin", NULL, 2.1});
    OK(cotrack_controller_new_with_method(&task, &(cotrack_controller_options_t){.samples = 99},
                                          NULL, method, &controller, &error));
    cart_follow(controller, &cart, 5);
    cr_assert_eq(cotrack_controller_phase(controller), COTRACK_WAITING);
    cart_follow(controller, &cart, 1);
    ASSERT_NEAR(cart.pending[0], 2 * (sin(5 * 0.7) + cos(5 * 1.3) + sin(5 * 2.1)), 1e-12);
    cart_follow(controller, &cart, 400);
    ASSERT_NEAR(cart_follow(controller, &cart, 50), 0, 1e-6);
    const cotrack_gains_t *gains = cotrack_controller_gains(controller);
    expect_optimal(gains->K);
    cr_assert(gains->samples == 40 && gains->diagnostics->regulator_iterations > 0);
    ASSERT_NEAR(gains->diagnostics->gamma[0], 0.25, 1e-3);
    cotrack_controller_destroy(&controller);
}

Test(method, a_regression_that_is_full_says_so)
{
    cotrack_learner_t *learner;
    OK(cotrack_learner_new_with_method(
        &(cotrack_task_t){.states = 2, .inputs = 1},
        METHOD({"evaluation", "regression", 0}, {"samples", NULL, 300}), &learner, &error));
    cart_log(learner, plain, 300);
    cr_assert_eq(cotrack_learner_add(learner, E, E, E, &error), COTRACK_ERROR_INPUT);
    ASSERT_CONTAINS(error.text, "room for 300 samples");
    cotrack_learner_destroy(&learner);
}

Test(method, a_wrong_setting_is_named)
{
    static const struct {
        cotrack_setting_t setting;
        const char *message;
    } cases[] = {
        {{"algoritm", "spi", 0}, "no setting `algoritm`; it has algorithm, evaluation,"},
        {{"beta", NULL, 0.5}, "beta.first, beta.step"},
        {{"step.first", NULL, 0.5}, "no setting `step.first`"},
        {{"K0", NULL, 1}, "no setting `K0`"},
        {{"", NULL, 1}, "no setting ``"},
        {{"algorithm", "sarsa", 0}, "expected spi or q-learning, not the word 'sarsa'"},
        {{"regulator", NULL, 1}, "expected direct or gradient, not 1"},
        {{"tolerance", "auto", 0}, "tolerance: expected a number above 0, not the word"},
        {{"tolerance", NULL, INFINITY}, "tolerance: expected"},
        {{"alpha0", NULL, NAN}, "alpha0: expected"},
        {{"samples", NULL, 2.5}, "samples: expected a whole number"},
        {{"samples", NULL, 1e300}, "samples: expected a whole number"},
        {{"history", NULL, 200}, "history must be from 1 to 170"},
        {{"relearn", NULL, 0}, "expected false or true"},
        {{"exploration.sin", NULL, NAN}, "expected a finite number"},
    };
    cotrack_task_t task = cart_task(&plain);
    for (int i = 0; i < CT_COUNT(cases); i++) {
        cotrack_learner_t *learner;
        cr_assert_eq(
            cotrack_learner_new_with_method(&task, METHOD(cases[i].setting), &learner, &error),
            COTRACK_ERROR_INPUT, "case %d", i);
        ASSERT_CONTAINS(error.text, cases[i].message);
        cr_assert_null(learner);
    }
}
