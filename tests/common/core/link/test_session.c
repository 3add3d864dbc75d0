#include "expect.h"
#include "network.h"
#include "outline.h"
#include "scratch.h"

#define PAIR "agents: {a: {hears: [leader]}}\n"
#define REALTIME "network: {mode: realtime}\n"
/* A two-way edge, a directed cycle and a leaf. */
#define WEB                                                                                        \
    "agents: {a: {hears: [leader, b, c]}, b: {hears: [a]}, c: {hears: [b]}, d: {hears: [c]}}\n"

/* What the lockstep shell does. True once the host could leave. */
static bool drive(host_t *host)
{
    ct_session_t *session = host->session;
    if (host->published == 0 && !ct_session_await(session, CT_GOAL_START))
        return false;
    if (host->node == CT_LEADER && !ct_session_run(session))
        ct_session_lead(session, 77, 0, 0);
    while (host->published < host->scenario->ticks && ct_session_await(session, CT_GOAL_TICK))
        host_publish(host);
    return host->published == host->scenario->ticks && ct_session_await(session, CT_GOAL_FINISH) &&
           ct_session_await(session, CT_GOAL_DISMISS);
}

static bool drive_all(network_t *network, int milliseconds)
{
    for (int ms = 0; ms < milliseconds; ms++) {
        bool done = true;
        for (int i = 0; i < network->host_count; i++)
            done &= !network->hosts[i].session || drive(&network->hosts[i]);
        if (done)
            return true;
        network_step(network);
    }
    return false;
}

Test(session, delivers_every_tick_once_and_in_order_while_connections_break)
{
    const ct_scenario_t *scenario = outline("ticks: 150\n" WEB);
    for (unsigned long seed = 1; seed <= 40; seed++) {
        network_t *network = network_of(scenario, seed);
        network->jitter_ns = 4 * CT_MS;
        network->break_chance = 0.004;
        cr_assert(drive_all(network, 100000), "seed %lu: stuck", seed);
        for (int i = 1; i < scenario->node_count; i++)
            for (int link = 0; link < scenario->nodes[i].hears_count; link++)
                cr_assert_eq(network->hosts[i].delivered[link], 150, "seed %lu", seed);
        cr_assert(network->states_sent > 6 * 150, "seed %lu: nothing was sent again", seed);
        network_destroy(network);
    }
}

Test(session, costs_about_one_message_an_edge_and_tick)
{
    network_t *network = network_of(outline("ticks: 2000\n" WEB), 1);
    cr_assert(drive_all(network, 100000));
    cr_assert_eq(network->states_sent, 6 * 2000);
    cr_assert(network->hellos_sent < network->states_sent / 10, "%ld", (long)network->hellos_sent);
    network_destroy(network);
}

Test(session, stops_the_leader_a_window_ahead_and_says_who_holds_it_up)
{
    const ct_scenario_t *scenario = outline("agents: {a: {hears: [leader]}, b: {hears: [a]}}");
    network_t *network = network_new(1);
    host_t *leader = network_start(network, scenario, 0, ID(1));
    network_start(network, scenario, 1, ID(2));
    cr_assert_not(drive_all(network, 1000));
    cr_assert_eq(leader->published, CT_WINDOW);
    char text[100];
    ct_session_explain(leader->session, CT_GOAL_TICK, text, sizeof text);
    cr_assert_str_eq(text, "a (which waits for b)");
    network_destroy(network);
}

Test(session, stops_a_listener_whose_scenario_differs_and_lets_it_try_again)
{
    const char *const cases[][2] = {
        {"ticks: 11\n" PAIR, "ticks 11"},
        {"ticks: 10\n" REALTIME PAIR, "mode realtime"},
        {"ticks: 10\nagents: {x: {hears: [leader]}}", "no neighbour called x"},
    };
    const ct_scenario_t *scenario = outline("ticks: 10\n" PAIR);
    for (int i = 0; i < CT_COUNT(cases); i++) {
        network_t *network = network_new(1);
        host_t *leader = network_start(network, scenario, 0, ID(1));
        host_t *wrong = network_start(network, outline(cases[i][0]), 1, ID(2));
        network_run(network, 50);
        ASSERT_CONTAINS(ct_session_failure(wrong->session), cases[i][1]);
        ASSERT_CONTAINS(leader->notices, "scenario mismatch");
        cr_assert_null(ct_session_failure(leader->session));
        ct_session_destroy(&wrong->session);
        network_start(network, scenario, 1, ID(3));
        cr_assert(drive_all(network, 1000));
        network_destroy(network);
    }
}

Test(session, refuses_a_second_process_with_a_neighbours_name)
{
    network_t *network = network_of(outline(PAIR), 1);
    drive_all(network, 20);
    host_t *first = &network->hosts[1], *second = network_start(network, first->scenario, 1, ID(9));
    int64_t before = first->published;
    drive_all(network, 600);
    ASSERT_CONTAINS(ct_session_failure(second->session), "duplicate name");
    cr_assert_null(ct_session_failure(first->session));
    cr_assert(first->published > before + 1000 && second->published == 0);
    network_destroy(network);
}

Test(session, refuses_to_restart_a_node_in_mid_lockstep)
{
    network_t *network = network_of(outline(PAIR), 1);
    drive_all(network, 50);
    ct_session_destroy(&network->hosts[1].session);
    host_t *again = network_start(network, network->hosts[0].scenario, 1, ID(9));
    drive_all(network, 1500);
    ASSERT_CONTAINS(ct_session_failure(again->session), "cannot be rejoined");
    network_destroy(network);
}

static void lead(network_t *network)
{
    ct_session_lead(network->hosts[0].session, 77, host_clock_ns(&network->hosts[0]),
                    network->now_ns);
}

static double time_error_ms(const host_t *host)
{
    int64_t run_ns = ct_timebase_run_ns(ct_session_timebase(host->session), host_clock_ns(host));
    return (double)(run_ns - host->network->now_ns) / CT_MS;
}

Test(session, keeps_drifting_clocks_in_time_over_several_hops_and_without_the_leader)
{
    network_t *network = network_of(outline(REALTIME WEB), 1);
    network->delay_ns = 20 * CT_MS;
    for (int i = 1; i < network->host_count; i++)
        network->hosts[i].drift = i % 2 ? 1e-3 : -5e-4;
    lead(network);
    network_run(network, 20000);
    ct_session_destroy(&network->hosts[0].session);
    network_run(network, 10000); /* Uncorrected, that is 10 ms of drift. */
    for (int i = 1; i < network->host_count; i++)
        ASSERT_NEAR(time_error_ms(&network->hosts[i]), 0, 0.5);
    network_destroy(network);
}

Test(session, takes_back_a_restarted_node_at_once_if_it_kept_its_state)
{
    for (int kept = 0; kept < 2; kept++) {
        network_t *network = network_of(outline(REALTIME PAIR), 1);
        lead(network);
        network_run(network, 500);
        ct_session_destroy(&network->hosts[1].session);
        host_t *again =
            network_start(network, network->hosts[0].scenario, 1, kept ? ID(2) + 1 : ID(9));
        network_run(network, 20);
        cr_assert_eq(ct_session_has_reached(again->session, CT_GOAL_TIME), kept);
        network_run(network, 1000);
        cr_assert_eq(ct_session_run(again->session), 77);
        cr_assert_null(ct_session_failure(again->session));
        network_destroy(network);
    }
}
