/* Real processes in real time. Nothing here depends on a tick being on time. */
#include "intruder.h"
#include "node_report.h"
#include "runs.h"

#include <signal.h>

#define ENDLESS "network: {mode: realtime, period_ms: 1}"

static void wait_ticks(const char *name, int64_t count)
{
    int64_t from = last_tick("out", name);
    WAIT_UNTIL(30, last_tick("out", name) > from + count);
}

/* Returns a tick by which its transient has died away. */
static int64_t wait_until_tracking(const char *name)
{
    WAIT_UNTIL(30, strcmp(ct_json_text_at(state_of("out", name), "phase", ""), "tracking") == 0);
    wait_ticks(name, 400);
    return last_tick("out", name);
}

static void stop(process_t *node, int signal_number)
{
    process_signal(node, signal_number);
    process_expect(node, 128 + signal_number);
}

typedef struct {
    chain_t chain;
    process_t *leader, *a1, *a2;
    int64_t settled_at;
} trio_t;

static trio_t start_trio(void)
{
    trio_t trio = {.chain = chain_write(ENDLESS)};
    trio.a2 = START_AGENT("a2", "--out", "out");
    trio.a1 = START_AGENT("a1", "--out", "out");
    trio.leader = START_LEADER("--out", "out");
    wait_until_tracking("a1");
    trio.settled_at = wait_until_tracking("a2");
    return trio;
}

static void stop_trio(trio_t trio)
{
    stop(trio.a2, SIGTERM);
    stop(trio.a1, SIGTERM);
    stop(trio.leader, SIGTERM);
}

Test(realtime, killing_a_relay_and_then_the_leader_disturbs_nobody_and_both_rejoin)
{
    trio_t trio = start_trio();
    const json_t *before = state_of("out", "a1");
    stop(trio.a1, SIGKILL);
    const char *first_life = scratch_read("out/a1.csv");
    expect_sound_trace("out", "a1");
    WAIT_UNTIL(30, strstr(process_err(trio.a2), "lost a1"));
    wait_ticks("a2", 300);
    trio.a1 = START_AGENT("a1", "--out", "out");
    WAIT_UNTIL(30, strstr(process_err(trio.a1), "restarted from its saved state"));
    wait_ticks("a2", 600);
    int64_t a1_settled_at = last_tick("out", "a1");

    stop(trio.leader, SIGKILL);
    wait_ticks("a2", 500);
    trio.leader = START_LEADER("--out", "out");
    WAIT_UNTIL(30, strstr(process_err(trio.a1), "leader has restarted"));
    wait_ticks("a2", 500);
    stop_trio(trio);

    cr_assert(trace_error("out", "a2", trio.settled_at) <= 1e-6);
    cr_assert(trace_error("out", "a1", a1_settled_at) <= 1e-6);
    const json_t *after = result_of("out", "a1");
    cr_assert(json_equal(json_object_get(before, "K"), json_object_get(after, "K")));
    cr_assert(count_events(after, "learned") == 1 && count_events(after, "restarted") == 1);
    const char *trace = scratch_read("out/a1.csv");
    cr_assert(strncmp(trace, first_life, strlen(first_life)) == 0);
    cr_assert_null(strstr(trace + strlen(first_life), "exploring"));
    cr_assert_eq(expect_sound_trace("out", "leader"), last_tick("out", "leader") + 1);
    for (int i = 1; i <= 2; i++) {
        const json_t *result = result_of("out", TEXT("a%d", i));
        const json_t *link = json_array_get(json_object_get(result, "links"), 0);
        cr_assert(ct_json_integer_at(link, "newest", 0) > a1_settled_at + 800, "a%d is deaf", i);
    }
}

Test(realtime, a_torn_or_foreign_state_is_reported_and_not_used)
{
    trio_t trio = start_trio();
    const char *const reports[] = {"checksum is wrong", "it belongs to a1", "another scenario"};
    for (int i = 0; i < CT_COUNT(reports); i++) {
        stop(trio.a2, SIGKILL);
        const char *own = scratch_read("out/a2.state");
        if (i == 0)
            scratch_write_bytes("out/a2.state", own, strlen(own) / 2);
        if (i == 1)
            scratch_write("out/a2.state", scratch_read("out/a1.state"));
        trio.a2 =
            START_AGENT("a2", "--out", "out", "--set", i == 2 ? "defaults.R=2" : "defaults.R=1");
        WAIT_UNTIL(30, strstr(process_err(trio.a2), "learned its gains"));
        ASSERT_CONTAINS(process_err(trio.a2), reports[i]);
        trio.settled_at = wait_until_tracking("a2");
    }
    stop_trio(trio);
    cr_assert(trace_error("out", "a2", trio.settled_at) <= 1e-6);
    cr_assert(trace_error("out", "a2", 0) > 0.1, "the trace of its first life is gone");
}

Test(realtime, a_leader_that_lost_its_state_takes_the_time_back_from_its_listeners)
{
    trio_t trio = start_trio();
    stop(trio.leader, SIGKILL);
    WAIT_UNTIL(30, strstr(process_err(trio.a1), "lost leader"));
    wait_ticks("a1", 700);
    scratch_write("out/leader.state", "cotrack-state 1 torn");
    trio.leader = START_LEADER("--out", "out");
    WAIT_UNTIL(30, strstr(process_err(trio.a1), "leader has restarted"));
    wait_ticks("leader", 1200);
    stop_trio(trio);
    cr_assert_eq(ct_json_id_at(result_of("out", "leader"), "run"),
                 ct_json_id_at(result_of("out", "a1"), "run"));
    cr_assert(trace_error("out", "a2", trio.settled_at) <= 1e-6);
}

Test(realtime, an_agent_joins_late_and_a_stalled_one_catches_up)
{
    chain_write(ENDLESS);
    trio_t trio = {.leader = START_LEADER("--out", "out"), .a1 = START_AGENT("a1", "--out", "out")};
    int64_t a1_settled_at = wait_until_tracking("a1");
    wait_ticks("a1", 300);
    trio.a2 = START_AGENT("a2", "--out", "out");
    trio.settled_at = wait_until_tracking("a2");
    process_signal(trio.a1, SIGSTOP);
    wait_ticks("a2", 800);
    process_signal(trio.a1, SIGCONT);
    wait_ticks("a2", 400);
    stop_trio(trio);
    cr_assert_eq(count_events(result_of("out", "a2"), "joined"), 1);
    cr_assert(trace_error("out", "a2", trio.settled_at) <= 1e-6);
    cr_assert(trace_error("out", "a1", a1_settled_at) <= 1e-6);
    cr_assert(ct_json_integer_at(result_of("out", "a1"), "missed_deadlines", 0) > 500);
}

Test(realtime, a_scenarios_crashes_happen_under_run_and_simulate)
{
    chain_write("ticks: 2500\n" ENDLESS "\nfaults:\n"
                "  - {crash: a1, at: 900, restart: 1100}\n"
                "  - {crash: leader, at: 1500, restart: 1700}\n"
                "  - {crash: a2, at: 2400}");
    const char *const commands[] = {"run", "simulate"};
    for (int i = 0; i < CT_COUNT(commands); i++) {
        RUN(0, COTRACK, commands[i], CHAIN, "--out", "out");
        const json_t *a1 = result_of("out", "a1");
        cr_assert_eq(ct_json_integer_at(a1, "restarts", 0), 1);
        cr_assert_eq(ct_json_integer_at(result_of("out", "leader"), "restarts", 0), 1);
        cr_assert(count_events(a1, "learned") == 1 && count_events(a1, "lost") >= 1);
        const char *trace = scratch_read("out/a1.csv");
        cr_assert(!strstr(trace, "\n900,") && !strstr(trace, "\n1099,") &&
                  strstr(trace, "\n2499,"));
        cr_assert(last_tick("out", "a2") < 2400);
        cr_assert(trace_error("out", "a2", 800) <= 1e-6 && trace_error("out", "a1", 2400) <= 1e-6);
        cr_assert_not(scratch_exists("out/a1.state"));
    }
}

static int64_t rejected_by_a1(void)
{
    const json_t *state = state_of("out", "a1");
    const json_t *link = json_array_get(json_object_get(state, "links"), 0);
    return ct_json_integer_at(state, "rejected", 0) + ct_json_integer_at(link, "rejected", 0);
}

Test(realtime, bad_messages_are_counted_and_dropped_and_tracking_goes_on)
{
    trio_t trio = start_trio();
    /* With the leader's own incarnation, only what is wrong with each message stops it. */
    uint64_t leader =
        ct_json_id_at(json_object_get(state_of("out", "leader"), "resume"), "incarnation");
    int64_t before = rejected_by_a1(), now = last_tick("out", "leader");
    intruder_t *intruder = intruder_new(trio.chain.ports[1], NULL, NULL);
    const char *zeros = CT_ARENA_NEW(scratch_arena(), char, 8 << 20);
    intruder_send_bytes(intruder, "\xff\xff\xff garbage", 11, false);
    intruder_send_bytes(intruder, "", 0, false);
    intruder_send_bytes(intruder, zeros, 1 << 20, false);
    intruder_send_bytes(intruder, "two", 3, true);
    intruder_send_bytes(intruder, "frames", 6, false);
    intruder_send_state(intruder, "leader", leader, now + 200, 3, 1);
    intruder_send_state(intruder, "leader", leader, now + 200, 2, NAN);
    intruder_send_state(intruder, "leader", leader, now + 200, 2, INFINITY);
    intruder_send_state(intruder, "leader", leader, now - 100, 2, 1);
    intruder_send_state(intruder, "leader", leader, now + 1000000, 2, 1);
    intruder_send_state(intruder, "leader", leader, INT64_MAX, 2, 1);
    intruder_send_state(intruder, "leader", leader - 1, now + 200, 2, 1);
    intruder_send_state(intruder, "stranger", 5, now + 200, 2, 1);
    WAIT_UNTIL(30, rejected_by_a1() >= before + 12);
    intruder_send_bytes(intruder, zeros, 8 << 20, false); /* This one costs it the connection. */
    wait_ticks("a2", 500);
    intruder_destroy(intruder);
    stop_trio(trio);
    ASSERT_CONTAINS(process_err(trio.a1), "from leader: a value is not finite");
    cr_assert(trace_error("out", "a1", trio.settled_at) <= 1e-6);
    cr_assert(trace_error("out", "a2", trio.settled_at) <= 1e-6);
    const json_t *link = json_array_get(json_object_get(result_of("out", "a1"), "links"), 0);
    cr_assert(ct_json_integer_at(link, "newest", 0) > now + 400);
}
