/* `cotrack run` and `cotrack simulate`, when all goes well. */
#include "runs.h"

#include <signal.h>

/* K* and T* for the paper's agents, from SciPy's Riccati solver and the regulator equations. */
static const double optimal[4][4] = {{-0.73308244, -0.11572694, 0.41161002, 0.11033226},
                                     {-0.73618050, -0.23300178, 0.41141483, 0.10383853},
                                     {-0.23589337, 0.60488900, 0.37934438, 0.07048356},
                                     {-0.33260723, 0.49206850, 0.36589666, 0.06939839}};

static void expect_the_papers_results(const char *example, int samples, const int *stabilizing)
{
    ASSERT_CONTAINS(process_out(RUN(0, COTRACK, "run", example, "--out", "run")), "-0.733082");
    RUN(0, COTRACK, "simulate", example, "--out", "simulated");
    expect_same_traces("run", "simulated", 4);
    int64_t pids[5] = {ct_json_integer_at(result_of("run", "leader"), "pid", 0)};
    for (int i = 0; i < 4; i++) {
        const char *name = TEXT("a%d", i + 1);
        const json_t *agent = summary_agent("run", name);
        cr_assert_eq(ct_json_integer_at(agent, "samples", 0), samples);
        cr_assert_eq(ct_json_integer_at(agent, "learned_at", 0), 5 + samples);
        cr_assert_eq(ct_json_integer_at(agent, "stabilizing_iterations", 0), stabilizing[i]);
        ASSERT_MAT_NEAR(matrix_at(agent, "K"), MAT(1, 2, optimal[i][0], optimal[i][1]), 1e-8);
        ASSERT_MAT_NEAR(matrix_at(agent, "T"), MAT(1, 2, optimal[i][2], optimal[i][3]), 1e-6);
        cr_assert_eq(expect_sound_trace("run", name), 200);
        cr_assert(trace_error("run", name, 190) <= 1e-8);
        ASSERT_NEAR(ct_json_number_at(agent, "final_error", NAN), trace_error("run", name, 190), 0);
        pids[i + 1] = ct_json_integer_at(agent, "pid", 0);
        for (int j = 0; j <= i; j++)
            cr_assert_neq(pids[j], pids[i + 1]);
    }
}

Test(run, repeats_the_papers_algorithm_1_in_five_processes)
{
    expect_the_papers_results(PAPER, 15, (int[]){3, 3, 4, 5});
}

Test(run, repeats_the_papers_algorithm_2_in_five_processes)
{
    expect_the_papers_results(EXAMPLE("paper-q-learning.yaml"), 9, (int[]){7, 7, 6, 6});
}

/* Two sinusoids and a ramp; a weighted graph with cycles; plants of three sizes. */
static const char *const mixed =
    "ticks: 1500\n"
    "leader:\n"
    "  E: [0 0.3 0 0 0 0; -0.3 0 0 0 0 0; 0 0 0 0.7 0 0; 0 0 -0.7 0 0 0; 0 0 0 0 0 0.01; 0 0 0 0 0 "
    "0]\n"
    "  discretize: 1\n"
    "  F: [-1, 0, -0.5, 0, -1, 0]\n"
    "  v0: [1, 1, 1, 0, 2, 0.1]\n"
    "agents:\n"
    "  a1: {hears: {leader: 2, a3: 0.5}, C: 1, plant: {A: 0.9, B: 1, x0: 1}}\n"
    "  a2: {hears: [a1, a3], C: [1, 0], plant: {A: [0 1; 0 0.5], B: [0, 1], x0: [1, -1]}}\n"
    "  a3:\n"
    "    hears: [a2]\n"
    "    C: [1, 0, 0]\n"
    "    plant: {A: [0.5 1 0; 0 0.9 1; 0.01 0 0.3], B: [0 0; 1 0; 0 1], x0: [1, 2, 3]}\n";

Test(run, tracks_a_rich_leader_on_a_graph_with_cycles_by_every_method)
{
    scratch_write("mixed.yaml", mixed);
    for (int i = 0; i < 4; i++) {
        RUN(0, COTRACK, "run", "mixed.yaml", "--set",
            TEXT("defaults.learning={algorithm: %s, evaluation: %s}", i & 1 ? "spi" : "q-learning",
                 i & 2 ? "regression" : "factored"));
        for (int agent = 1; agent <= 3; agent++)
            cr_assert(trace_error("results", TEXT("a%d", agent), 1490) <= 1e-6, "%d, a%d", i,
                      agent);
    }
}

/* Equal but for the bytes, of which a simulation has only the states'. */
static void expect_same_links(const json_t *real, const json_t *simulated)
{
    json_t *links = json_deep_copy(json_object_get(real, "links")), *link;
    size_t i;
    json_array_foreach (links, i, link) {
        const json_t *expected = json_array_get(json_object_get(simulated, "links"), i);
        int64_t greetings = ct_json_integer_at(link, "greeting_bytes", 0);
        int64_t states = ct_json_integer_at(expected, "bytes", 0);
        cr_assert(greetings > 0 && states > 0);
        cr_assert_geq(ct_json_integer_at(link, "bytes", 0), greetings + states);
        json_object_set_new(link, "bytes", json_integer(states));
        json_object_set_new(link, "greeting_bytes", json_integer(0));
    }
    cr_assert(json_equal(links, json_object_get(simulated, "links")));
    json_decref(links);
}

static void expect_faulty_runs_to_agree(const char *network)
{
    scratch_write("faulty.yaml",
                  TEXT("%snetwork: {%s}\n"
                       "defaults: {plant: {measurement_noise: 1e-4, process_noise: 1e-4}}\n"
                       "faults:\n"
                       "  - {link: all, loss: 0.3, delay: [2, 8], duplicate: 0.1}\n"
                       "  - {link: a1 -> a2, loss: 0.2, burst: 10}\n"
                       "  - {partition: [a2, a3], from: 300, until: 500}\n"
                       "  - {link: all, delay: 20, from: 3, until: 9, every: 50, stop: 900}\n"
                       "  - {link: all, replay: {file: trace.csv}, stagger: true, until: 700}\n"
                       "  - {liar: a1, frozen: true, from: 600, until: 605, every: 40, stop: 700}\n"
                       "  - {liar: a2, bias: 1, noise: 0.1, fresh: true, from: 550, until: 560}\n",
                       mixed, network));
    scratch_write("trace.csv", "delay\n0\n\n2.5\n1\n0\n0\n7\n");
    RUN(0, COTRACK, "run", "faulty.yaml", "--out", "run");
    RUN(0, COTRACK, "simulate", "faulty.yaml", "--out", "simulated");
    RUN(0, COTRACK, "simulate", "run/scenario.yaml", "--out", "again");
    expect_same_traces("run", "simulated", 3);
    expect_same_traces("run", "again", 3);
    const json_t *real = result_of("run", "a2"), *simulated = result_of("simulated", "a2");
    expect_same_links(real, simulated);
    cr_assert(json_equal(json_object_get(real, "events"), json_object_get(simulated, "events")));
    cr_assert(count_events(real, "lost") > 0 && count_events(real, "back") > 0);
}

Test(run, equals_simulate_under_faults_and_noise_and_repeats_from_its_own_scenario)
{
    expect_faulty_runs_to_agree("");
}

Test(run, equals_simulate_under_faults_when_states_are_sent_on_change)
{
    expect_faulty_runs_to_agree("send: on_change, threshold: 1e-6");
    const json_t *link = json_array_get(json_object_get(result_of("run", "a1"), "links"), 0);
    cr_assert_lt(ct_json_integer_at(link, "sent", 1500), 150);
}

Test(run, gives_the_same_traces_under_curve)
{
    RUN(0, COTRACK, "run", PAPER, "--out", "locked", "--set", "network.security=curve");
    RUN(0, COTRACK, "simulate", PAPER, "--out", "simulated");
    expect_same_traces("locked", "simulated", 4);
}

Test(run, starts_no_blas_threads_in_a_node)
{
    process_t *run =
        START("env", "OPENBLAS_NUM_THREADS=8", COTRACK, "run", PAPER, "--set", "ticks=1000000000");
    WAIT_UNTIL(30, last_tick("results", "a1") > 100);
    long pid = (long)ct_json_integer_at(result_of("results", "a1"), "pid", 0);
    process_t *status = RUN(0, "cat", TEXT("/proc/%ld/status", pid));
    /* The tick's, the learner's, and libzmq's two. */
    ASSERT_CONTAINS(process_out(status), "Threads:\t4\n");
    process_signal(run, SIGTERM);
    process_wait(run);
}
