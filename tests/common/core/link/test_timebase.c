#include "duration.h"
#include "expect.h"
#include "random.h"
#include "timebase.h"

#define OFFSET_NS (-12345 * CT_SECOND)

static int64_t truth(int64_t local_ns, double drift)
{
    return OFFSET_NS + local_ns + (int64_t)(drift * (double)local_ns);
}

/* 20 ms each way, and one trip in four held up by as much as 30 ms on the way back. */
static ct_time_reading_t reading_at(int64_t local_ns, double drift)
{
    double u = ct_random_uniform(ct_random_derive(7, (uint64_t)local_ns));
    int64_t back_ns = 20 * CT_MS + (int64_t)(u < 0.25 ? u * 120 * CT_MS : u * 100 * CT_US);
    int64_t round_trip_ns = 20 * CT_MS + back_ns;
    return (ct_time_reading_t){local_ns, truth(local_ns - back_ns, drift) + round_trip_ns / 2,
                               round_trip_ns, 0};
}

Test(timebase, finds_offset_and_drift_through_uneven_delay)
{
    const double drifts[] = {0, 50e-6, -2e-3, 0.01};
    for (int i = 0; i < CT_COUNT(drifts); i++) {
        ct_timebase_t timebase = {0};
        int64_t now_ns = 0;
        while ((now_ns += 100 * CT_MS) < 10 * CT_SECOND)
            cr_assert(ct_timebase_add(&timebase, reading_at(now_ns, drifts[i])));
        /* It must also hold for a while after the last reading. */
        now_ns += 5 * CT_SECOND;
        int64_t run_ns = ct_timebase_run_ns(&timebase, now_ns);
        ASSERT_NEAR((double)(run_ns - truth(now_ns, drifts[i])), 0, 300 * CT_US);
        ASSERT_NEAR((double)(ct_timebase_local_ns(&timebase, run_ns) - now_ns), 0, 2);
    }
}

/* Each way takes 20 ms, and four waits of 3 ms on average: hardly a round trip escapes them all. */
static int64_t busy_way_ns(uint64_t key)
{
    double waits = 0;
    for (int i = 0; i < 4; i++)
        waits -= log(1 - ct_random_uniform(ct_random_derive(key, i)));
    return 20 * CT_MS + llround(3 * CT_MS * waits);
}

Test(timebase, keeps_up_with_a_drifting_clock_on_a_busy_path)
{
    ct_timebase_t timebase = {0};
    double worst_ns = 0;
    for (int i = 1; i <= 3000; i++) {
        int64_t now_ns = i * 100 * CT_MS;
        int64_t out_ns = busy_way_ns(2 * i), back_ns = busy_way_ns(2 * i + 1);
        ct_timebase_add(&timebase,
                        (ct_time_reading_t){now_ns, truth(now_ns, 0.01) + (out_ns - back_ns) / 2,
                                            out_ns + back_ns, 0});
        if (i > CT_TIMEBASE_READINGS)
            worst_ns =
                fmax(worst_ns,
                     fabs((double)(ct_timebase_run_ns(&timebase, now_ns) - truth(now_ns, 0.01))));
    }
    ASSERT_NEAR(worst_ns, 0, 5 * CT_MS); /* Half a default tick; one reading scatters by 4 ms. */
}

Test(timebase, ignores_one_wild_reading_but_follows_a_jump)
{
    ct_timebase_t timebase = {0};
    for (int i = 1; i <= 20; i++)
        ct_timebase_add(&timebase, (ct_time_reading_t){i * CT_SECOND, i * CT_SECOND, CT_MS, 0});
    cr_assert_not(
        ct_timebase_add(&timebase, (ct_time_reading_t){21 * CT_SECOND, INT64_C(1) << 60, 0, 0}));
    cr_assert_eq(ct_timebase_run_ns(&timebase, 22 * CT_SECOND), 22 * CT_SECOND);
    for (int i = 22; i <= 30; i++)
        ct_timebase_add(&timebase,
                        (ct_time_reading_t){i * CT_SECOND, (i + 60) * CT_SECOND, CT_MS, 0});
    cr_assert_eq(ct_timebase_run_ns(&timebase, 31 * CT_SECOND), 91 * CT_SECOND);
}

Test(timebase, slows_down_to_a_clock_that_has_gone_back)
{
    ct_timebase_t timebase = {0};
    int64_t now_ns = 0;
    while ((now_ns += 100 * CT_MS) < 70 * CT_SECOND) {
        int64_t leader_ns = now_ns < 5 * CT_SECOND ? now_ns : now_ns - 6 * CT_SECOND;
        int64_t before_ns = ct_timebase_run_ns(&timebase, now_ns);
        ct_timebase_add(&timebase, (ct_time_reading_t){now_ns, leader_ns, CT_MS, 0});
        cr_assert(ct_timebase_run_ns(&timebase, now_ns) >= before_ns);
        int64_t due_ns = ct_timebase_local_ns(&timebase, before_ns + 20 * CT_MS);
        ASSERT_NEAR((double)(due_ns - now_ns), 21 * CT_MS, 1.3 * CT_MS);
        ASSERT_NEAR((double)(ct_timebase_run_ns(&timebase, due_ns) - before_ns), 20 * CT_MS, 2);
    }
    cr_assert_eq(ct_timebase_run_ns(&timebase, now_ns), now_ns - 6 * CT_SECOND);
}
