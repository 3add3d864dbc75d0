#include "fixture.h"

#include <sys/resource.h>
#include <unistd.h>

static const char *chain(int agents)
{
    return fixture_repeat(LEADER DEFAULTS "agents:\n  a0: {hears: leader}\n",
                          "  a%d: {hears: a%d}\n", agents - 1, "");
}

static long peak_mb(void)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_maxrss / 1024;
}

Test(scenario_limits, take_ten_thousand_agents_and_no_more)
{
    const ct_scenario_t *s = READ(chain(CT_MAX_AGENTS));
    cr_assert(s->nodes[CT_MAX_AGENTS].hops == CT_MAX_AGENTS);
    cr_assert(first_agent(s)->plant.A.data == s->nodes[CT_MAX_AGENTS].agent->plant.A.data);
    ASSERT_CONTAINS(REFUSAL(chain(CT_MAX_AGENTS + 1)), "limit of 10,000");
    ASSERT_CONTAINS(REFUSAL(chain(CT_MAX_AGENTS), "agents.b.hears=a0"), "limit of 10,000");
}

Test(scenario_limits, stop_reading_at_the_first_excess)
{
    ASSERT_CONTAINS(REFUSAL(TEXT("%s  b: [ never closed", chain(CT_MAX_AGENTS))),
                    "limit of 10,000");
    ASSERT_CONTAINS(REFUSAL(fixture_repeat("x-long: [", "1,", 300000, "")), "items in one list");
}

static const char *socket_plant(int n, int m)
{
    return TEXT("defaults={C: 0, plant: {endpoint: ipc://p, states: %d, inputs: %d}}", n, m);
}

Test(scenario_limits, bound_the_sizes)
{
    cr_assert(first_agent(READ(BASE, socket_plant(500, 12)))->task.Q.rows == 500);
    ASSERT_CONTAINS(REFUSAL(BASE, socket_plant(500, 13)), "n + m <= 512");
    ASSERT_CONTAINS(REFUSAL(BASE, "defaults.plant={states: 512, A: 1, inputs: 1, B: 0}"), "512");
    ASSERT_CONTAINS(REFUSAL(BASE, fixture_repeat("defaults.plant.A=[", "[1],", 513, "]")), "512");

    const char *regression = "defaults.learning.evaluation=regression";
    cr_assert(first_agent(READ(BASE, socket_plant(37, 1), regression)));
    ASSERT_CONTAINS(REFUSAL(BASE, socket_plant(38, 1), regression), "limit of 40");

    cr_assert(READ(BASE, "leader={states: 64, outputs: 1, E: 1, F: 0, v0: 1}")->q == 64);
    const char *row = fixture_repeat("[", "0,", 65, "],");
    ASSERT_CONTAINS(REFUSAL(BASE, fixture_repeat("leader.E=[", row, 65, "]")), "limit of 64");
    ASSERT_CONTAINS(REFUSAL(BASE, TEXT("agents.a%063d.hears=a1", 0)), "limit of 63");
}

Test(scenario_limits, bound_the_delays_on_each_link)
{
    const char *shared = "faults=[{link: all, delay: 400}, {link: leader -> a1, delay: [0, 600]}]";
    cr_assert(READ(BASE, shared, "faults.2={link: a1 -> all, delay: 600}")->fault_count == 3);
    ASSERT_CONTAINS(REFUSAL(BASE, shared, "faults.2={link: all -> a1, delay: 1}"),
                    "leader -> a1 add up to 1001 ticks");
}

Test(scenario_limits, count_only_the_delays_that_overlap)
{
    READ(fixture_repeat(BASE "faults:\n", "- {link: all, delay: 900, until: %d, from: %d}\n", 400,
                        "- {link: a1 -> a2, delay: 900, from: 400}"));
    const char *in_turn = "faults=[{link: all, delay: 600, until: 1, every: 14},"
                          "{link: a1 -> a2, replay: [0, 600], from: 1, until: 2, every: 10}]";
    READ(BASE, in_turn); /* One takes even ticks, and the other odd ones. */
    ASSERT_CONTAINS(REFUSAL(BASE, in_turn, "faults.1.every=11"),
                    "a1 -> a2 add up to 1200 ticks, more than the limit of 1000, at tick 56");
}

static const char *nested(int levels)
{
    return fixture_repeat(fixture_repeat(BASE "x-deep: ", "[", levels - 1, ""), "]", levels - 1,
                          "");
}

Test(scenario_limits, bound_the_nesting)
{
    cr_assert(READ(nested(32)));
    ASSERT_CONTAINS(REFUSAL(nested(33)), "limit of 32 levels");
    ASSERT_CONTAINS(REFUSAL(nested(1000000)), "limit of 32 levels");
    ASSERT_CONTAINS(REFUSAL(BASE, fixture_repeat("", "a.", 100, "a=1")), "limit of 32 levels");
}

Test(scenario_limits, refuse_a_large_file_unread)
{
    const char *path = scratch_write("large.yaml", BASE);
    cr_assert(truncate(path, (64 << 20) + 1) == 0);
    ct_scenario_t *scenario = NULL;
    ct_error_t error;
    long before = peak_mb();
    cr_assert(ct_scenario_load(path, (ct_scenario_request_t){0}, &scenario, &error) != CT_OK);
    ASSERT_CONTAINS(error.text, "64 MB");
    cr_assert(peak_mb() - before < 16);
}

Test(scenario_limits, refuse_alias_bombs_in_little_memory)
{
    const char *const bombs[] = {
        "x-%1$d: &b%1$d [*b%2$d, *b%2$d, *b%2$d, *b%2$d]\n",
        "x-%1$d: &b%1$d {<<: [*b%2$d, *b%2$d], k%1$d: *b%2$d}\n",
    };
    long before = peak_mb();
    for (int i = 0; i < CT_COUNT(bombs); i++)
        ASSERT_CONTAINS(REFUSAL(fixture_repeat(BASE "x-0: &b0 {k: 1}\n", bombs[i], 80, "")),
                        "aliases expand past the limit");
    const char *text = fixture_repeat(BASE "x-row: &row ", "1 ", 100000, "\nx-rows: [");
    ASSERT_CONTAINS(REFUSAL(fixture_repeat(text, "*row, ", 2000, "]")), "aliases expand");
    cr_assert(peak_mb() - before < 16);
}

Test(scenario_limits, bound_what_merges_and_defaults_multiply)
{
    const char *wide = fixture_repeat(BASE "x-wide: &wide {", "k%d: 1, ", 5000, "}\nx-many:\n");
    ASSERT_CONTAINS(REFUSAL(fixture_repeat(wide, "  - {<<: *wide}\n", 5000, "")),
                    "limit of 1 million keys");
    const char *agents = fixture_repeat(LEADER "agents:\n", "  a%d: {hears: leader}\n", 2100, "");
    const char *everyone = fixture_repeat("x-all: &all [", "a%d, ", 2100, "]\n");
    const char *text =
        fixture_repeat(TEXT("%s%s", everyone, agents), "  b%d: {hears: *all}\n", 2100, "");
    ASSERT_CONTAINS(REFUSAL_FOR(NULL, text), "limit of 64 million");
}
