/* Whole runs whose plants are Python processes, and whose scenarios hold no A or B. */
#include "expect.h"
#include "json_values.h"
#include "process.h"
#include "scratch.h"

#include <stdlib.h>

/* For linear_plant.py, from SciPy's solve_discrete_are. */
#define OPTIMAL_K MAT(1, 2, 0.9915137489265857, 0.9362063043231919)

static json_t *summary;

static void set_up(void)
{
    setenv("PATH", TEXT("/usr/bin:%s", getenv("PATH")), 1); /* Debian's python3 has pyzmq. */
    setenv("PYTHONDONTWRITEBYTECODE", "1", 1);
}

static void forget_summary(void)
{
    json_decref(summary);
    summary = NULL;
}

TestSuite(own_plant, .init = set_up, .fini = forget_summary);

static const char *scenario_with(const char *mishap)
{
    setenv("PYTHONPATH", CT_SOURCE_DIR "/python", 1);
    return scratch_write(
        "scenario.yaml",
        TEXT("ticks: 200\n"
             "leader: {E: [[0.96, 0.28], [-0.28, 0.96]], F: [-1, 0], v0: [1, 0]}\n"
             "agents:\n"
             "  a1:\n"
             "    hears: [leader]\n"
             "    C: [1, 0]\n"
             "    plant: {endpoint: 'tcp://127.0.0.1:%d', states: 2, inputs: 1,\n"
             "            command: [python3, '%s/tests/own_plant/linear_plant.py', %s]}\n",
             free_port(), CT_SOURCE_DIR, mishap));
}

static const json_t *entry_of(const char *name)
{
    forget_summary();
    summary = json_load_file(scratch_path("results/summary.json"), 0, NULL);
    const json_t *entry = json_object_get(json_object_get(summary, "agents"), name);
    cr_assert_not_null(entry);
    return entry;
}

static ct_mat_t gain_in(const json_t *entry)
{
    ct_mat_t K;
    cr_assert(ct_json_to_mat(json_object_get(entry, "K"), scratch_arena(), &K) && K.data);
    return K;
}

/* A column of a trace, with NaN for an empty cell. */
static ct_mat_t column_of(const char *name, int column, int rows)
{
    ct_mat_t values = ct_mat_new(scratch_arena(), rows, 1);
    const char *at = scratch_read(TEXT("results/%s.csv", name));
    for (int row = 0; row < rows; row++) {
        at = strchr(at, '\n') + 1;
        cr_assert(*at, "%s.csv has only %d rows", name, row);
        for (int i = 0; i < column; i++)
            at = strchr(at, ',') + 1;
        values.data[row] = *at == ',' ? NAN : strtod(at, NULL);
    }
    return values;
}

static void expect_optimal_gain_from_run_and_trace(void)
{
    ASSERT_MAT_NEAR(gain_in(entry_of("a1")), OPTIMAL_K, 1e-6);
    json_t *entry =
        json_loads(process_out(RUN(0, COTRACK, "learn", "results/a1.csv", "--json")), 0, NULL);
    ASSERT_MAT_NEAR(gain_in(entry), OPTIMAL_K, 1e-6);
    json_decref(entry);
}

/* Returns how many ticks had no reading. */
static int expect_each_traced_input_applied_once(int ticks)
{
    ct_mat_t u = column_of("a1", 4, ticks);
    char *applied = scratch_read("inputs");
    int idle = 0;
    for (int t = 0; t < ticks; t++) {
        if (isnan(u.data[t]))
            idle++;
        else
            cr_assert_eq(strtod(applied, &applied), u.data[t], "at tick %d", t);
    }
    cr_assert_str_eq(applied, "\n");
    return idle;
}

static void expect_tracking(void)
{
    expect_optimal_gain_from_run_and_trace();
    ASSERT_NEAR(ct_json_number_at(entry_of("a1"), "final_error", NAN), 0, 1e-8);
}

Test(own_plant, an_agent_learns_the_optimal_gain_and_tracks)
{
    RUN(0, COTRACK, "run", scenario_with(""));
    expect_tracking();
    cr_assert_eq(expect_each_traced_input_applied_once(200), 0);
    RUN(0, COTRACK, "simulate", "scenario.yaml", "--out", "simulated");
    cr_assert_str_eq(scratch_read("simulated/a1.csv"), scratch_read("results/a1.csv"));
}

Test(own_plant, a_slow_step_is_retried_and_applied_once)
{
    RUN(0, COTRACK, "run", scenario_with("slow, 2"));
    expect_tracking();
    cr_assert_eq(expect_each_traced_input_applied_once(200), 0);
}

Test(own_plant, a_slow_last_step_ends_before_the_plant_is_stopped)
{
    const char *commands[] = {"run", "simulate"};
    for (int i = 0; i < CT_COUNT(commands); i++) {
        scratch_write("inputs", "");
        RUN(0, COTRACK, commands[i], scenario_with("slow, 199"));
        cr_assert_eq(expect_each_traced_input_applied_once(200), 0);
    }
    const char *applied = scratch_read("inputs");
    scratch_write("inputs", "");
    RUN(0, COTRACK, "sweep", "scenario.yaml", "--seeds", "1", "--out", "swept");
    cr_assert_str_eq(scratch_read("inputs"), applied);
}

Test(own_plant, a_restart_while_exploring_is_not_learned_from)
{
    ASSERT_CONTAINS(process_err(RUN(0, COTRACK, "run", scenario_with("restart, 2"))),
                    "lost a1's plant");
    expect_tracking();
    cr_assert_eq(expect_each_traced_input_applied_once(200), 1);
}

Test(own_plant, in_real_time_a_slow_step_costs_ticks_but_not_the_gain)
{
    RUN(0, COTRACK, "run", scenario_with("slow, 2"), "--set", "network.mode=realtime", "--set",
        "network.period_ms=30");
    expect_optimal_gain_from_run_and_trace();
    cr_assert_geq(expect_each_traced_input_applied_once(200), 30);
}

Test(own_plant, in_real_time_a_plant_that_has_gone_by_the_end_is_no_success)
{
    const process_t *run = RUN(1, COTRACK, "run", scenario_with("quit, 30"), "--set",
                               "network.mode=realtime", "--set", "network.period_ms=20");
    ASSERT_CONTAINS(process_err(run), "a1's plant command, python3, ended before the run did");
    ASSERT_CONTAINS(ct_json_text_at(entry_of("a1"), "message", ""),
                    "not answering when the run ended");
}

Test(own_plant, nan_fails_the_agent_and_ends_its_inputs)
{
    RUN(1, COTRACK, "run", scenario_with("nan, 50"));
    cr_assert_str_eq(ct_json_text_at(entry_of("a1"), "status", ""), "failed");
    ASSERT_CONTAINS(ct_json_text_at(entry_of("a1"), "message", ""), "at tick 51");
    ASSERT_CONTAINS(ct_json_text_at(entry_of("a1"), "message", ""), "x2 is NaN");
    expect_each_traced_input_applied_once(51);
}

Test(own_plant, in_real_time_nan_fails_the_run_but_does_not_end_the_inputs)
{
    RUN(1, COTRACK, "run", scenario_with("nan, 20"), "--set", "network.mode=realtime", "--set",
        "network.period_ms=20");
    ASSERT_CONTAINS(ct_json_text_at(entry_of("a1"), "message", ""), "x2 is NaN");
    cr_assert_lt(expect_each_traced_input_applied_once(200), 150);
}

Test(own_plant, a_crashed_command_ends_the_run_without_the_timeout)
{
    const char *commands[] = {"run", "simulate"};
    for (int i = 0; i < CT_COUNT(commands); i++)
        ASSERT_CONTAINS(process_err(RUN(1, COTRACK, commands[i], scenario_with("crash, 50"),
                                        "--set", "network.timeout_s=1000")),
                        "a1's plant command, python3, ended early with exit status 3");
}

Test(own_plant, a_dead_plant_fails_its_agent_at_the_timeout)
{
    const char *modes[] = {"network.mode=lockstep", "network.mode=realtime"};
    for (int i = 0; i < CT_COUNT(modes); i++) {
        RUN(1, COTRACK, "simulate", scenario_with(""), "--set",
            "agents.a1.plant.command=[sleep, 99]", "--set", "network.timeout_s=0.5", "--set",
            modes[i]);
        ASSERT_CONTAINS(ct_json_text_at(entry_of("a1"), "message", ""),
                        "had not answered for 0.5 s");
    }
}

Test(own_plant, the_pendulums_stay_upright_and_track_over_several_seeds)
{
    enum { TICKS = 500, PERIOD = 200 };
    const char *names[] = {"short", "medium", "long"};
    for (int seed = 1; seed <= 5; seed++) {
        RUN(0, COTRACK, seed == 1 ? "run" : "simulate", EXAMPLE("pendulum/pendulums.yaml"), "--set",
            TEXT("seed=%d", seed), "--set", TEXT("ticks=%d", TICKS));
        for (int i = 0; i < 3; i++) {
            ct_mat_t angle = column_of(names[i], 2, TICKS);
            double worst = 0;
            for (int t = 0; t < TICKS; t++) {
                ASSERT_NEAR(angle.data[t], 0, 0.25);
                if (t >= TICKS - PERIOD)
                    worst = fmax(worst, fabs(angle.data[t] - 0.2 * sin(1.5708 * 0.02 * t)));
            }
            /* A linear plant would leave no error at all. */
            cr_assert(worst > 1e-6 && worst < 5e-4, "%s, seed %d: %g", names[i], seed, worst);
        }
    }
}
