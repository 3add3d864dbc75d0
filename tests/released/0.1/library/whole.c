/* Calls every function of release 0.1, and fills in every member by position. So a struct that
 * grows stops it compiling under -Wextra -Werror, and one that is read past its end trips ASan.
 *
 * The plant is x+ = 2x + u. With Q = R = 1, P = 2 + sqrt(5), and K is the golden ratio. To hold
 * y = x at v + 1, X = 1, U = -1, and T and u0 are K - 1. */
#include <cotrack/cotrack.h>

#include <stdio.h>
#include <stdlib.h>

static cotrack_error_t error;
static const double zero = 0, one = 1, minus_one = -1, limit = 1000, level = 3;

static void check(cotrack_status_t status)
{
    if (status == COTRACK_OK)
        return;
    fprintf(stderr, "libcotrack %s: %s\n", cotrack_version(), error.text);
    exit(1);
}

static void print(const cotrack_gains_t *shown)
{
    cotrack_gains_t gains = *shown;
    printf("K %.6f P %.6f T %.6f X %.6f U %.6f u0 %.6f sampled %d '%s'\n", *gains.K, *gains.P,
           *gains.T, *gains.X, *gains.U, *gains.u0, gains.samples > 1 && gains.samples < 100,
           gains.message);
}

static void learn(const cotrack_task_t *task)
{
    cotrack_learner_t *learner;
    check(cotrack_learner_new(task, &learner, &error));
    double x = 1;
    for (int t = 0; t < 8; t++) {
        double u = t * t % 5 - 2, next = 2 * x + u;
        check(cotrack_learner_add(learner, &x, &u, &next, &error));
        x = next;
    }
    check(cotrack_learner_solve(learner, &one, &minus_one, &error));
    print(cotrack_learner_gains(learner));
    printf("refused %d\n", (int)cotrack_learner_add(learner, NULL, &x, &x, &error));
    cotrack_learner_destroy(&learner);
}

static void control(const cotrack_task_t *task)
{
    cotrack_observer_options_t hearing = {1, 1, 1, &one, false, 1, 50};
    cotrack_controller_options_t options = {0.2, 7, 0, &limit, &limit, true};
    cotrack_observer_t *observer;
    cotrack_controller_t *controller;
    check(cotrack_observer_new(&hearing, &observer, &error));
    check(cotrack_controller_new(task, &options, &controller, &error));
    double x = 0.1, u;
    for (int t = 0; t < 200; t++) {
        cotrack_estimate_t leader = {t, t, &one, &minus_one, &level, true};
        cotrack_estimate_t mine = *cotrack_observer_estimate(observer);
        check(cotrack_controller_step(controller, &x, &mine, &u, &error));
        cotrack_controller_learn(controller);
        check(cotrack_observer_hear(observer, 0, &leader, &error));
        check(cotrack_observer_step(observer, &error));
        x = 2 * x + u;
    }
    print(cotrack_controller_gains(controller));
    printf("tracking %d y %.6f\n", cotrack_controller_phase(controller) == COTRACK_TRACKING, x);
    cotrack_controller_destroy(&controller);
    cotrack_observer_destroy(&observer);
}

int main(void)
{
    cotrack_task_t task = {1, 1, 1, 1, &one, &zero, &one, &one, &one, &zero};
    learn(&task);
    control(&task);
    return 0;
}
