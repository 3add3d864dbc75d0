#include "expect.h"
#include "observer.h"
#include "scratch.h"

/* A leader that turns by 0.3 radians a tick, in closed form. */
static ct_estimate_t leader_at(int64_t tick)
{
    ct_estimate_t state = ct_estimate_new(scratch_arena(), 2, 1);
    state.tick = state.origin = tick;
    ct_mat_copy(ct_estimate_E(&state), MAT(2, 2, cos(0.3), sin(0.3), -sin(0.3), cos(0.3)));
    ct_mat_copy(ct_estimate_F(&state), MAT(1, 2, -1, 0));
    ct_mat_copy(ct_estimate_zeta(&state),
                MAT(2, 1, sin(0.3 * (double)tick), cos(0.3 * (double)tick)));
    return state;
}

static ct_observer_t *observer_new(ct_observer_options_t options, int q, const double *weights,
                                   int count)
{
    ct_observer_t *observer;
    ct_error_t error;
    ASSERT_OK(ct_observer_new(&options, q, 1, weights, count, &observer, &error), error);
    return observer;
}

static double error_of(const ct_observer_t *observer)
{
    const ct_estimate_t *estimate = ct_observer_estimate(observer);
    ct_estimate_t truth = leader_at(estimate->tick);
    return ct_mat_distance(ct_estimate_zeta(estimate), ct_estimate_zeta(&truth));
}

static void hear_leader(ct_observer_t *observer, int neighbour, int64_t tick)
{
    ct_estimate_t message = leader_at(tick);
    ct_observer_hear(observer, neighbour, &message);
}

static ct_estimate_t scalar(int64_t tick, int64_t origin, double E, double F, double zeta)
{
    ct_estimate_t state = ct_estimate_new(scratch_arena(), 1, 1);
    state.tick = tick;
    state.origin = origin;
    memcpy(state.values, (double[]){E, F, zeta}, 3 * sizeof(double));
    return state;
}

#define HEAR(observer, neighbour, ...)                                                             \
    ct_observer_hear(observer, neighbour, (ct_estimate_t[]){scalar(__VA_ARGS__)})
#define VALUES(observer) ct_mat_view(ct_observer_estimate(observer)->values, 3, 1)

Test(observer, makes_the_papers_update)
{
    ct_observer_options_t options = ct_observer_defaults();
    options.mu = 0.25;
    options.E0 = MAT(1, 1, 2);
    options.F0 = MAT(1, 1, 4);
    options.zeta0 = MAT(1, 1, 8);
    ct_observer_t *observer = observer_new(options, 1, (double[]){1, 2}, 2);
    HEAR(observer, 0, 0, 0, 6, 0, 16);
    HEAR(observer, 1, 0, CT_NO_ORIGIN, 4, 5, 2);
    cr_assert(ct_observer_step(observer));
    /* E = 2 + (4 + 2*2)/4; F = 4 + (-4 + 2*1)/4; zeta = 2 (8 + (8 - 2*6)/4), with the old E. */
    ASSERT_MAT_NEAR(VALUES(observer), MAT(3, 1, 4, 3.5, 14), 0);
    cr_assert_eq(ct_observer_estimate(observer)->origin, 0);
    ct_observer_destroy(&observer);
}

Test(observer, leaves_out_a_stale_neighbour_and_mu_follows)
{
    ct_observer_options_t options = ct_observer_defaults();
    options.stale_after = 3;
    ct_observer_t *observer = observer_new(options, 1, (double[]){1, 3}, 2);
    HEAR(observer, 1, 0, 0, 1, 8, 0);
    for (int t = 0; t <= 4; t++) {
        cr_assert_eq(ct_observer_has_lost(observer, 1), t > 3);
        HEAR(observer, 0, t, t, 1, 4, 0);
        ct_observer_step(observer);
        ASSERT_NEAR(ct_observer_estimate(observer)->values[1], t <= 3 ? (4 + 3 * 8) / 4.0 : 4, 0);
    }
    ct_observer_destroy(&observer);
}

Test(observer, advances_old_messages_where_holding_them_fails)
{
    for (int hold = 0; hold < 2; hold++) {
        ct_observer_options_t options = ct_observer_defaults();
        options.old_messages = hold ? CT_OLD_HOLD : CT_OLD_ADVANCE;
        ct_observer_t *observer = observer_new(options, 2, (double[]){1}, 1);
        for (int t = 0; t < 100; t++) {
            if (t >= 6 && t % 3 == 0)
                hear_leader(observer, 0, t - 6);
            ct_observer_step(observer);
        }
        cr_assert(hold ? error_of(observer) > 1 : error_of(observer) <= 1e-13);
        ct_observer_destroy(&observer);
    }
}

Test(observer, ignores_a_message_that_was_overtaken)
{
    ct_observer_t *observer = observer_new(ct_observer_defaults(), 1, (double[]){1}, 1);
    ct_observer_step(observer);
    HEAR(observer, 0, 1, 1, 1, 7, 0);
    HEAR(observer, 0, 0, 0, 1, 9, 0);
    ct_observer_step(observer);
    ASSERT_MAT_NEAR(VALUES(observer), MAT(3, 1, 1, 7, 0), 0);
    ct_observer_destroy(&observer);
}

Test(observer, under_freshest_is_not_dragged_by_an_outdated_neighbour)
{
    ct_observer_options_t options = ct_observer_defaults();
    options.rule = CT_RULE_FRESHEST;
    ct_observer_t *observer = observer_new(options, 1, (double[]){100, 1}, 2);
    for (int t = 0; t < 5; t++)
        ct_observer_step(observer);
    HEAR(observer, 0, 5, 1, 9, 9, 9);
    HEAR(observer, 1, 5, 4, 2, 3, 5);
    ct_observer_step(observer);
    ASSERT_MAT_NEAR(VALUES(observer), MAT(3, 1, 2, 3, 10), 0);
    ct_observer_destroy(&observer);
}

Test(observer, settles_only_on_news_that_descends_from_the_leader)
{
    ct_observer_t *observer = observer_new(ct_observer_defaults(), 2, (double[]){1}, 1);
    ct_estimate_t zeros = ct_estimate_new(scratch_arena(), 2, 1);
    for (; zeros.tick < 10; zeros.tick++) {
        ct_observer_hear(observer, 0, &zeros);
        ct_observer_step(observer);
        cr_assert_not(ct_observer_is_settled(observer));
    }
    for (int t = 10; t < 20; t++) {
        hear_leader(observer, 0, t);
        ct_observer_step(observer);
        cr_assert(!ct_observer_is_settled(observer) || error_of(observer) <= 1e-14);
    }
    cr_assert(ct_observer_is_settled(observer));
    ct_observer_destroy(&observer);
}

Test(observer, takes_over_a_neighbours_estimate_when_it_joins)
{
    ct_observer_options_t options = ct_observer_defaults();
    options.mu = 0.01;
    ct_observer_t *observer = observer_new(options, 2, (double[]){1}, 1);
    ct_observer_join(observer, 500, NULL);
    ct_observer_step(observer);
    cr_assert(ct_observer_is_joining(observer));
    hear_leader(observer, 0, 499);
    ct_observer_step(observer);
    cr_assert_not(ct_observer_is_joining(observer));
    cr_assert(error_of(observer) <= 1e-13);
    ct_observer_destroy(&observer);
}

Test(observer, runs_a_saved_estimate_up_to_the_tick_that_it_joins_at)
{
    ct_observer_t *observer = observer_new(ct_observer_defaults(), 2, (double[]){1}, 1);
    ct_estimate_t saved = leader_at(100);
    ct_observer_join(observer, 400, &saved);
    cr_assert(error_of(observer) <= 1e-12);
    ct_observer_destroy(&observer);
}

Test(observer, stays_finite_when_an_update_overflows)
{
    ct_observer_t *observer = observer_new(ct_observer_defaults(), 1, (double[]){1}, 1);
    HEAR(observer, 0, 0, 0, 1e200, 1, 1e200);
    cr_assert(ct_observer_step(observer));
    HEAR(observer, 0, 1, 1, 1e200, 1, 1e200);
    cr_assert_not(ct_observer_step(observer));
    cr_assert(ct_estimate_is_finite(ct_observer_estimate(observer)));
    cr_assert_eq(ct_observer_estimate(observer)->tick, 2);
    ct_observer_destroy(&observer);
}
