#include "expect.h"
#include "process.h"
#include "scratch.h"

#include <signal.h>

#define A1 "d/hosts/127.0.0.1/a1.yaml", "--name=a1", "--key=d/keys/a1.key"
#define LEADER "d/hosts/127.0.0.1/leader.yaml", "--key=d/keys/leader.key"

static void deploy(const char *settings, const char *plant)
{
    scratch_write(
        "s.yaml",
        TEXT("%s\nleader: {E: 1, F: -1, v0: 1, address: '127.0.0.1:%d'}\n"
             "agents: {a1: {hears: [leader], C: 1, plant: %s, address: '127.0.0.1:%d'}}\n",
             settings, free_port(), plant, free_port()));
    RUN(0, COTRACK, "deploy", "s.yaml", "--to=hosts", "--out=d");
}

static bool a1_is(int status, const char *words)
{
    process_t *check = START(COTRACK, "health", A1);
    return process_wait(check) == status && strstr(process_out(check), words);
}

Test(health, follows_a_node_from_absent_to_tracking_to_cut_off)
{
    deploy("network: {mode: realtime, timeout_s: 100}", "{A: 0.5, B: 1}");
    cr_assert(a1_is(1, "a1: unhealthy: it does not answer"));

    START(COTRACK_AGENT, A1);
    WAIT_UNTIL(60, a1_is(1, "its ticks do not advance"));
    WAIT_UNTIL(60, process_wait(START(COTRACK, "health", A1, "--alive")) == 0);

    process_t *leader = START(COTRACK_LEADER, LEADER);
    WAIT_UNTIL(60, a1_is(0, "a1: healthy, tracking at tick"));
    process_signal(leader, SIGKILL);
    WAIT_UNTIL(60, a1_is(1, "it hears none of its neighbours"));
}

Test(health, says_why_an_agent_failed)
{
    deploy("network: {mode: realtime, period_ms: 2}", "{A: 0.5, B: 0}");
    START(COTRACK_AGENT, A1);
    START(COTRACK_LEADER, LEADER);
    WAIT_UNTIL(60, a1_is(1, "a1: unhealthy, failed at tick"));
}

static bool a1_tells_its_accuracy(void)
{
    return process_wait(
               START("/bin/grep", "-q", "message.*K has a relative error", "out/a1.state")) == 0;
}

Test(health, a_message_that_only_gives_the_accuracy_is_no_ailment)
{
    deploy("network: {mode: realtime, period_ms: 2}", "{A: 0.5, B: 1, measurement_noise: 0.001}");
    START(COTRACK_AGENT, A1, "--out=out");
    START(COTRACK_LEADER, LEADER);
    WAIT_UNTIL(60, a1_tells_its_accuracy());
    WAIT_UNTIL(60, a1_is(0, "a1: healthy, tracking at tick"));
}

Test(health, needs_a_name_and_that_nodes_key)
{
    deploy("", "{A: 0.5, B: 1}");
    ASSERT_CONTAINS(process_err(RUN(2, COTRACK, "health", "s.yaml")), "--name");
    ASSERT_CONTAINS(process_err(RUN(2, COTRACK, "health", A1, "--key=d/keys/leader.key")),
                    "key mismatch");
}

Test(health, a_supervised_agent_that_failed_is_not_restarted_over_its_results)
{
    deploy("ticks: 100", "{A: 0.5, B: 0}");
    START(COTRACK_LEADER, LEADER);
    ASSERT_CONTAINS(process_out(RUN(0, COTRACK_AGENT, A1, "--supervised")), "a1: failed");
}
