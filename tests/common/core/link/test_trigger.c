#include "expect.h"
#include "network.h"
#include "outline.h"

#define PAIR                                                                                       \
    "agents: {a: {hears: [leader], plant: {A: 0.5, B: 1}, C: 1, observer: {stale_after: 1000}}}\n"
#define ON_CHANGE "network: {mode: realtime, send: on_change}\n" PAIR
#define EVERY_TICK "network: {mode: realtime}\n" PAIR

/* The ticks, of the first 12, at which a ramp is sent whose slope doubles at tick 3. */
static unsigned ramp_sent_at(double threshold, ct_subscription_t listener)
{
    ct_arena_t arena = {0};
    ct_trigger_t trigger =
        ct_trigger_new(&(ct_scenario_t){.q = 2, .p = 1, .threshold = threshold}, &arena);
    unsigned ticks = 0;
    for (int t = 0; t < 12; t++) {
        double values[] = {1, 0, 1, 1, 1, 0, t < 3 ? t : 2 * t - 3, t < 3 ? 1 : 2};
        ct_estimate_t state = {.tick = t, .origin = t, .q = 2, .p = 1, .values = values};
        if (ct_trigger_fires(&trigger, listener, &state)) {
            ct_trigger_sent(&trigger, &state, true);
            ticks |= 1U << t;
        }
    }
    ct_arena_release(&arena);
    return ticks;
}

#define AT(tick) (1U << (tick))

Test(trigger, fires_when_the_prediction_is_wrong_and_once_a_heartbeat)
{
    cr_assert_eq(ramp_sent_at(0, (ct_subscription_t){.heartbeat = 99}), AT(0) | AT(3));
    cr_assert_eq(ramp_sent_at(0, (ct_subscription_t){.heartbeat = 5}), AT(0) | AT(3) | AT(8));
    cr_assert_eq(ramp_sent_at(0, (ct_subscription_t){0}), AT(12) - 1);
}

Test(trigger, lets_an_error_grow_to_the_threshold)
{
    cr_assert_eq(ramp_sent_at(3.5, (ct_subscription_t){.heartbeat = 99}), AT(0) | AT(7));
}

Test(trigger, predicts_no_motion_for_a_listener_that_holds)
{
    ct_subscription_t holder = {.heartbeat = 99, .holds = true};
    cr_assert_eq(ramp_sent_at(0, holder), AT(12) - 1);
    cr_assert_eq(ramp_sent_at(4.5, holder), AT(0) | AT(4) | AT(7) | AT(10));
}

/* Ticks of 10 ms, with `value` first in the leader's E. Returns how many states it sent. */
static int64_t lead_with(network_t *network, double value, int ticks)
{
    host_t *leader = &network->hosts[0];
    int64_t before = network->states_sent;
    for (int i = 0; i < ticks; i++) {
        ct_estimate_t state = {.tick = leader->published++,
                               .origin = CT_NO_ORIGIN,
                               .q = 2,
                               .p = 1,
                               .values = (double[8]){value}};
        ct_session_publish(leader->session, &state);
        network_run(network, 10);
    }
    return network->states_sent - before;
}

static network_t *pair_under_way(const char *leader, const char *listener)
{
    network_t *network = network_new(1);
    network_start(network, outline(leader), 0, ID(1));
    network_start(network, outline(listener), 1, ID(2));
    lead_with(network, 1, 20);
    cr_assert_eq(network->hosts[1].last_value, 1);
    return network;
}

Test(trigger, sends_a_change_once_and_counts_only_what_it_sent)
{
    network_t *network = pair_under_way(ON_CHANGE, ON_CHANGE);
    cr_assert_eq(lead_with(network, 1, 100), 0);
    cr_assert_eq(lead_with(network, 2, 500), 1);
    cr_assert_eq(lead_with(network, 2, 1), 1, "the heartbeat");
    cr_assert_eq(network->hosts[1].delivered[0], network->states_sent);
    network_destroy(network);
}

Test(trigger, repeats_a_change_that_a_fault_drops_until_it_arrives)
{
    network_t *network = pair_under_way(ON_CHANGE, ON_CHANGE);
    host_t *listener = &network->hosts[1];
    listener->drops = true;
    lead_with(network, 2, 30);
    listener->drops = false;
    lead_with(network, 2, 1);
    cr_assert_eq(listener->last_value, 2);
    cr_assert_leq(lead_with(network, 2, 100), 1);
    network_destroy(network);
}

Test(trigger, makes_good_a_change_that_a_broken_connection_swallows)
{
    network_t *network = pair_under_way(ON_CHANGE, ON_CHANGE);
    network->extra_delay_ns[0][1] = 15 * CT_MS;
    cr_assert_eq(lead_with(network, 2, 1), 1);
    network->down_until_ns[0][1] = network->now_ns + 5 * CT_MS;
    lead_with(network, 2, 1);
    cr_assert_eq(network->hosts[1].last_value, 1);
    lead_with(network, 2, 15);
    cr_assert_eq(network->hosts[1].last_value, 2);
    network_destroy(network);
}

Test(trigger, sends_at_once_to_a_listener_that_restarts)
{
    network_t *network = pair_under_way(ON_CHANGE, ON_CHANGE);
    ct_session_destroy(&network->hosts[1].session);
    host_t *again = network_start(network, network->hosts[1].scenario, 1, ID(2) + 1);
    lead_with(network, 1, 5);
    cr_assert_eq(again->last_value, 1);
    network_destroy(network);
}

Test(trigger, sends_every_state_unless_both_ends_ask_for_less)
{
    network_t *network = pair_under_way(ON_CHANGE, EVERY_TICK);
    cr_assert_eq(lead_with(network, 1, 50), 50);
    ASSERT_CONTAINS(network->hosts[0].notices, "sends a every state");
    network_destroy(network);
    network = pair_under_way(EVERY_TICK, ON_CHANGE);
    cr_assert_eq(lead_with(network, 1, 50), 50);
    network_destroy(network);
}
