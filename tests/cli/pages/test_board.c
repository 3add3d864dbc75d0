#include "board.h"
#include "made_run.h"

enum { PATIENCE = 3, A1 = 1 };
#define RUNNING "'status': 'running', 'phase': 'tracking'"
#define BLIND "leader: {states: 2}\nagents: {a1: {hears: [leader]}}\n"

static ct_scenario_t *scenario;
static ct_board_t *board;

static void watch(const char *text)
{
    scenario = scenario_of(text);
    board = ct_board_new(scenario, PATIENCE);
}

static void release(void)
{
    ct_board_destroy(&board);
    ct_scenario_destroy(&scenario);
}

TestSuite(board, .fini = release);

/* NULL: no answer in this round. */
static void hear(int node, const char *members)
{
    json_t *answer = members ? node_of(scenario->nodes[node].name, members) : NULL;
    ct_board_take(board, node, &answer, (ct_outputs_t){0}, "");
}

static void hear_outputs(int node, int64_t tick, int count, const double *values)
{
    json_t *answer = node_of(scenario->nodes[node].name, RUNNING);
    ct_board_take(board, node, &answer, (ct_outputs_t){tick, count, 1, values}, "");
}

static void fall_silent(int node, int rounds)
{
    for (int i = 0; i < rounds; i++)
        hear(node, NULL);
}

/* As JSON with ' for ". */
static const char *state(const char *wanted)
{
    json_t *json = ct_board_state(board, wanted);
    char *text = CT_ARENA_NEW(scratch_arena(), char, 1 << 16);
    cr_assert_lt(json_dumpb(json, text, 1 << 16, JSON_COMPACT), 1 << 16);
    json_decref(json);
    for (char *quote = text; (quote = strchr(quote, '"'));)
        *quote = '\'';
    return text;
}

Test(board, an_agent_is_judged_by_the_leaders_reference_and_not_by_its_own_word)
{
    watch(RAMP_LEADER TWO_AGENTS);
    hear(A1, RUNNING ", 'on_reference': false, 'tolerance': 0.5");
    cr_assert_null(strstr(state(""), "off_reference"));
    hear(A1, RUNNING ", 'on_reference': true, 'tolerance': 0.5, "
                     "'last': {'tick': 100, 'values': [[101]]}");
    ASSERT_CONTAINS(state(""), "'off_reference':true");
}

Test(board, a_node_is_lost_after_its_rounds_of_silence_and_then_back)
{
    watch(BLIND);
    fall_silent(A1, 2 * PATIENCE);
    ASSERT_CONTAINS(state(""), "'a1','state':'not seen'");
    hear(A1, RUNNING);
    fall_silent(A1, PATIENCE - 1);
    ASSERT_CONTAINS(state(""), "'a1','state':'tracking'");
    fall_silent(A1, PATIENCE);
    ASSERT_CONTAINS(state(""), "'a1','state':'lost'");
    hear(A1, RUNNING);
    ASSERT_CONTAINS(state(""), "'a1','state':'tracking'");
    ASSERT_CONTAINS(state(""), "'kind':'lost','text':'has stopped answering this page'},"
                               "{'tick':100,'node':'a1','kind':'back'");
}

Test(board, a_node_that_falls_silent_at_the_last_tick_has_finished)
{
    watch("ticks: 100\n" BLIND);
    hear(A1, RUNNING ", 'ticks': 91");
    hear(A1, RUNNING ", 'ticks': 96");
    fall_silent(A1, PATIENCE);
    ASSERT_CONTAINS(state(""), "'a1','state':'finished'");
    ASSERT_CONTAINS(state(""), "'events':[]");
}

Test(board, an_agents_error_waits_for_the_leaders_own_reference)
{
    watch(BLIND);
    const char *agent = RUNNING ", 'offset': [1], 'last': {'tick': 99, 'values': [[100.5], [7]]}";
    hear(CT_LEADER, RUNNING);
    hear(A1, agent);
    ASSERT_CONTAINS(state("a1:"), "'series':{'a1':[[99,0.5,100.5]]}");
    hear(CT_LEADER, RUNNING ", 'last': {'tick': 100, 'values': [[4]]}");
    hear(A1, agent);
    ASSERT_CONTAINS(state("nobody:3,a1:99,leader:99"),
                    "'series':{'a1':[[100,2.0,7.0]],'leader':[[100,null,4.0]]}");
}

Test(board, takes_each_tick_of_the_outputs_once_and_asks_for_the_next)
{
    watch(BLIND);
    hear_outputs(CT_LEADER, 10, 4, (double[]){1, 2, 3, 4});
    hear_outputs(A1, 10, 3, (double[]){1.5, NAN, 3.25});
    cr_assert_eq(ct_board_next_tick(board, A1), 13);
    hear_outputs(A1, 12, 3, (double[]){9, 4, 5});
    cr_assert_eq(ct_board_next_tick(board, A1), 14, "tick 14 waits for the leader's");
    ASSERT_CONTAINS(state("a1:"), "'a1':[[10,0.5,1.5],[12,0.25,3.25],[13,0.0,4.0]]");
}

Test(board, lockstep_plots_stop_at_the_hindmost_node_while_it_advances)
{
    watch(BLIND);
    hear_outputs(CT_LEADER, 0, 3, (double[]){1, 2, 3});
    hear_outputs(A1, 0, 1, (double[]){1});
    ASSERT_CONTAINS(state("leader:,a1:"), "'leader':[[0,null,1.0]]");
    hear(A1, RUNNING);
    ASSERT_CONTAINS(state("leader:1,a1:"), "'leader':[[2,null,3.0]]");
}

Test(board, replays_a_leader_that_does_not_answer)
{
    watch(RAMP_LEADER TWO_AGENTS);
    hear(A1, RUNNING ", 'last': {'tick': 50000, 'values': [[50000], [50003]]}");
    ASSERT_CONTAINS(state("a1"), "[[50000,0.0,50000.0],[50001,2.0,50003.0]]");
}

Test(board, starts_afresh_with_the_next_run)
{
    watch(BLIND);
    hear(A1, RUNNING);
    fall_silent(A1, PATIENCE);
    hear(CT_LEADER, RUNNING ", 'run': 'cd', 'ticks': 2, 'last': {'tick': 1, 'values': [[5]]}");
    ASSERT_CONTAINS(state(""), "{'run':'cd','tick':2,");
    ASSERT_CONTAINS(state(""), "'a1','state':'not seen'");
    ASSERT_CONTAINS(state("a1:,leader:"), "'events':[],'series':{'a1':[],'leader':[[1,null,5.0]]}");
}

Test(board, takes_nothing_from_a_malformed_answer)
{
    watch(RAMP_LEADER TWO_AGENTS);
    hear(A1,
         "'ticks': 9223372036854775807, 'last': {'tick': 9223372036854775807, 'values': [[1]]}");
    hear(A1, "'ticks': -5, 'last': {'tick': -1, 'values': [[1]]}, 'events': [3], 'status': 4");
    hear(A1, "'last': {'tick': 4000000000000000000, 'values': [[1, 2], 'x', []]}, 'links': 7");
    ASSERT_CONTAINS(state("a1:"), "'series':{'a1':[]}");
}

Test(board, a_fleet_that_was_told_something_is_not_judged_by_the_scenarios_path)
{
    watch(RAMP_LEADER TWO_AGENTS);
    hear(CT_LEADER, RUNNING ", 'told': {'count': 1}, 'last': {'tick': 100, 'values': [[4]]}");
    hear(A1, RUNNING ", 'last': {'tick': 100, 'values': [[4.5]]}");
    ASSERT_CONTAINS(state("a1:"), "'series':{'a1':[[100,0.5,4.5]]}");
}

Test(board, shows_the_faults_of_the_node_that_was_told_most)
{
    watch(BLIND);
    hear(A1, RUNNING ", 'told': {'count': 1, 'faults': [{'cut': true}]}");
    ASSERT_CONTAINS(state(""), "'told':[{'cut':true}]");
    hear(CT_LEADER, RUNNING ", 'told': {'count': 2, 'faults': []}");
    ASSERT_CONTAINS(state(""), "'told':[]");
}
