/* A reference that follows a trajectory, against closed forms and the promises of its path. */
#include "expect.h"
#include "random.h"
#include "reference.h"
#include "scratch.h"

enum { Q = CT_TRAJECTORY_ORDER };

/* With one output. */
static ct_leader_spec_t *leader_through(ct_mat_t points)
{
    ct_arena_t *arena = scratch_arena();
    ct_leader_spec_t *spec = CT_ARENA_NEW(arena, ct_leader_spec_t, 1);
    *spec = (ct_leader_spec_t){.E = ct_mat_new(arena, Q, Q),
                               .F = ct_mat_clone(arena, MAT(1, Q, -1)),
                               .trajectory = ct_mat_clone(arena, points)};
    for (int i = 0; i < Q; i++)
        for (int j = i; j < Q; j++)
            CT_AT(spec->E, i, j) = 1 / tgamma(j - i + 1);
    return spec;
}

static ct_reference_t start(const ct_leader_spec_t *spec)
{
    ct_reference_t reference;
    cr_assert(ct_reference_start(&reference, spec, scratch_arena()));
    return reference;
}

/* The position, the velocity, and so on. */
static const double *state_at(ct_reference_t *reference, int64_t tick)
{
    cr_assert(ct_reference_run_to(reference, tick) && reference->now.origin == tick);
    return ct_estimate_zeta(&reference->now).data;
}

static void add_go_to(ct_leader_spec_t *spec, int64_t at, double target, int64_t within)
{
    ct_change_t change = {.at = at, .go_to = MAT(1, 1, target), .within = within};
    cr_assert(ct_leader_add_change(spec, &change, scratch_arena()));
}

static double minimum_jerk(double s)
{
    s = fmax(0, fmin(s, 1));
    return s * s * s * (10 - 15 * s + 6 * s * s);
}

Test(trajectory, two_points_give_the_minimum_jerk_move_however_long_it_is)
{
    for (int64_t length = 1; length <= 1000000; length *= 10) {
        ct_reference_t reference = start(leader_through(MAT(2, 2, 7, 3, 7 + length, -5)));
        double worst = 0;
        for (int64_t t = 0; t < length + 20; t++) {
            double truth = 3 - 8 * minimum_jerk((double)(t - 7) / (double)length);
            ct_reference_run_to(&reference, t);
            worst = fmax(worst, fabs(ct_estimate_zeta(&reference.now).data[0] - truth));
        }
        cr_assert(worst <= 1e-10, "%g over %lld ticks", worst, (long long)length);
        ASSERT_MAT_NEAR(ct_estimate_zeta(&reference.now), MAT(Q, 1, -5), 0);
    }
    ct_reference_t reference = start(leader_through(MAT(2, 2, 0, 0, 1e12, 1)));
    ASSERT_NEAR(state_at(&reference, 700000000000)[0], minimum_jerk(0.7), 1e-13);
}

Test(trajectory, points_on_a_parabola_give_the_parabola)
{
    const double ticks[] = {100, 130, 200, 203.5, 204, 290.25, 400, 450};
    ct_mat_t points = ct_mat_new(scratch_arena(), CT_COUNT(ticks), 2);
    for (int i = 0; i < points.rows; i++) {
        CT_AT(points, i, 0) = ticks[i];
        CT_AT(points, i, 1) = ticks[i] * ticks[i] / 1000;
    }
    ct_reference_t reference = start(leader_through(points));
    for (int t = 130; t <= 400; t++) {
        const double *v = state_at(&reference, t);
        ASSERT_NEAR(v[0], t * t / 1000.0, 1e-9);
        ASSERT_NEAR(v[1], t / 500.0, 1e-9);
        ASSERT_NEAR(v[2], 1 / 500.0, 1e-9);
    }
}

/* Steps in time and in position that differ a hundredfold and more, with turns and pauses. */
static ct_mat_t uneven_points(uint64_t seed, double least_step)
{
    ct_mat_t points = ct_mat_new(scratch_arena(), 30, 2);
    for (int i = 1; i < points.rows; i++) {
        uint64_t key = ct_random_derive(seed, i);
        double gap = ct_random_uniform(key), size = ct_random_uniform(ct_random_derive(key, 1));
        double kind = ct_random_uniform(ct_random_derive(key, 2));
        double direction = kind < 0.1 ? 0 : kind < 0.3 ? -1 : 1;
        CT_AT(points, i, 0) = CT_AT(points, i - 1, 0) + floor(least_step * pow(100, gap));
        CT_AT(points, i, 1) = CT_AT(points, i - 1, 1) + direction * pow(1000, size - 1);
    }
    return points;
}

Test(trajectory, meets_every_point_and_never_turns_between_two)
{
    for (int seed = 0; seed < 40; seed++) {
        ct_mat_t points = uneven_points(seed, seed % 2 ? 1 : 24);
        ct_reference_t reference = start(leader_through(points));
        for (int i = 1; i < points.rows; i++) {
            double last = CT_AT(points, i - 1, 1), goal = CT_AT(points, i, 1), travelled = 0;
            while ((double)reference.now.tick < CT_AT(points, i, 0)) {
                double y = state_at(&reference, reference.now.tick + 1)[0];
                travelled += fabs(y - last);
                last = y;
            }
            cr_assert(last == goal && travelled <= fabs(goal - CT_AT(points, i - 1, 1)) + 1e-11,
                      "seed %d, point %d", seed, i);
        }
    }
}

Test(trajectory, obeys_E_between_waypoints_and_is_smooth_across_them)
{
    ct_mat_t points = uneven_points(1, 24);
    ct_leader_spec_t *spec = leader_through(points);
    ct_reference_t reference = start(spec);
    for (int i = 1; i < points.rows;) {
        double predicted[Q] = {0};
        ct_mat_apply(predicted, spec->E, ct_estimate_zeta(&reference.now).data);
        const double *v = state_at(&reference, reference.now.tick + 1);
        bool at_point = (double)reference.now.tick == CT_AT(points, i, 0);
        for (int k = 0; k < (at_point ? 3 : Q); k++)
            ASSERT_NEAR(v[k], predicted[k], at_point ? 1e-12 : 0);
        i += at_point;
    }
}

Test(trajectory, a_noisy_recording_can_be_run_ahead_without_ringing)
{
    const double noise = 0.01;
    for (int step = 1; step <= 16; step *= 2) {
        ct_mat_t points = ct_mat_new(scratch_arena(), 2000 / step, 2);
        for (int i = 0; i < points.rows; i++) {
            CT_AT(points, i, 0) = i * step;
            CT_AT(points, i, 1) = sin(0.02 * i * step) + noise * ct_random_normal(i);
        }
        ct_reference_t reference = start(leader_through(points));
        ct_estimate_t ahead = ct_estimate_new(scratch_arena(), Q, 1);
        for (int t = 50; t < 1900; t++) {
            state_at(&reference, t);
            ct_estimate_copy(&ahead, &reference.now);
            cr_assert(ct_estimate_propagate(&ahead, t + 10));
            ASSERT_NEAR(ct_estimate_zeta(&ahead).data[0], sin(0.02 * (t + 10)), 5 * noise);
        }
    }
}

Test(trajectory, go_to_leaves_smoothly_and_replaces_the_rest)
{
    const int64_t times[] = {1, 30, 200, 100000};
    for (int i = 0; i < CT_COUNT(times); i++) {
        ct_leader_spec_t *spec = leader_through(MAT(3, 2, 0, 0, 100, 1, 200000, 50));
        ct_reference_t plain = start(leader_through(spec->trajectory)), told = start(spec);
        state_at(&told, 20);
        add_go_to(spec, 30, -1, times[i]);
        const double *v = state_at(&told, 30), *before = state_at(&plain, 30);
        for (int k = 0; k < (times[i] > 1 ? 3 : 1); k++)
            ASSERT_NEAR(v[k], before[k], 1e-14);
        cr_assert(before[1] > 0.01 && before[2] > 1e-4);

        while (told.now.tick < 30 + times[i]) {
            double predicted[Q] = {0};
            ct_mat_apply(predicted, spec->E, v);
            v = state_at(&told, told.now.tick + 1);
            cr_assert(v[0] >= -1 - 1e-9 && v[0] < 1.5, "it swings out to %g", v[0]);
            for (int k = 0; k < 3 && times[i] > 1; k++)
                ASSERT_NEAR(v[k], predicted[k], 1e-11);
        }
        ASSERT_MAT_NEAR(ct_estimate_zeta(&told.now), MAT(Q, 1, -1), 0);
        ASSERT_NEAR(state_at(&told, 300000)[0], -1, 0);
    }
}

Test(trajectory, changes_added_on_the_way_equal_those_known_from_the_start)
{
    ct_leader_spec_t *spec = leader_through(uneven_points(2, 1));
    add_go_to(spec, 400, 3, 50);
    ct_reference_t running = start(spec);
    double seen[500];
    for (int t = 0; t < CT_COUNT(seen); t++) {
        seen[t] = state_at(&running, t)[0];
        if (t == 100 || t == 130 || t == 135)
            add_go_to(spec, t < 130 ? 101 : 140, t, 90);
    }
    cr_assert(spec->change_count == 3 && seen[230] == 135 && seen[450] == 3);
    ct_reference_t again = start(spec);
    for (int t = 0; t < CT_COUNT(seen); t++) {
        ct_reference_t jumper = start(spec);
        ASSERT_NEAR(state_at(&again, t)[0], seen[t], 0);
        ASSERT_NEAR(state_at(&jumper, t)[0], seen[t], 1e-11);
    }
}
