/* libcotrack through its public header. No matrix here is symmetric or square by chance, so that
 * a mix-up of rows and columns shows. */
#include "allocations.h"
#include "expect.h"
#include "process.h"

#include <cotrack/cotrack.h>
#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>

enum { N = 3, M = 2, P = 2, Q = 2 };
static const double A[N * N] = {1.1, 0.5, 0, 0, 0.9, 0.4, 0.2, 0, 0.7};
static const double B[N * M] = {1, 0.3, 0, 1, 0.5, 0};
static const double C[P * N] = {1, 0, 0.5, 0, 1, 0};
static const double E[Q * Q] = {0.96, 0.28, -0.28, 0.96}, F[P * Q] = {-1, 0.5, 0, -2};
static const double offset[P] = {0.5, -1};
static const double weights[N * N] = {2, 1, 0, 1, 3, 0, 0, 0, 1};
/* From SciPy's solve_discrete_are. */
static const double optimal[M * N] = {0.682132601805, 0.237550690711, 0.137801205917,
                                      0.160617008053, 0.743521849724, 0.228486978059};
static const cotrack_task_t task = {N, M, P, Q, .C = C, .Q = weights, .offset = offset};

static cotrack_error_t error;
#define OK(call) cr_assert((call) == COTRACK_OK, "%s", error.text)

/* y += Wx, for W by rows. */
static void add_product(double *y, const double *W, const double *x, int rows, int cols)
{
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < cols; j++)
            y[i] += W[i * cols + j] * x[j];
}

typedef struct {
    int64_t tick;
    double x[N], v[Q];
} world_t;

static const world_t start = {.x = {1, -1, 0.5}, .v = {1, 0}};

static world_t after(world_t world, const double *u)
{
    world_t next = {.tick = world.tick + 1};
    add_product(next.x, A, world.x, N, N);
    add_product(next.x, B, u, N, M);
    add_product(next.v, E, world.v, Q, Q);
    return next;
}

static cotrack_estimate_t leader_of(const world_t *world)
{
    return (cotrack_estimate_t){world->tick, world->tick, E, F, world->v, true};
}

static void expect_tracking(world_t world, const cotrack_gains_t *gains)
{
    cr_assert_str_empty(gains->message);
    for (int i = 0; i < M * N; i++)
        ASSERT_NEAR(gains->K[i], optimal[i], 1e-8);
    double miss[P] = {-offset[0], -offset[1]};
    add_product(miss, C, world.x, P, N);
    add_product(miss, F, world.v, P, Q);
    ASSERT_NEAR(hypot(miss[0], miss[1]), 0, 1e-8);
}

Test(library, a_learners_gains_are_optimal_and_track_without_allocating)
{
    cotrack_learner_t *learner;
    OK(cotrack_learner_new(&task, &learner, &error));
    const cotrack_gains_t *gains = cotrack_learner_gains(learner);
    cr_assert_eq(cotrack_learner_solve(learner, E, F, &error), COTRACK_ERROR_NUMERIC);
    cr_assert(!gains->K && *gains->message);

    long before = allocations();
    world_t world = start;
    bool sound = true;
    for (int t = 0; t < 20; t++) {
        double u[M] = {sin(t * t), cos(3 * t * t)};
        world_t next = after(world, u);
        sound &= cotrack_learner_add(learner, world.x, u, next.x, &error) == COTRACK_OK;
        world = next;
    }
    sound &= cotrack_learner_solve(learner, E, F, &error) == COTRACK_OK;
    long made = allocations() - before;
    cr_assert(sound, "%s", error.text);
    cr_assert_eq(made, 0);
    cr_assert_eq(gains->samples, 20);

    for (int t = 0; t < 200; t++) {
        double u[M] = {gains->u0[0], gains->u0[1]};
        add_product(u, gains->K, (double[]){-world.x[0], -world.x[1], -world.x[2]}, M, N);
        add_product(u, gains->T, world.v, M, Q);
        world = after(world, u);
    }
    expect_tracking(world, gains);
    cotrack_learner_destroy(&learner);
}

Test(library, a_controller_for_a_rig_cancels_a_load_and_learns_a_change_without_allocating)
{
    const double u_min[M] = {-8, -9}, u_max[M] = {12, INFINITY},
                 x_max[N] = {INFINITY, 2.5, INFINITY};
    cotrack_rig_t rig = {.u_min = u_min, .u_max = u_max, .x_max = x_max};
    cotrack_controller_t *controller;
    OK(cotrack_controller_new_for_rig(&task, NULL, &rig, &controller, &error));
    const cotrack_progress_t *progress = cotrack_controller_progress(controller);
    const cotrack_gains_t *gains = cotrack_controller_gains(controller);
    long before = allocations();
    world_t world = start, loaded = start;
    double disturbance = 0;
    bool sound = true;
    for (int t = 0; t < 4000; t++) {
        if (t == 1500) {
            loaded = world;
            disturbance = progress->disturbance[0];
            sound &= progress->relearned == 0;
        }
        double u[M];
        cotrack_estimate_t leader = leader_of(&world);
        sound &= cotrack_controller_step(controller, world.x, &leader, u, &error) == COTRACK_OK;
        sound &= u[0] >= -8 && u[0] <= 12 && u[1] >= -9;
        u[0] *= t < 1500 ? 1 : 0.5;
        world = after(world, u);
        world.x[0] += t < 100 ? 0 : 0.3;
    }
    long made = allocations() - before;
    cr_assert(sound && made == 0, "%ld allocations; %s", made, error.text);
    ASSERT_NEAR(disturbance, 0.3, 1e-9);
    ASSERT_NEAR(loaded.x[1] - 2 * loaded.v[1], offset[1], 1e-9);
    ASSERT_NEAR(world.x[1] - 2 * world.v[1], offset[1], 1e-9);
    cr_assert(progress->following && progress->relearned == 1 && gains->usable);
    for (int i = 0; i < N; i++) {
        ASSERT_NEAR(gains->A[i * N + 1], A[i * N + 1], 1e-9);
        ASSERT_NEAR(gains->B[i * M], B[i * M] / 2, 1e-9);
        ASSERT_NEAR(gains->c[i], i == 0 ? 0.3 : 0, 1e-9);
    }
    cotrack_controller_destroy(&controller);

    rig.u_max = (double[]){-9, 0};
    cr_assert_eq(cotrack_controller_new_for_rig(&task, NULL, &rig, &controller, &error),
                 COTRACK_ERROR_INPUT);
    ASSERT_CONTAINS(error.text, "the limits on u1 leave it no value");
}

Test(library, a_learner_needs_no_leader_for_K)
{
    cotrack_learner_t *learner;
    OK(cotrack_learner_new(&(cotrack_task_t){.states = 1, .inputs = 1}, &learner, &error));
    OK(cotrack_learner_add(learner, (double[]){1}, (double[]){0}, (double[]){1}, &error));
    OK(cotrack_learner_add(learner, (double[]){5}, (double[]){2}, (double[]){7}, &error));
    OK(cotrack_learner_add(learner, (double[]){7}, (double[]){-4}, (double[]){3}, &error));
    OK(cotrack_learner_solve(learner, NULL, NULL, &error));
    ASSERT_NEAR(cotrack_learner_gains(learner)->K[0], (sqrt(5) - 1) / 2, 1e-12);
    cr_assert_null(cotrack_learner_gains(learner)->T);
    cr_assert_eq(cotrack_learner_solve(learner, E, F, &error), COTRACK_ERROR_INPUT);
    cotrack_learner_destroy(&learner);
}

Test(library, a_controller_two_hops_from_the_leader_tracks_without_allocating)
{
    cotrack_observer_options_t options = {.outputs = P, .leader_states = Q, .neighbours = 1};
    cotrack_observer_t *near, *far;
    cotrack_controller_t *controller;
    long at_first = allocations();
    cotrack_status_t status = cotrack_controller_new(&task, NULL, &controller, &error);
    bool counted = allocations() > at_first;
    cr_assert(status == COTRACK_OK && counted);
    OK(cotrack_observer_new(&options, &near, &error));
    OK(cotrack_observer_new(&options, &far, &error));

    long before = allocations();
    world_t world = start;
    bool sound = true;
    while (sound && world.tick < 400) {
        double u[M] = {0};
        cotrack_estimate_t leader = leader_of(&world);
        sound = !cotrack_controller_step(controller, world.x, cotrack_observer_estimate(far), u,
                                         &error) &&
                !cotrack_observer_hear(far, 0, cotrack_observer_estimate(near), &error) &&
                (world.tick % 3 == 1 || !cotrack_observer_hear(near, 0, &leader, &error)) &&
                !cotrack_observer_step(near, &error) && !cotrack_observer_step(far, &error);
        world = after(world, u);
    }
    long made = allocations() - before;
    cr_assert(sound, "%s", error.text);
    cr_assert_eq(made, 0);
    cr_assert_eq(cotrack_controller_phase(controller), COTRACK_TRACKING);
    expect_tracking(world, cotrack_controller_gains(controller));
    cotrack_controller_destroy(&controller);
    cotrack_observer_destroy(&near);
    cotrack_observer_destroy(&far);
}

static world_t step(cotrack_controller_t *controller, world_t world)
{
    double u[M];
    cotrack_estimate_t leader = leader_of(&world);
    OK(cotrack_controller_step(controller, world.x, &leader, u, &error));
    return after(world, u);
}

Test(library, a_refused_state_and_a_skipped_tick_are_not_learned_from)
{
    cotrack_controller_t *controller;
    OK(cotrack_controller_new(&task, NULL, &controller, &error));
    world_t world = step(controller, step(controller, start));
    cotrack_estimate_t leader = leader_of(&world);
    double u[M] = {3, 4};
    cr_assert_eq(cotrack_controller_step(controller, (double[N]){0, NAN}, &leader, u, &error),
                 COTRACK_ERROR_INPUT);
    cr_assert_str_eq(error.text, "x[1] is not finite");
    cr_assert(u[0] == 3 && u[1] == 4);
    for (world = after(world, u); world.tick < 400;)
        world = step(controller, world);
    expect_tracking(world, cotrack_controller_gains(controller));
    cr_assert_eq(cotrack_controller_step(controller, world.x, &leader, u, NULL),
                 COTRACK_ERROR_INPUT);
    cotrack_controller_destroy(&controller);
}

static atomic_bool stopping;
static atomic_long rounds;

static void *learn_until_stopped(void *controller)
{
    for (; !stopping; rounds++)
        if (!cotrack_controller_learn(controller))
            sched_yield();
    return NULL;
}

Test(library, learning_apart_happens_only_on_the_other_thread)
{
    cotrack_controller_t *controller;
    cotrack_controller_options_t options = {.learns_apart = true};
    OK(cotrack_controller_new(&task, &options, &controller, &error));
    world_t world = start;
    while (world.tick < 12)
        world = step(controller, world);
    cr_assert_null(cotrack_controller_gains(controller)->K);

    pthread_t thread;
    cr_assert_eq(pthread_create(&thread, NULL, learn_until_stopped, controller), 0);
    while (world.tick < 400) {
        long seen = rounds;
        for (int i = 0; i < 4; i++)
            world = step(controller, world);
        WAIT_UNTIL(30, rounds > seen);
    }
    stopping = true;
    pthread_join(thread, NULL);
    expect_tracking(world, cotrack_controller_gains(controller));
    cotrack_controller_destroy(&controller);
}

static const char *refusal(cotrack_task_t wrong)
{
    cotrack_controller_t *controller;
    cr_assert_eq(cotrack_controller_new(&wrong, NULL, &controller, &error), COTRACK_ERROR_INPUT);
    cr_assert_null(controller);
    return error.text;
}

Test(library, wrong_arguments_are_named)
{
    ASSERT_CONTAINS(refusal((cotrack_task_t){0}), "states is 0, but must be at least 1");
    ASSERT_CONTAINS(refusal((cotrack_task_t){500, 13, P, Q, .C = C}), "at most 512");
    ASSERT_CONTAINS(refusal((cotrack_task_t){N, M, P, Q, .C = NULL}), "C is missing");
    ASSERT_CONTAINS(refusal((cotrack_task_t){N, M, P, Q, C, .Q = (double[N * N]){-1}}),
                    "Q must be positive semidefinite");
    ASSERT_CONTAINS(refusal((cotrack_task_t){N, M, P, Q, C, .R = (double[M * M]){1}}),
                    "R must be positive definite");

    cotrack_observer_t *observer;
    cotrack_observer_options_t options = {.outputs = P, .leader_states = Q, .neighbours = 1};
    OK(cotrack_observer_new(&options, &observer, &error));
    cotrack_estimate_t early = {5, 5, E, F, start.v, true};
    cr_assert_eq(cotrack_observer_hear(observer, 0, &early, &error), COTRACK_ERROR_INPUT);
    ASSERT_CONTAINS(error.text, "tick is 5, but must be at most 0");
    cr_assert_eq(cotrack_observer_hear(observer, 1, &early, &error), COTRACK_ERROR_INPUT);
    ASSERT_CONTAINS(error.text, "neighbour is 1");
    cotrack_observer_destroy(&observer);
}

Test(library, a_resilient_observer_outvotes_a_liar_and_trusts_the_leader)
{
    cotrack_observer_options_t options = {.outputs = 1, .leader_states = 1, .neighbours = 4};
    const double one = 1, values[] = {99, 7, 7, 8}, expected[] = {0, 0, 7, 8};
    cotrack_observer_t *observer;
    cr_assert_eq(cotrack_observer_new_resilient(&options, 1, 4, &observer, &error),
                 COTRACK_ERROR_INPUT);
    OK(cotrack_observer_new_resilient(&options, 1, 3, &observer, &error));
    for (int t = 0; t < 4; t++) {
        cotrack_estimate_t heard = {t, t, &one, &one, &values[t], true};
        OK(cotrack_observer_hear(observer, t, &heard, &error));
        OK(cotrack_observer_step(observer, &error));
        cr_assert_eq(cotrack_observer_estimate(observer)->zeta[0], expected[t]);
    }
    cotrack_observer_destroy(&observer);
}

Test(library, advice_names_only_what_the_caller_has)
{
    cotrack_learner_t *learner;
    cotrack_controller_t *controller;
    OK(cotrack_learner_new(&task, &learner, &error));
    OK(cotrack_controller_new(&task, NULL, &controller, &error));
    world_t world = start;
    for (int t = 0; t < 300; t++) {
        double u[M];
        cotrack_estimate_t leader = leader_of(&world);
        OK(cotrack_controller_step(controller, world.x, &leader, u, &error));
        world_t next = after(world, u);
        next.x[0] += 1e-3 * sin(t * t);
        OK(cotrack_learner_add(learner, world.x, u, next.x, &error));
        world = next;
    }
    OK(cotrack_learner_solve(learner, NULL, NULL, &error));
    ASSERT_CONTAINS(cotrack_learner_gains(learner)->message, "more noise added to u");
    ASSERT_CONTAINS(cotrack_controller_gains(controller)->message, "a larger `exploration`");
    cotrack_learner_destroy(&learner);
    cotrack_controller_destroy(&controller);
}
