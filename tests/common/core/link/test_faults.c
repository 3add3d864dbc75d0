#include "expect.h"
#include "inbox.h"
#include "liar.h"
#include "outline.h"
#include "random.h"
#include "scratch.h"

enum { A = 1, B = 2, DRAWS = 200000 };

static const ct_scenario_t *with_faults(const char *faults)
{
    return outline(TEXT("network: {mode: realtime}\n"
                        "agents: {a: {hears: [leader]}, b: {hears: [leader, a]}}\nfaults: [%s]",
                        faults));
}

static ct_link_faults_t link_of(const char *faults, int sender, int receiver)
{
    const ct_scenario_t *scenario = with_faults(faults);
    return ct_link_faults(scenario, scenario->schedule, sender, receiver, scratch_arena());
}

Test(faults, lose_duplicate_and_delay_at_the_stated_rates)
{
    ct_link_faults_t link = link_of("{link: all, loss: 0.3, duplicate: 0.1, delay: [2, 8]}", 0, A);
    double copies[3] = {0}, delays[9] = {0};
    for (int t = 0; t < DRAWS; t++) {
        ct_fate_t fate = ct_link_fate(&link, t);
        copies[fate.copies] += 1.0 / DRAWS;
        cr_assert(!fate.copies || (fate.delays[0] >= 2 && fate.delays[0] <= 8));
        delays[fate.delays[0]] += 1.0 / DRAWS;
    }
    /* Five standard deviations of a frequency over this many draws. */
    ASSERT_NEAR(copies[0], 0.3, 0.005);
    ASSERT_NEAR(copies[2], 0.7 * 0.1, 0.003);
    for (int delay = 2; delay <= 8; delay++)
        ASSERT_NEAR(delays[delay], 0.7 / 7, 0.0035);
}

Test(faults, come_in_bursts_of_the_stated_mean_length)
{
    const double cases[][2] = {{0.2, 10}, {0.4, 1}, {0.6, 2}};
    for (int i = 0; i < CT_COUNT(cases); i++) {
        ct_link_faults_t link =
            link_of(TEXT("{link: all, loss: %g, burst: %g}", cases[i][0], cases[i][1]), 0, A);
        double lost = 0, bursts = 0;
        bool before = false;
        for (int t = 0; t < DRAWS; t++) {
            bool now = ct_link_fate(&link, t).copies == 0;
            lost += now;
            bursts += now && !before;
            before = now;
        }
        ASSERT_NEAR(lost / DRAWS, cases[i][0], 0.02);
        ASSERT_NEAR(lost / bursts, cases[i][1], 0.08 * cases[i][1]);
    }
}

Test(faults, decide_a_tick_the_same_whatever_was_asked_before)
{
    const char *const faults[] = {"{link: all, loss: 0.3, burst: 20, from: 10}",
                                  "{link: all, loss: 0.45, burst: 1.1}"};
    for (int i = 0; i < CT_COUNT(faults); i++) {
        ct_link_faults_t every = link_of(faults[i], 0, A), some = link_of(faults[i], 0, A);
        for (int t = 0; t < 20000; t++) {
            int copies = ct_link_fate(&every, t).copies;
            cr_assert(t % 97 != 0 || ct_link_fate(&some, t).copies == copies, "tick %d", t);
        }
    }
}

Test(faults, on_another_link_shift_nothing)
{
    ct_link_faults_t alone = link_of("{link: a -> b, loss: 0.5}", A, B);
    ct_link_faults_t beside =
        link_of("{link: leader -> a, loss: 0.9}, {link: a -> b, loss: 0.5}", A, B);
    for (int t = 0; t < 1000; t++)
        cr_assert_eq(ct_link_fate(&alone, t).copies, ct_link_fate(&beside, t).copies);
}

Test(faults, cut_only_the_edges_that_cross_a_partition_within_its_span)
{
    const char *partition = "{partition: [a, b], from: 5, until: 8}";
    ct_link_faults_t across = link_of(partition, 0, A), within = link_of(partition, A, B);
    for (int t = 0; t < 12; t++) {
        cr_assert_eq(ct_link_fate(&across, t).copies, t < 5 || t >= 8);
        cr_assert_eq(ct_link_fate(&within, t).copies, 1);
    }
}

Test(faults, say_when_a_node_is_down)
{
    const ct_scenario_t *scenario =
        with_faults("{crash: a, at: 50}, {crash: a, at: 10, restart: 20}");
    cr_assert_eq(ct_next_tick_down(scenario, A, 0), 10);
    cr_assert_eq(ct_next_tick_up(scenario, A, 10), 20);
    cr_assert_eq(ct_next_tick_down(scenario, A, 20), 50);
    cr_assert_eq(ct_next_tick_up(scenario, A, 60), CT_FOREVER);
    cr_assert_eq(ct_next_tick_down(scenario, B, 0), CT_FOREVER);
}

Test(faults, repeat_a_crash_until_it_stops)
{
    const ct_scenario_t *scenario =
        with_faults("{crash: a, at: 90}, {crash: a, at: 10, restart: 15, every: 20, stop: 52}");
    for (int64_t t = 100, up = CT_FOREVER, down = 0; t >= 0; t--) {
        bool is_down = t >= 90 || (t >= 10 && t < 52 && (t - 10) % 20 < 5);
        *(is_down ? &down : &up) = t;
        cr_assert_eq(ct_next_tick_up(scenario, A, t), up, "tick %ld", (long)t);
        cr_assert_eq(ct_next_tick_down(scenario, A, t), down, "tick %ld", (long)t);
    }
}

static int pick(uint64_t *key, int choices)
{
    *key = ct_random_derive(*key, 0);
    return (int)(choices * ct_random_uniform(*key));
}

/* The truth is a look at every window at every tick. */
Test(faults, add_up_over_any_mix_of_windows_whichever_ticks_are_asked_about)
{
    enum { TICKS = 400, FAULTS = 30 };
    const char *links[] = {"all", "a -> b", "all -> b", "a -> all", /* Elsewhere: */ "leader -> b"};
    for (uint64_t seed = 0; seed < 50; seed++) {
        uint64_t key = seed;
        int delays[TICKS] = {0};
        const char *list = "";
        for (int i = 0; i < FAULTS; i++) {
            int link = pick(&key, 5), delay = 1 + pick(&key, 30), from = pick(&key, TICKS);
            int length = 1 + pick(&key, 20), every = pick(&key, 2) * (length + pick(&key, 40));
            int stop = from + 1 + pick(&key, TICKS);
            list =
                TEXT("%s{link: %s, delay: %d, from: %d, until: %d%s}, ", list, links[link], delay,
                     from, from + length, every ? TEXT(", every: %d, stop: %d", every, stop) : "");
            for (int t = from; t < TICKS && link < 4; t++)
                if (every ? t < stop && (t - from) % every < length : t < from + length)
                    delays[t] += delay;
        }
        ct_link_faults_t link = link_of(list, A, B);
        for (int i = 0; i < 2 * TICKS; i++) {
            int t = i < TICKS ? i : pick(&key, TICKS);
            cr_assert_eq(ct_link_fate(&link, t).delays[0], delays[t], "seed %d, tick %d", (int)seed,
                         t);
        }
    }
}

Test(faults, replay_a_trace_from_its_first_tick_and_then_again)
{
    const char *fault = "{link: all, replay: [0, lost, 2.2], delay: 1, from: 4}";
    const int delays[] = {1, 0, 4};
    ct_link_faults_t links[] = {link_of(fault, 0, A), link_of(fault, A, B)};
    for (int t = 4; t < 20; t++) {
        for (int i = 0; i < CT_COUNT(links); i++) {
            ct_fate_t fate = ct_link_fate(&links[i], t);
            cr_assert(fate.copies == ((t - 4) % 3 != 1) && fate.delays[0] == delays[(t - 4) % 3]);
        }
    }
}

Test(faults, stagger_a_trace_between_links)
{
    const char *rows = "0";
    for (int i = 1; i < 1000; i++)
        rows = TEXT("%s %d", rows, i);
    const char *fault = TEXT("{link: all, replay: '%s', stagger: true}", rows);
    ct_link_faults_t one = link_of(fault, 0, A), other = link_of(fault, A, B);
    int first = ct_link_fate(&one, 0).delays[0];
    cr_assert_neq(ct_link_fate(&other, 0).delays[0], first);
    for (int t = 0; t < 1500; t++)
        cr_assert_eq(ct_link_fate(&one, t).delays[0], (first + t) % 1000);
}

Test(liar, freezes_then_adds_bias_and_noise_and_claims_the_tick)
{
    const ct_scenario_t *scenario =
        with_faults("{liar: a, frozen: true, from: 10, until: 15, every: 10, stop: 30},"
                    "{liar: a, bias: [5, -1], fresh: true, from: 22, until: 40},"
                    "{liar: a, noise: [0, 3], from: 40}, {liar: b, bias: 99}");
    ct_liar_t liar = ct_liar_new(scenario, scenario->schedule, A, NULL, scratch_arena());
    double sum = 0, squares = 0;
    for (int t = 1; t < 40 + DRAWS; t++) {
        ct_estimate_t truth = {t, t - 1, 2, 1, (double[8]){t, [6] = t, -t}};
        const ct_estimate_t *told = ct_liar_tell(&liar, &truth);
        int as_of = t >= 10 && t < 30 && t % 10 < 5 ? t - t % 10 : t;
        bool biased = t >= 22 && t < 40;
        cr_assert(told->tick == t && told->origin == (biased ? t : as_of - 1));
        cr_assert(told->values[0] == as_of && told->values[6] == as_of + 5 * biased);
        double noise = told->values[7] + as_of + biased;
        cr_assert((t >= 40 || noise == 0) && truth.values[6] == t);
        sum += noise;
        squares += noise * noise;
    }
    ASSERT_NEAR(sum / DRAWS, 0, 0.03);
    ASSERT_NEAR(sqrt(squares / DRAWS), 3, 0.03);
}

static bool put(ct_inbox_t *inbox, int64_t tick, int64_t now)
{
    ct_estimate_t message = {.tick = tick, .q = 2, .p = 1, .values = (double[8]){(double)tick}};
    return ct_inbox_put(inbox, &message, 1, now);
}

Test(inbox, hands_over_the_newest_message_that_is_due)
{
    const ct_scenario_t *scenario = with_faults("{link: all, loss: 0.2, delay: [0, 9]}");
    ct_inbox_t inbox = ct_inbox_new(scenario, 0, A, 4, scratch_arena());
    ct_link_faults_t truth = ct_link_faults(scenario, scenario->schedule, 0, A, scratch_arena());
    int64_t in_hand = -1, next = 0;
    for (int64_t now = 0; now < 2000; now++) {
        for (; next <= now + now % 5; next++) /* Sometimes early. */
            cr_assert(put(&inbox, next, now));
        int64_t expected = in_hand;
        for (int64_t tick = in_hand + 1; tick <= now; tick++) {
            ct_fate_t fate = ct_link_fate(&truth, tick);
            expected = fate.copies && tick + fate.delays[0] <= now ? tick : expected;
        }
        const ct_estimate_t *taken = ct_inbox_take(&inbox, now);
        in_hand = taken ? (int64_t)taken->values[0] : in_hand;
        cr_assert_eq(in_hand, expected, "tick %ld", (long)now);
    }
    int64_t on_the_way = inbox.figures.sent - inbox.figures.received - inbox.figures.dropped;
    cr_assert(on_the_way >= 0 && on_the_way <= 4 + 9);
    cr_assert(inbox.figures.dropped > 300 && inbox.figures.max_age >= 9);
}

Test(inbox, takes_more_faults_as_if_the_scenario_had_listed_them)
{
    const char *own = "{link: all, loss: 0.3, delay: [0, 2]}";
    const char *told = "{link: leader -> a, loss: 0.5, duplicate: 0.5, delay: [5, 40], from: 101";
    const ct_scenario_t *scenario = with_faults(own);
    ct_inbox_t inbox = ct_inbox_new(scenario, 0, A, 8, scratch_arena());
    const ct_scenario_t *begun = with_faults(TEXT("%s, %s}", own, told));
    const ct_scenario_t *healed = with_faults(TEXT("%s, %s, until: 201}", own, told));
    ct_inbox_t truth = ct_inbox_new(healed, 0, A, 8, scratch_arena());
    for (int64_t now = 0, next = 0; now < 300; now++) {
        for (; next <= now + 8; next++)
            cr_assert(put(&inbox, next, now) && put(&truth, next, now));
        if (now == 100 || now == 200)
            inbox = ct_inbox_rescheduled(&inbox, scenario, (now == 100 ? begun : healed)->schedule,
                                         now, scratch_arena());
        const ct_estimate_t *taken = ct_inbox_take(&inbox, now);
        const ct_estimate_t *expected = ct_inbox_take(&truth, now);
        cr_assert_eq(taken ? taken->values[0] : -1, expected ? expected->values[0] : -1);
    }
    cr_assert_arr_eq(&inbox.figures, &truth.figures, sizeof truth.figures);
}

Test(inbox, rejects_what_is_replayed_ancient_or_from_the_far_future)
{
    ct_inbox_t inbox = ct_inbox_new(with_faults(""), 0, A, 4, scratch_arena());
    cr_assert_not(put(&inbox, 5, 50000));
    cr_assert(put(&inbox, 50000, 50000));
    cr_assert_not(put(&inbox, 50000, 50000));
    cr_assert_not(put(&inbox, 50005, 50000));
    cr_assert(put(&inbox, 50001, 50000), "a rejected tick must not hold back later ones");
    cr_assert_eq(inbox.figures.rejected, 3);
    cr_assert_eq(ct_inbox_take(&inbox, 50000)->tick, 50000);
}

Test(inbox, survives_a_backlog_longer_than_itself)
{
    ct_inbox_t inbox = ct_inbox_new(with_faults(""), 0, A, 4, scratch_arena());
    for (int tick = 0; tick <= 500; tick++)
        put(&inbox, tick, 500);
    cr_assert_eq(ct_inbox_take(&inbox, 500)->tick, 500);
    cr_assert_eq(inbox.figures.received, 501);
}
