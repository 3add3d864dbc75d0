#include "sweep_file.h"

#include <jansson.h>
#include <stdlib.h>

Test(sweep, writes_a_row_for_each_setting_seed_and_agent)
{
    process_t *sweep =
        SWEEP(0, "--vary", "faults.0.loss=0, 0.5", "--vary",
              "defaults.observer.old_messages=advance,hold", "--seeds", "2", "--set", "seed=7");
    const char *header = "run,faults.0.loss,defaults.observer.old_messages,seed,agent,status,"
                         "final_error,settling_tick,gain_error,message,on_reference,rms_error,peak_"
                         "error,usable,relearned,limit_violations,hops,messages,bytes\n";
    cr_assert(strncmp(scratch_read("results/sweep.csv"), header, strlen(header)) == 0);
    csv_t csv = SWEEP_CSV;
    cr_assert_eq(csv.rows, 24);
    for (int row = 0; row < csv.rows; row++) {
        int run = row / 3;
        bool holds = run / 2 % 2;
        cr_assert_eq(csv_number(csv, row, "run"), run + 1);
        cr_assert_eq(csv_number(csv, row, "seed"), 7 + run % 2);
        cr_assert_str_eq(csv_cell(csv, row, "faults.0.loss"), run < 4 ? "0" : "0.5");
        cr_assert_str_eq(csv_cell(csv, row, "agent"), TEXT("a%d", row % 3 + 1));
        cr_assert_str_eq(csv_cell(csv, row, "status"), "tracking");
        double error = csv_number(csv, row, "final_error");
        cr_assert(holds ? error > 0.1 : error < 1e-12);
        cr_assert_eq(isnan(csv_number(csv, row, "settling_tick")) != 0, holds);
        cr_assert(csv_number(csv, row, "gain_error") < 1e-9);
    }
    ASSERT_CONTAINS(process_out(sweep), "runs  failed  settled  final error");
    ASSERT_CONTAINS(process_out(sweep), "0.5            hold                                 2  "
                                        "     0        0      ");
    ASSERT_CONTAINS(scratch_read("results/report.html"), "faults.0.loss");
}

Test(sweep, each_seed_draws_the_fleet_that_it_would_alone)
{
    const char *path = scratch_write(
        "s.yaml", "ticks: 12\nleader: {E: 1, F: -1, v0: 1}\ngraph: {kind: random, agents: 6}\n"
                  "defaults: {C: 1, plant: {A: 1, B: 1, spread: 0.3}}\n");
    RUN(0, COTRACK, "sweep", path, "--seeds", "2");
    csv_t both = SWEEP_CSV;
    RUN(0, COTRACK, "sweep", path, "--seeds", "1", "--set", "seed=2");
    csv_t alone = SWEEP_CSV;
    for (int row = 0; row < 6; row++) {
        cr_assert_str_eq(csv_cell(both, 6 + row, "hops"), csv_cell(alone, row, "hops"));
        cr_assert_str_eq(csv_cell(both, 6 + row, "rms_error"), csv_cell(alone, row, "rms_error"));
    }
}

Test(sweep, compares_a_gain_with_the_plant_that_the_run_ends_with)
{
    const char *path = scratch_write(
        "s.yaml", "ticks: 100\nleader: {E: 1, F: -1, v0: 1}\nagents:\n"
                  "  a1: {hears: leader, C: 1, plant: {A: 1, B: 1, changes: [{at: 0, A: 0.5}]}}\n");
    RUN(0, COTRACK, "sweep", path, "--vary", "agents.a1.plant.changes.0.at=0,99,100");
    csv_t csv = SWEEP_CSV;
    cr_assert(csv_number(csv, 0, "gain_error") < 1e-9);
    cr_assert(csv_number(csv, 1, "gain_error") > 0.5); /* Too late to be learned. */
    cr_assert(csv_number(csv, 2, "gain_error") < 1e-9);
}

Test(sweep, compares_a_gain_on_what_its_history_spans_or_not_at_all)
{
    const char *path = scratch_write(
        "s.yaml", "ticks: 400\nleader: {E: 1, F: -1, v0: 1}\nagents:\n  a1: {hears: leader, C: 1, "
                  "plant: {A: [0 1; -0.5 0.2], B: [0.3, 1], measure: [1 0], delay: 1}}\n");
    RUN(0, COTRACK, "sweep", path, "--vary", "agents.a1.learning.history=2,3,5,auto");
    csv_t csv = SWEEP_CSV;
    cr_assert_str_empty(csv_cell(csv, 0, "gain_error"));
    for (int row = 1; row < 4; row++)
        cr_assert(csv_number(csv, row, "gain_error") < 1e-8, "row %d", row);
}

static int settling_tick_in_traces(const char *agent, double offset, double bound)
{
    csv_t leader = csv_read("one/leader.csv"), trace = csv_read(TEXT("one/%s.csv", agent));
    int tick = trace.rows;
    while (tick > 0 && fabs(csv_number(trace, tick - 1, "y1") - offset -
                            csv_number(leader, tick - 1, "yd1")) <= bound)
        tick--;
    return tick;
}

Test(sweep, a_row_agrees_with_the_same_run_under_simulate)
{
    const char *noise = "agents.a1.plant.measurement_noise=1e-5", *offset = "agents.a2.offset=3";
    SWEEP(0, "--vary", "faults.0.loss=0.1,0.8", "--seeds", "2", "--set", noise, "--set", offset,
          "--settle-within", "0.01");
    RUN(0, COTRACK, "simulate", LOSSY, "--set", "faults.0.loss=0.8", "--set", "seed=2", "--set",
        noise, "--set", offset, "--out", "one");
    csv_t csv = SWEEP_CSV;
    json_t *summary = json_load_file(scratch_path("one/summary.json"), 0, NULL);
    for (int row = 9; row < 12; row++) {
        const char *agent = csv_cell(csv, row, "agent");
        json_t *entry = json_object_get(json_object_get(summary, "agents"), agent);
        cr_assert_eq(csv_number(csv, row, "final_error"),
                     json_number_value(json_object_get(entry, "final_error")));
        json_t *link = json_array_get(json_object_get(summary, "links"), row - 9);
        cr_assert_eq(csv_number(csv, row, "bytes"),
                     json_number_value(json_object_get(link, "bytes")));
        cr_assert_eq(csv_number(csv, row, "settling_tick"),
                     settling_tick_in_traces(agent, row == 10 ? 3 : 0, 0.01));
    }
    /* a1 is the paper's first plant, whose LQR gain is known. */
    double k1, k2;
    cr_assert_eq(json_unpack(summary, "{s{s{s[[FF]]}}}", "agents", "a1", "K", &k1, &k2), 0);
    double expected = hypot(k1 + 0.73308244, k2 + 0.11572694) / hypot(0.73308244, 0.11572694);
    cr_assert(expected > 1e-6);
    ASSERT_NEAR(csv_number(csv, 9, "gain_error"), expected, 2e-8);
    json_decref(summary);
}

Test(sweep, counts_the_hops_to_an_agent_and_the_messages_on_all_its_links)
{
    process_t *sweep = SWEEP(0, "--vary", "agents.a3.hears=[a2],[leader, a1, a2]");
    csv_t csv = SWEEP_CSV;
    const int hops[] = {1, 2, 3, 1, 2, 1}, links[] = {1, 1, 1, 1, 1, 3};
    double bytes = 0;
    for (int row = 0; row < 6; row++) {
        cr_assert_eq(csv_number(csv, row, "hops"), hops[row]);
        cr_assert_eq(csv_number(csv, row, "messages"), 400 * links[row]);
        bytes += row < 3 ? 0 : csv_number(csv, row, "bytes");
    }
    ASSERT_CONTAINS(process_out(sweep), TEXT("      2000  %9.0f\n", bytes));
}

Test(sweep, measures_an_agent_that_is_cut_off_against_the_leader_itself)
{
    RUN(0, COTRACK, "sweep", EXAMPLE("partition.yaml"), "--vary", "faults.0.until=500,null");
    csv_t csv = SWEEP_CSV;
    cr_assert(csv_number(csv, 2, "settling_tick") > 500);
    cr_assert(csv_number(csv, 3, "final_error") < 1e-12);
    cr_assert(csv_number(csv, 5, "final_error") > 1);
    cr_assert_str_eq(csv_cell(csv, 5, "settling_tick"), "");
}

Test(sweep, is_the_same_file_for_any_number_of_jobs)
{
    /* The long runs come first, so that later ones overtake them. */
    SWEEP(0, "--vary", "ticks=20000,100,300", "--seeds", "3", "--jobs", "1", "--out", "one");
    SWEEP(0, "--vary", "ticks=20000,100,300", "--seeds", "3", "--jobs", "7");
    cr_assert_eq(SWEEP_CSV.rows, 27);
    cr_assert_str_eq(scratch_read("results/sweep.csv"), scratch_read("one/sweep.csv"));
}

Test(sweep, a_comma_inside_brackets_or_quotes_belongs_to_its_value)
{
    SWEEP(0, "--vary", "defaults.Q=[[1, 0], [0, 2]] , [3 0; 0,1],\"[1, 5]\"", "--vary",
          "faults.0={link: all, delay: [1, 2]}", "--vary", "title=it's,'a'', b',\"c\\\", d\"");
    csv_t csv = SWEEP_CSV;
    const char *weights[] = {"[[1, 0], [0, 2]]", "[3 0; 0,1]", "\"[1, 5]\""};
    const char *titles[] = {"it's", "'a'', b'", "\"c\\\", d\""};
    cr_assert_eq(csv.rows, 27);
    for (int run = 0; run < 9; run++) {
        cr_assert_str_eq(csv_cell(csv, 3 * run, "defaults.Q"), weights[run / 3]);
        cr_assert_str_eq(csv_cell(csv, 3 * run, "title"), titles[run % 3]);
        cr_assert(csv_number(csv, 3 * run, "gain_error") < 1e-9);
    }
}

Test(sweep, text_cannot_become_a_formula_and_numbers_stay_numbers)
{
    SWEEP(0, "--vary", "title==1+1,-A1,+A1", "--vary", "defaults.offset=-0.5,−2", "--set",
          "agents.-b={hears: [a1], plant: {A: [0 1; -1 0]}}");
    csv_t csv = SWEEP_CSV;
    cr_assert_str_eq(csv_cell(csv, 0, "title"), "'=1+1");
    cr_assert_str_eq(csv_cell(csv, 8, "title"), "'-A1");
    cr_assert_str_eq(csv_cell(csv, 16, "title"), "'+A1");
    cr_assert_str_eq(csv_cell(csv, 3, "agent"), "'-b");
    cr_assert_eq(csv_number(csv, 0, "defaults.offset"), -0.5);
    cr_assert_eq(csv_number(csv, 4, "defaults.offset"), -2);
}

Test(sweep, a_run_that_fails_is_a_row_and_the_rest_go_on)
{
    process_t *sweep = SWEEP(1, "--vary", "leader.E=[9 0; 0 9],[0 1; -1 0]", "--vary",
                             "agents.a2.plant={A: [2 0; 0 0]},{A: [0 1; -1 0]}");
    csv_t csv = SWEEP_CSV;
    cr_assert_eq(csv.rows, 12);
    for (int row = 0; row < csv.rows; row++) {
        bool fails = row < 6 || row == 7;
        cr_assert_str_eq(csv_cell(csv, row, "status"), fails ? "failed" : "tracking");
        cr_assert_eq(*csv_cell(csv, row, "message") != '\0', fails);
        cr_assert_eq(*csv_cell(csv, row, "settling_tick") == '\0', fails);
    }
    ASSERT_CONTAINS(csv_cell(csv, 0, "message"), "the leader's state overflows");
    ASSERT_CONTAINS(process_out(sweep), "3 of 4 runs failed. The first was run 1, a1: the leader");
    const char *warning = strstr(process_err(sweep), "--vary leader.E=[9 0; 0 9]");
    cr_assert(warning && !strstr(warning + 1, "--vary"), "one warning, not one for each run");
}

Test(sweep, an_agent_that_the_scenario_kills_for_good_is_no_failure)
{
    RUN(0, COTRACK, "sweep", EXAMPLE("crash.yaml"), "--vary", "faults.0.restart=300,null");
    csv_t csv = SWEEP_CSV;
    cr_assert(csv_number(csv, 0, "settling_tick") >= 300);
    cr_assert_str_eq(csv_cell(csv, 3, "status"), "crashed");
    cr_assert_str_eq(csv_cell(csv, 3, "settling_tick"), "");
    cr_assert(csv_number(csv, 4, "settling_tick") < 200);
}

Test(sweep, refuses_a_bad_grid_before_it_touches_the_folder)
{
    SWEEP(0, "--seeds", "2");
    const char *earlier = scratch_read("results/sweep.csv");
    const char *cases[][3] = {
        {"--vary=faults.0.loss=0,0.5,2", "--seeds=1", "--vary faults.0.loss=2: "},
        {"--vary=faults.0.los=0", "--seeds=1", "did you mean `loss`?"},
        {"--vary=faults.0.delay=1,[2, 8", "--seeds=1", "not valid YAML"},
        {"--vary=leader.E=1", "--vary=title=x", "(with leader.E=1, title=x)"},
        {"--vary=ticks", "--seeds=1", "expected KEY=V1,V2"},
        {"--vary=ticks=100,", "--seeds=1", "value 2 is empty"},
        {"--vary=ticks=100", "--vary=ticks=200", "given twice"},
        {"--vary=seed=1,2", "--jobs=1", "use --seeds N"},
        {"--vary=ticks=100,null", "--seeds=1", "has no `ticks`"},
        {"--vary=ticks=100,200", "--seeds=50001", "100002 runs, more than the limit of 100000"},
        {"--seeds=0", "--jobs=1", "--seeds: expected a whole number"},
        {"--seeds=1", "--jobs=0", "--jobs: expected a whole number"},
        {"--seeds=1", "--settle-within=-1", "expected a number above 0"},
        {"--jobs=1", "--set=ticks=100", "nothing to sweep"},
        {"--seeds=1", "--set=agents.a1.plant={endpoint: 'ipc://plant', states: 2, inputs: 1}",
         "a1's plant is across a socket"},
    };
    for (int i = 0; i < CT_COUNT(cases); i++)
        ASSERT_CONTAINS(process_err(SWEEP(2, cases[i][0], cases[i][1])), cases[i][2]);

    const char *crowd = "agents={a0: &a {hears: [leader], plant: {A: [0 1; -1 0]}}";
    for (int i = 1; i < 11; i++)
        crowd = TEXT("%s, a%d: *a", crowd, i);
    ASSERT_CONTAINS(process_err(SWEEP(2, "--seeds=100000", "--set", TEXT("%s}", crowd))),
                    "limit of 1000000 rows");
    cr_assert_str_eq(scratch_read("results/sweep.csv"), earlier);
}

Test(sweep, replaces_its_own_file_and_no_other)
{
    SWEEP(0, "--seeds", "3");
    SWEEP(0, "--seeds", "1");
    cr_assert_eq(SWEEP_CSV.rows, 3);
    scratch_write("results/sweep.csv", "my,notes\n");
    ASSERT_CONTAINS(process_err(SWEEP(2, "--seeds", "1")), "is in the way");
    cr_assert_str_eq(scratch_read("results/sweep.csv"), "my,notes\n");
}

Test(sweep, starts_a_plant_command_afresh_for_each_run)
{
    setenv("PYTHONPATH", CT_SOURCE_DIR "/python", 1);
    const char *plant =
        TEXT("agents.a3.plant={endpoint: 'tcp://127.0.0.1:%d', states: 2, inputs: 1,"
             " command: [/usr/bin/python3, -B, '%s'], directory: '%s'}",
             free_port(), CT_SOURCE_DIR "/tests/own_plant/linear_plant.py", scratch_path("."));
    process_t *sweep = SWEEP(0, "--vary", "title=first,second", "--jobs", "2", "--set", plant);
    ASSERT_CONTAINS(process_err(sweep), "one at a time");
    csv_t csv = SWEEP_CSV;
    cr_assert_eq(csv_number(csv, 2, "settling_tick"), csv_number(csv, 5, "settling_tick"));
    cr_assert_str_eq(csv_cell(csv, 2, "gain_error"), "", "there is no model to compare with");
    /* The plant logs its inputs, which repeat only if its state does. */
    const char *inputs = scratch_read("inputs");
    size_t half = strlen(inputs) / 2;
    cr_assert(half > 0 && strncmp(inputs, inputs + half, half) == 0);
}
