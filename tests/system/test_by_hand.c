/* Nodes started one by one, in lockstep. */
#include "relay.h"
#include "runs.h"

#include <signal.h>

static const char *address(const char *key, int port)
{
    return TEXT("%s.address=127.0.0.1:%d", key, port);
}

/* What an agent may know: the leader's size, its own plant, and its neighbours' addresses. */
static void write_blind_file(int agent, chain_t chain)
{
    const char *own = "C: [1, 0], plant: {A: [[0, 1], [-1, -0.2]], B: [0, 1], x0: [2, -2]}, ";
    scratch_write(TEXT("a%d.yaml", agent),
                  TEXT("ticks: 300\nleader: {states: 2, address: '127.0.0.1:%d'}\nagents:\n"
                       "  a1: {%shears: [leader], address: '127.0.0.1:%d'}\n"
                       "  a2: {%shears: [a1], address: 'localhost:%d'}\n",
                       chain.ports[0], agent == 1 ? own : "", chain.ports[1], agent == 2 ? own : "",
                       chain.ports[2]));
}

Test(by_hand, nodes_start_in_any_order_and_agents_need_no_leader_values)
{
    chain_t chain = chain_write("ticks: 300");
    write_blind_file(1, chain);
    write_blind_file(2, chain);
    RUN(0, COTRACK, "simulate", CHAIN, "--out", "simulated");
    const char *const orders[] = {"012", "021", "102", "120", "201", "210"};
    for (int i = 0; i < CT_COUNT(orders); i++) {
        process_t *nodes[3];
        for (int k = 0; k < 3; k++) {
            const char *name = TEXT("a%c", orders[i][k]);
            nodes[k] = orders[i][k] == '0' ? START_LEADER("--out", orders[i])
                                           : START(COTRACK_AGENT, TEXT("%s.yaml", name), "--name",
                                                   name, "--out", orders[i]);
            if (k < 2)
                WAIT_UNTIL(30, strstr(process_err(nodes[k]), "waiting for"));
        }
        for (int k = 0; k < 3; k++)
            process_expect(nodes[k], 0);
        expect_same_traces(orders[i], "simulated", 2);
    }
    RUN(0, COTRACK, "report", "210");
    cr_assert(ct_json_number_at(summary_agent("210", "a2"), "final_error", NAN) <= 1e-8);
}

Test(by_hand, a_connection_cut_again_and_again_loses_no_tick)
{
    chain_t chain = chain_write("ticks: 2000");
    RUN(0, COTRACK, "simulate", CHAIN, "--out", "simulated");
    /* First the one that carries a1's states, then the one that carries their acknowledgements. */
    for (int back = 0; back < 2; back++) {
        const char *folder = TEXT("cut%d", back), *from = back ? "a2" : "a1",
                   *to = back ? "a1" : "a2";
        int port = free_port();
        process_t *leader = START_LEADER("--out", folder),
                  *plain = START_AGENT(to, "--out", folder);
        process_t *relayed =
            START_AGENT(from, "--out", folder, "--set", address(TEXT("agents.%s", to), port));
        cr_assert(relay_and_cut(port, chain.ports[back ? 1 : 2], back ? 900 : 15000, relayed) >= 3);
        process_expect(relayed, 0);
        process_expect(plain, 0);
        process_expect(leader, 0);
        expect_same_traces(folder, "simulated", 2);
    }
}

Test(by_hand, a_missing_neighbour_is_named_while_waiting_and_at_the_timeout)
{
    chain_write("ticks: 300\nnetwork: {timeout_s: 3}");
    process_t *leader = START_LEADER("--out", "out"), *a1 = START_AGENT("a1", "--out", "out");
    ASSERT_CONTAINS(process_err(process_expect(a1, 1)), "a1: waiting for ");
    ASSERT_CONTAINS(process_err(a1), "after 3 s of waiting for a2 (no answer from 127.0.0.1:");
    ASSERT_CONTAINS(process_err(process_expect(leader, 1)), "a1 (which waits for a2)");
    ASSERT_CONTAINS(ct_json_text_at(result_of("out", "a1"), "message", ""), "waiting for a2");
}

Test(by_hand, a_taken_port_or_name_stops_only_the_newcomer)
{
    chain_t chain = chain_write("trace_every: 100");
    process_t *nodes[] = {START_LEADER("--out", "out"), START_AGENT("a1", "--out", "out"),
                          START_AGENT("a2", "--out", "out")};
    WAIT_UNTIL(30, last_tick("out", "a2") > 0);
    ASSERT_CONTAINS(process_err(process_expect(START_AGENT("a1", "--out", "other"), 1)),
                    TEXT("127.0.0.1:%d: the port is in use", chain.ports[1]));
    const char *const folders[] = {"out", "other"};
    for (int i = 0; i < CT_COUNT(folders); i++) {
        process_t *twin =
            START_AGENT("a1", "--out", folders[i], "--set", address("agents.a1", free_port()));
        ASSERT_CONTAINS(process_err(process_expect(twin, 2)), "duplicate name");
    }
    int64_t before = last_tick("out", "a2");
    WAIT_UNTIL(30, last_tick("out", "a2") > before + 200);
    for (int i = 0; i < CT_COUNT(nodes); i++) {
        process_signal(nodes[i], SIGTERM);
        process_expect(nodes[i], 143);
    }
    cr_assert(trace_error("out", "a2", 200) <= 1e-8);
}

Test(by_hand, a_mismatched_scenario_is_named_at_both_ends)
{
    chain_write("ticks: 300");
    process_t *leader = START_LEADER("--out", "out");
    process_t *wrong = process_expect(START_AGENT("a1", "--out", "out", "--set", "ticks=301"), 2);
    ASSERT_CONTAINS(process_err(wrong), "scenario mismatch");
    ASSERT_CONTAINS(process_err(wrong), "a1 has ticks 301");
    WAIT_UNTIL(30, strstr(process_err(leader), "leader has ticks 300"));
    process_t *a1 = START_AGENT("a1", "--out", "out"), *a2 = START_AGENT("a2", "--out", "out");
    process_expect(a1, 0);
    process_expect(a2, 0);
    process_expect(leader, 0);
}

Test(by_hand, bad_usage_says_what_is_missing)
{
    ASSERT_CONTAINS(process_err(RUN(2, COTRACK_AGENT, PAPER)), "--name");
    ASSERT_CONTAINS(process_err(RUN(2, COTRACK_AGENT, PAPER, "--name", "a9")), "a9");
    ASSERT_CONTAINS(process_err(RUN(2, COTRACK_LEADER, PAPER)), "leader has no `address`");
}
