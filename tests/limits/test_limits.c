/* The stated limits, on the real programs under caps on memory and on processor time. A program
 * that passes either cap is killed or runs out of memory, and so does not exit with 2. */
#include "expect.h"
#include "process.h"
#include "scratch.h"

#include <stdio.h>
#include <unistd.h>

#define LEADER "leader: {E: [[0, 1], [-1, 0]], F: [-1, 0], v0: [1, 1]}\n"
#define DEFAULTS "defaults: {C: [1, 0], plant: {A: [[0, 1], [-1, -0.2]], B: [0, 1]}}\n"
#define BASE LEADER DEFAULTS "agents:\n  a0: {hears: leader}\n"

/* Libraries take about 70 MB of address space, and OpenBLAS reserves 128 MB more. */
enum { SMALL_MB = 256, LARGE_MB = 1024 };

#define CAPPED(resource, mb, ...)                                                                  \
    START("prlimit", TEXT("--%s=%ld", resource, (long)(mb) << 20), "--cpu=20", __VA_ARGS__)
#define REFUSAL(mb, ...) process_err(process_expect(CAPPED("as", mb, __VA_ARGS__), 2))

static void need_caps(void)
{
#ifdef __SANITIZE_ADDRESS__
    cr_skip_test("the address sanitizer cannot run under a cap on address space");
#endif
}

/* Adds to a file: `head`, then `format` for each i below `count` with i + 1 and i as its
 * arguments, then `tail`. */
static const char *add(const char *name, const char *head, const char *format, int count,
                       const char *tail)
{
    FILE *file = fopen(scratch_path(name), "a");
    cr_assert_not_null(file);
    fputs(head, file);
    for (int i = 0; i < count; i++)
        fprintf(file, format, i + 1, i);
    fputs(tail, file);
    cr_assert(fclose(file) == 0);
    return name;
}

static const char *repeat(const char *head, const char *format, int count, const char *tail)
{
    static int made;
    return scratch_read(add(TEXT("%d.txt", made++), head, format, count, tail));
}

static void expect_refused(int mb, const char *text, const char *limit)
{
    ASSERT_CONTAINS(REFUSAL(mb, COTRACK, "check", scratch_write("s.yaml", text)), limit);
}

Test(limits, every_program_refuses_an_alias_bomb)
{
    need_caps();
    const char *bomb = add("bomb.yaml", BASE "x-0: &b0 [1]\n",
                           "x-%1$d: &b%1$d [*b%2$d, *b%2$d, *b%2$d, *b%2$d]\n", 80, "");
    const char *const refusals[] = {
        REFUSAL(SMALL_MB, COTRACK, "check", bomb),
        REFUSAL(SMALL_MB, COTRACK, "simulate", bomb),
        REFUSAL(SMALL_MB, COTRACK, "run", bomb),
        REFUSAL(SMALL_MB, COTRACK_LEADER, bomb),
        REFUSAL(SMALL_MB, COTRACK_AGENT, bomb, "--name", "a0"),
    };
    for (int i = 0; i < CT_COUNT(refusals); i++)
        ASSERT_CONTAINS(refusals[i], "aliases expand past the limit");
}

Test(limits, merges_long_texts_and_cycles_cannot_multiply)
{
    need_caps();
    const char *merge = "x-%1$d: &b%1$d {<<: [*b%2$d, *b%2$d], k%1$d: *b%2$d}\n";
    expect_refused(SMALL_MB, repeat(BASE "x-0: &b0 {k: 1}\n", merge, 80, ""), "aliases expand");
    const char *row = repeat(BASE "x-row: &row ", "1 ", 100000, "\nx-rows: [");
    expect_refused(SMALL_MB, repeat(row, "*row, ", 2000, "]"), "aliases expand");
    const char *wide = repeat(BASE "x-wide: &wide {", "k%d: 1, ", 5000, "}\nx-many:\n");
    expect_refused(SMALL_MB, repeat(wide, "  - {<<: *wide}\n", 5000, ""), "1 million keys");
    expect_refused(SMALL_MB, BASE "x-loop: &loop [*loop]\n", "loop");
}

Test(limits, a_large_or_endless_file)
{
    need_caps();
    cr_assert(truncate(scratch_write("large", BASE), 8L << 30) == 0);
    ASSERT_CONTAINS(REFUSAL(SMALL_MB, COTRACK, "check", "large"), "limit of 64 MB");
    expect_refused(SMALL_MB, BASE "  b: {hears: a0, Q: {file: large}}\n", "limit of 64 MB");
    ASSERT_CONTAINS(REFUSAL(SMALL_MB + 64, COTRACK, "check", "/dev/zero"), "limit of 64 MB");
}

Test(limits, nesting)
{
    need_caps();
    expect_refused(SMALL_MB, repeat(BASE "x-deep: ", "[", 1000000, ""), "limit of 32 levels");
    expect_refused(SMALL_MB, repeat(BASE "x-deep: ", "{a: ", 1000000, ""), "limit of 32 levels");
    expect_refused(SMALL_MB, repeat(BASE "x-deep:\n", "- ", 1000000, ""), "limit of 32 levels");
}

Test(limits, counts)
{
    need_caps();
    expect_refused(SMALL_MB, repeat(BASE, "  a%d: {hears: a%d}\n", 200000, ""), "10,000 agents");
    expect_refused(SMALL_MB, repeat(BASE "x-list: [", "1,", 2000000, "]"), "items in one list");
    expect_refused(SMALL_MB, repeat(BASE "faults:\n", "- {partition: a0}\n", 200001, ""),
                   "limit of 200000");
    const char *leader = DEFAULTS "leader:\n E: 1\n F: 1\n v0: 1\n changes:\n";
    expect_refused(SMALL_MB,
                   repeat(leader, " - {at: %d, v: 1}\n", 100001, "agents: {a: {hears: leader}}"),
                   "limit of 100000");
    expect_refused(SMALL_MB, repeat(BASE "faults:\n", "- {link: all, delay: 1}\n", 1001, ""),
                   "1001 ticks");
}

static void expect_setting_refused(const char *setting, const char *limit)
{
    ASSERT_CONTAINS(
        REFUSAL(SMALL_MB, COTRACK, "simulate", scratch_write("s.yaml", BASE), "--set", setting),
        limit);
}

Test(limits, sizes)
{
    need_caps();
    expect_setting_refused("defaults.plant={states: 500, inputs: 13, A: 1, B: 0}", "512");
    expect_setting_refused("defaults.plant={states: 1000000, inputs: 1, A: 1, B: 0}", "512");
    expect_setting_refused("leader={states: 1000000, E: 1, F: 0, v0: 1}", "64");
    expect_setting_refused("leader={states: 2, outputs: 1000000, E: 1, F: 0, v0: 1}", "512");
    expect_setting_refused("defaults={C: 0, plant: {states: 400, inputs: 1, A: 1, B: 0}, "
                           "learning: {evaluation: regression}}",
                           "limit of 40");
    add("wide.csv", "", "1,", 2000000, "1\n");
    add("long.csv", "", "1\n", 2000000, "");
    expect_setting_refused("defaults.plant.A={file: wide.csv}", "limit of 512");
    expect_setting_refused("defaults.plant.A={file: long.csv}", "limit of 512");
}

Test(limits, values_as_written)
{
    need_caps();
    add("s.yaml", BASE "x-lists:\n", repeat("- [", "1,", 100000, "]\n"), 101, "");
    ASSERT_CONTAINS(REFUSAL(LARGE_MB, COTRACK, "check", "s.yaml"), "limit of 10 million values");
}

Test(limits, numbers_held)
{
    need_caps();
    const char *agent =
        "  a%1$d: {hears: a0, C: 0, plant: {states: 500, inputs: 1, A: %1$d, B: 0}}\n";
    expect_refused(LARGE_MB, repeat(BASE, agent, 9000, ""), "limit of 64 million");
    const char *everyone = repeat("x-all: &all [", "a%d, ", 2100, "]\n" BASE);
    const char *heard = repeat(everyone, "  a%d: {hears: leader}\n", 2100, "");
    expect_refused(LARGE_MB, repeat(heard, "  b%d: {hears: *all}\n", 2100, ""), "64 million");
}

Test(limits, logs)
{
    need_caps();
    const char *const refusals[][2] = {
        {add("wide.csv", "u1", ",x%d", 50000, "\n"), "limit of 512"},
        {add("long-row.csv", "x1,u1\n1,", "1111111111", 500000, "\n"), "limit of 1 MB"},
        {add("headless.csv", "", "title %d\n", 100000, "x1,u1\n1,2\n"), "header"},
        {"/dev/zero", "/dev/zero"},
    };
    for (int i = 0; i < CT_COUNT(refusals); i++)
        ASSERT_CONTAINS(REFUSAL(SMALL_MB, COTRACK, "learn", refusals[i][0]), refusals[i][1]);
}

/* Left to itself, OpenBLAS asks for its buffer again and again, for ever. */
Test(limits, a_cap_with_no_room_for_openblas_is_named)
{
    need_caps();
    const char *const resources[] = {"as", "data"}, *paper = EXAMPLE("paper-spi.yaml");
    for (int i = 0; i < CT_COUNT(resources); i++) {
        process_t *starved = CAPPED(resources[i], 120, COTRACK, "simulate", paper);
        ASSERT_CONTAINS(process_err(process_expect(starved, 1)), "ulimit");
        process_expect(CAPPED(resources[i], SMALL_MB, COTRACK, "simulate", paper), 0);
    }
}

Test(limits, a_scenario_within_the_limits_but_not_the_cap_runs_out_of_memory_cleanly)
{
    need_caps();
    add("s.yaml",
        "ticks: 1\n" LEADER "defaults: {C: 0, plant: {states: 200, inputs: 1, A: 0.5, B: 0}}\n"
        "agents:\n",
        "  a%d: {hears: leader}\n", 1000, "");
    process_t *simulation = CAPPED("as", SMALL_MB, COTRACK, "simulate", "s.yaml");
    ASSERT_CONTAINS(process_err(process_expect(simulation, 1)), "out of memory");
}
