/* Runs that are stopped, that fail, or whose folder is not empty. */
#include "runs.h"

#include <signal.h>
#include <unistd.h>

/* A sanitized process spends most of a second looking for leaks as it exits. */
#ifdef __SANITIZE_ADDRESS__
#define STOP_SECONDS 10
#else
#define STOP_SECONDS 1
#endif

static const char *const names[] = {"leader", "a1", "a2", "a3", "a4"};
static const char *const commands[] = {"run", "simulate"};

/* An orphan may stay a zombie for a while, but it has no program then. */
static bool any_alive(const int64_t *pids)
{
    char program[8];
    for (int i = 0; i < CT_COUNT(names); i++)
        if (readlink(TEXT("/proc/%ld/exe", (long)pids[i]), program, sizeof program) > 0)
            return true;
    return false;
}

static process_t *start_endless_run(const char *folder, const char *mode, int64_t *pids)
{
    process_t *run = START(COTRACK, "run", PAPER, "--out", folder, "--set", "ticks=1000000000",
                           "--set", TEXT("network={mode: %s, period_ms: 2}", mode));
    for (int i = 0; i < CT_COUNT(names); i++) {
        WAIT_UNTIL(30, last_tick(folder, names[i]) > 200);
        pids[i] = ct_json_integer_at(result_of(folder, names[i]), "pid", 0);
    }
    cr_assert(any_alive(pids));
    return run;
}

Test(stopping, ends_every_process_within_a_second_and_leaves_whole_rows)
{
    const int signals[] = {SIGINT, SIGTERM, SIGKILL};
    for (int i = 0; i < 2 * CT_COUNT(signals); i++) {
        const char *folder = TEXT("out%d", i);
        int64_t pids[CT_COUNT(names)];
        process_t *run = start_endless_run(folder, i % 2 ? "realtime" : "lockstep", pids);
        process_signal(run, signals[i / 2]);
        WAIT_UNTIL(STOP_SECONDS, !any_alive(pids));
        process_expect(run, 128 + signals[i / 2]);
        for (int node = 0; node < CT_COUNT(names); node++) {
            const json_t *result = result_of(folder, names[node]);
            cr_assert(json_is_true(json_object_get(result, "stopped")));
            cr_assert_eq(expect_sound_trace(folder, names[node]),
                         ct_json_integer_at(result, "ticks", 0));
        }
    }
}

Test(stopping, does_not_wait_for_learning_to_end)
{
    const char *const modes[] = {"lockstep", "realtime"};
    for (int i = 0; i < CT_COUNT(modes); i++) {
        const char *folder = modes[i];
        chain_write(TEXT("ticks: 1000000\nnetwork: {mode: %s}", modes[i]));
        process_t *others[] = {START_LEADER("--out", folder), START_AGENT("a2", "--out", folder)};
        process_t *stuck = START(STUCK_AGENT, CHAIN, "--out", folder);
        WAIT_UNTIL(30, strstr(process_out(stuck), "learning"));
        process_signal(stuck, SIGTERM);
        process_expect(stuck, 128 + SIGTERM);

        const json_t *result = result_of(folder, "a1");
        cr_assert(json_is_true(json_object_get(result, "stopped")));
        int64_t rows = expect_sound_trace(folder, "a1");
        cr_assert(rows >= 3, "it learns from 3 samples or more");
        cr_assert_eq(rows, ct_json_integer_at(result, "ticks", 0));
        for (int k = 0; k < CT_COUNT(others); k++) {
            process_signal(others[k], SIGTERM);
            process_expect(others[k], 128 + SIGTERM);
        }
    }
}

Test(stopping, keeps_a_simulations_results_so_far)
{
    process_t *run =
        START(COTRACK, "simulate", PAPER, "--set", "ticks=1000000000", "--set", "trace_every=100");
    WAIT_UNTIL(60, last_tick("results", "a4") > 0);
    process_signal(run, SIGINT);
    process_expect(run, 130);
    cr_assert(ct_json_number_at(summary_agent("results", "a4"), "final_error", NAN) <= 1e-8);
}

Test(stopping, leaves_long_traces_for_the_report_command)
{
    process_t *run = START(COTRACK, "simulate", PAPER, "--set", "ticks=1000000000");
    WAIT_UNTIL(60, last_tick("results", "a4") > 60000);
    process_signal(run, SIGINT);
    ASSERT_CONTAINS(process_err(process_expect(run, 130)), "run `cotrack report results`");
    size_t hurried = strlen(scratch_read("results/report.html"));
    RUN(0, COTRACK, "report", "results");
    cr_assert(strlen(scratch_read("results/report.html")) > hurried + 50000);
}

Test(failure, of_one_process_ends_a_lockstep_run_and_is_named)
{
    int64_t pids[CT_COUNT(names)];
    process_t *run = start_endless_run("out", "lockstep", pids);
    kill((pid_t)pids[2], SIGKILL);
    ASSERT_CONTAINS(process_err(process_expect(run, 1)), "a2 was ended by signal 9");
    cr_assert_str_eq(ct_json_text_at(result_of("out", "summary"), "status", ""), "failed");
}

Test(failure, to_learn_names_its_cause_and_the_agent_still_relays)
{
    const char *const cases[][3] = {
        {"agents.a1.learning.exploration.amplitude=0", "agents.a1.plant.x0=[0, 0]", "rank"},
        {"agents.a1.plant.A=[1e30 0; 1 0.5]", "agents.a1.learning.start=50", "ran away"},
    };
    for (int i = 0; i < 2 * CT_COUNT(cases); i++) {
        const char *const *sets = cases[i / 2];
        RUN(1, COTRACK, commands[i % 2], PAPER, "--set", sets[0], "--set", sets[1]);
        const json_t *failed = summary_agent("results", "a1"); /* jansson refuses NaN. */
        cr_assert_str_eq(ct_json_text_at(failed, "status", ""), "failed");
        ASSERT_CONTAINS(ct_json_text_at(failed, "message", ""), sets[2]);
        expect_sound_trace("results", "a1");
        cr_assert(trace_error("results", "a3", 190) <= 1e-8);
    }
}

Test(failure, to_ever_hear_the_leader_is_no_success)
{
    chain_write("ticks: 100\nfaults: [{partition: [a2]}]");
    ASSERT_CONTAINS(process_out(RUN(1, COTRACK, "simulate", CHAIN)), "a2: nothing from the leader");
    cr_assert_str_eq(ct_json_text_at(summary_agent("results", "a1"), "status", ""), "tracking");
}

Test(failure, of_a_leader_that_overflows_is_named)
{
    for (int i = 0; i < CT_COUNT(commands); i++) {
        process_t *run = RUN(1, COTRACK, commands[i], PAPER, "--set", "leader.E=[1e10 0; 0 1]");
        ASSERT_CONTAINS(process_err(run), "the leader's state overflows at tick 31");
        cr_assert_eq(expect_sound_trace("results", "leader"), 31);
    }
}

Test(failure, to_write_is_an_error_and_tears_no_row)
{
    for (int i = 0; i < CT_COUNT(commands); i++) {
        process_t *run = RUN(1, "prlimit", "--fsize=1000000", COTRACK, commands[i], PAPER, "--set",
                             "ticks=100000");
        ASSERT_CONTAINS(process_err(run), ".csv: File too large");
        for (int node = 0; node < CT_COUNT(names); node++)
            expect_sound_trace("results", names[node]);
    }
}

Test(failure, of_a_full_disk_is_an_error)
{
    if (process_wait(START("unshare", "--mount", "true")) != 0)
        cr_skip_test("a small disk of its own needs a mount namespace");
    for (int i = 0; i < CT_COUNT(commands); i++) {
        process_t *run =
            RUN(1, "unshare", "--mount", "sh", "-c",
                "mkdir -p small && mount -t tmpfs -o size=256k none small && \"$@\"", "sh", COTRACK,
                commands[i], PAPER, "--set", "ticks=100000", "--out", "small");
        ASSERT_CONTAINS(process_err(run), "No space left on device");
    }
}

Test(out_folder, loses_an_earlier_runs_files_and_keeps_the_users)
{
    RUN(0, COTRACK, "run", PAPER);
    scratch_write("results/notes.csv", "my,notes\n");
    scratch_write("results/a1-kept.csv", scratch_read("results/a1.csv"));
    scratch_write("results/a1-kept.json", scratch_read("results/a1.json"));
    chain_write("ticks: 100\ntrace_every: 0");
    RUN(0, COTRACK, "run", CHAIN);
    cr_assert_str_eq(process_out(RUN(0, "env", "LC_ALL=C", "ls", "-A", "results")),
                     "a1-kept.csv\na1-kept.json\na1.json\na2.json\nleader.json\nnotes.csv\n"
                     "report.html\nscenario.yaml\nsummary.json\n");
}

Test(out_folder, is_left_as_it_was_when_a_users_file_is_in_the_way)
{
    RUN(0, COTRACK, "simulate", PAPER);
    const char *trace = scratch_read("results/a1.csv");
    const char *const files[] = {"scenario.yaml", "a2.csv", "summary.json", "report.html"};
    for (int i = 0; i < CT_COUNT(files); i++) {
        const char *path = scratch_write(TEXT("results/%s", files[i]), "mine\n");
        ASSERT_CONTAINS(process_err(RUN(2, COTRACK, commands[i % 2], PAPER)), files[i]);
        cr_assert_str_eq(scratch_read(path), "mine\n");
        cr_assert_str_eq(scratch_read("results/a1.csv"), trace);
        unlink(path);
    }
}
