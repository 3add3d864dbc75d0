#include "expect.h"
#include "network.h"
#include "outline.h"
#include "random.h"

#define REALTIME "network: {mode: realtime}\n"
#define CHAIN REALTIME "agents: {a: {hears: [leader]}, b: {hears: [a]}, c: {hears: [b]}}\n"
#define RING                                                                                       \
    REALTIME "agents: {a: {hears: [leader, c]}, b: {hears: [a]}, c: {hears: [b, leader]}}\n"

static bool has_time(const host_t *host)
{
    return host->session && ct_session_timebase(host->session)->is_set;
}

static int64_t time_of(const host_t *host)
{
    return ct_timebase_run_ns(ct_session_timebase(host->session), host_clock_ns(host));
}

static void lead(host_t *host, uint64_t run, int64_t run_ns)
{
    ct_session_lead(host->session, run, host_clock_ns(host), run_ns);
}

/* Every millisecond, each time must move on by most of one, whatever arrives. */
static void run_forwards(network_t *network, int milliseconds)
{
    for (int ms = 0; ms < milliseconds; ms++) {
        int64_t before_ns[MAX_HOSTS] = {0};
        bool ticking[MAX_HOSTS] = {false};
        for (int i = 0; i < network->host_count; i++) {
            ticking[i] = has_time(&network->hosts[i]) && !network->hosts[i].suspended;
            before_ns[i] = ticking[i] ? time_of(&network->hosts[i]) : 0;
        }
        network_step(network);
        for (int i = 0; i < network->host_count; i++)
            if (ticking[i] && time_of(&network->hosts[i]) - before_ns[i] < 840 * CT_US)
                cr_assert_fail("seed %lu: host %d waits", (unsigned long)network->seed, i);
    }
}

/* Run 77, whose time is the network's. */
static network_t *under_way(const char *scenario, uint64_t seed)
{
    network_t *network = network_of(outline(scenario), seed);
    lead(&network->hosts[0], 77, 0);
    run_forwards(network, 2000);
    return network;
}

static void expect_all_at(const network_t *network, uint64_t run, int64_t run_ns, double within_ms)
{
    for (const host_t *host = network->hosts; host < network->hosts + network->host_count; host++) {
        if (!host->session)
            continue;
        double off_ms = (double)(time_of(host) - run_ns) / CT_MS;
        cr_assert(ct_session_run(host->session) == run && fabs(off_ms) <= within_ms,
                  "seed %lu: node %d is in run %lu, %g ms off", (unsigned long)network->seed,
                  host->node, (unsigned long)ct_session_run(host->session), off_ms);
    }
}

static void suspend(network_t *network, unsigned hosts, int milliseconds)
{
    for (int i = 0; i < network->host_count; i++)
        network->hosts[i].suspended = hosts >> i & 1;
    run_forwards(network, milliseconds);
    for (int i = 0; i < network->host_count; i++)
        network->hosts[i].suspended = false;
}

static host_t *restart_leader(network_t *network, uint64_t incarnation)
{
    ct_session_destroy(&network->hosts[0].session);
    return network_start(network, network->hosts[0].scenario, 0, incarnation);
}

Test(sync, any_suspended_nodes_take_up_the_time_of_the_rest_and_say_so_once)
{
    for (unsigned hosts = 1; hosts < 15; hosts++) {
        network_t *network = under_way(CHAIN, hosts);
        suspend(network, hosts, 8000);
        run_forwards(network, 1500);
        expect_all_at(network, 77, network->now_ns, 15);
        for (int i = 0; i < network->host_count; i++) {
            const char *said = strstr(network->hosts[i].notices, "8.0 s ahead");
            cr_assert_eq(said != NULL, hosts >> i & 1, "%u: %s", hosts, network->hosts[i].notices);
            cr_assert(!said || !strstr(said, "took up"));
        }
        network_destroy(network);
    }
}

Test(sync, a_short_suspend_of_the_leader_is_made_up_by_slower_ticks)
{
    for (int ms = 30; ms < 250; ms += 70) {
        network_t *network = under_way(CHAIN, ms);
        suspend(network, 1, ms);
        run_forwards(network, 20000);
        expect_all_at(network, 77, network->now_ns - ms * CT_MS, 2);
        network_destroy(network);
    }
}

Test(sync, a_leader_that_restarts_at_the_wrong_time_and_its_fleet_go_on_from_the_later)
{
    for (int64_t off_ns = -6 * CT_SECOND; off_ns <= 6 * CT_SECOND; off_ns += 12 * CT_SECOND) {
        network_t *network = under_way(CHAIN, 1);
        lead(restart_leader(network, ID(1) + 1), 77, network->now_ns + off_ns);
        run_forwards(network, 1500);
        expect_all_at(network, 77, network->now_ns + ct_max(off_ns, 0), 15);
        network_destroy(network);
    }
}

Test(sync, two_runs_become_the_one_that_is_further_on_or_else_has_the_greater_name)
{
    const struct {
        uint64_t run;
        int ahead_ms;
        uint64_t survivor;
    } cases[] = {{99, -2000, 77}, {11, -2000, 77}, {11, 5000, 11}, {99, 0, 99}, {11, 0, 77}};
    for (int i = 0; i < CT_COUNT(cases); i++) {
        network_t *network = under_way(CHAIN, i);
        int64_t ahead_ns = cases[i].ahead_ms * CT_MS;
        lead(restart_leader(network, ID(9)), cases[i].run, network->now_ns + ahead_ns);
        run_forwards(network, 3000);
        expect_all_at(network, cases[i].survivor, network->now_ns + ct_max(ahead_ns, 0), 15);
        network_destroy(network);
    }
}

Test(sync, a_path_that_is_slow_one_way_does_not_push_the_time_round_a_cycle)
{
    network_t *network = network_of(outline(RING), 1);
    network->extra_delay_ns[1][0] = 1500 * CT_MS;
    lead(&network->hosts[0], 77, 0);
    run_forwards(network, 30000);
    cr_assert_eq(time_of(&network->hosts[0]), network->now_ns);
    network_destroy(network);
}

static int draw(uint64_t *key, int below)
{
    *key = ct_random_derive(*key, 1);
    return (int)(ct_random_uniform(*key) * below);
}

Test(sync, no_time_goes_back_and_all_agree_after_any_mix_of_troubles)
{
    for (uint64_t seed = 1; seed <= 30; seed++) {
        uint64_t key = seed;
        network_t *network = network_of(outline(seed % 2 ? CHAIN : RING), seed);
        network->jitter_ns = draw(&key, 30) * CT_MS;
        network->break_chance = 0.001;
        for (int i = 0; i < network->host_count; i++)
            network->hosts[i].drift = (draw(&key, 200) - 100) * 1e-6;
        host_t *leader = &network->hosts[0];
        lead(leader, 77, 0);
        run_forwards(network, 2000);
        for (int trouble = 0; trouble < 4; trouble++) {
            if (draw(&key, 2)) {
                suspend(network, draw(&key, 1 << network->host_count), draw(&key, 3000));
            } else {
                ct_session_destroy(&leader->session);
                leader = restart_leader(network, ID(9 + trouble));
                lead(leader, 76 + draw(&key, 3),
                     network->now_ns + (draw(&key, 2000) - 1500) * CT_MS);
            }
            run_forwards(network, draw(&key, 1500));
        }
        run_forwards(network, 12000);
        expect_all_at(network, ct_session_run(leader->session), time_of(leader), 20);
        network_destroy(network);
    }
}
