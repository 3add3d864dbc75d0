/* Every row of the tables of settings: it reaches the node, and the reference page describes it. */
#include "fixture.h"

#include "process.h"
#include "scenario_settings.h"

#include <stdlib.h>

#define A1 "agents.a1."
#define QUOTED_KEY "'" PUBLIC_KEY "'"

/* What some keys need around them. */
#define LEADER_CHANGE "leader.changes=[{at: 9, F: [2, 0], v: 3}]"
#define GO_TO "leader={trajectory: [0 0; 30 1], changes: [{at: 9, go_to: 2, within: 20}]}"
#define LEADER_SIZE "leader={states: 2}"
#define PLANT_CHANGE A1 "plant.changes=[{at: 9, bias: 1}]"
#define SOCKET A1 "plant={endpoint: 'ipc://p', states: 2, inputs: 1, command: a}"
#define GRADIENT A1 "learning.regulator=gradient"
#define SCHEME A1 "learning.step=scheme1"
#define GRAPH(keys) "agents=null", "graph={" keys "}"
#define LOSS "faults=[{link: all, loss: 0.2}]"
#define JAMMING "faults=[{link: all, loss: 1, until: 5, every: 10}]"
#define REPLAY "faults=[{link: all, replay: [0, 3, lost, 1, lost, lost, 2]}]"
#define LIAR "faults=[{liar: a1, bias: 1, from: 2}]"
#define CRASH "faults=[{crash: a1, at: 5}]", "network.mode=realtime"

typedef struct {
    const char *key, *value; /* The value is not the default, nor the one that `around` gives. */
    const char *around[2];
    bool read_only; /* `run` cannot repeat it exactly, or it needs more than this file. */
} example_t;

/* clang-format off */
static const example_t examples[] = {
    {"title", .value = "Text"},
    {"ticks", .value = "45"},
    {"seed", .value = "7"},
    {"trace_every", .value = "3"},
    {"score.from", .value = "3"},
    {"score.until", .value = "30"},
    {"network.mode", "realtime", .read_only = true},
    {"network.period_ms", .value = "2.5"},
    {"network.timeout_s", .value = "99"},
    {"network.send", .value = "on_change"},
    {"network.threshold", .value = "0.01"},
    {"network.security", .value = "curve"},
    {"network.watch_key", QUOTED_KEY, .read_only = true},
    {"network.operator_key", QUOTED_KEY, .read_only = true},

    {"leader.E", .value = "[1 0.1; 0 1]"},
    {"leader.F", .value = "[1, 2]"},
    {"leader.v0", .value = "[3, 4]"},
    {"leader.discretize", .value = "0.2"},
    {"leader.changes.0.at", "20", .around = {LEADER_CHANGE}},
    {"leader.changes.0.E", "1", .around = {LEADER_CHANGE}},
    {"leader.changes.0.F", "0", .around = {LEADER_CHANGE}},
    {"leader.changes.0.v", "0", .around = {LEADER_CHANGE}},
    {"leader.trajectory", "[0 0; 5 1; 40 2]", .around = {GO_TO}},
    {"leader.changes.0.go_to", "0", .around = {GO_TO}},
    {"leader.changes.0.within", "30", .around = {GO_TO}},
    {"leader.states", "3", .around = {LEADER_SIZE}, .read_only = true},
    {"leader.outputs", "2", .around = {LEADER_SIZE, "defaults=null"}, .read_only = true},
    {"leader.address", "127.0.0.1:7000", .read_only = true},
    {"leader.bind", "127.0.0.1:7000", .read_only = true},
    {"leader.key", QUOTED_KEY, .read_only = true},

    {"graph.kind", "star", .around = {GRAPH("kind: line, agents: 2")}},
    {"graph.agents", "3", .around = {GRAPH("kind: line, agents: 2")}},
    {"graph.width", "2", .around = {GRAPH("kind: layers, agents: 3")}},
    {"graph.degree", "1", .around = {GRAPH("kind: tree, agents: 3")}},
    {"graph.seed", "2", .around = {GRAPH("kind: random, agents: 6")}},
    {"graph.file", CT_SOURCE_DIR "/tests/common/formats/scenario/edges.csv", .around = {"agents={a1: {hears: leader}}"}},
    {"graph.direction", "two_way", .around = {GRAPH("kind: line, agents: 2")}},
    {"graph.pinned", "all", .around = {GRAPH("kind: line, agents: 2")}},

    {A1 "hears", .value = "{leader: 2, a2: 1}"},
    {A1 "plant.A", .value = "[0 1; 0.3 0.1]"},
    {A1 "plant.B", .value = "[0, 2]"},
    {A1 "plant.x0", .value = "[1, 2]"},
    {A1 "plant.discretize", .value = "0.5"},
    {A1 "plant.spread", .value = "0.2"},
    {A1 "plant.process_noise", .value = "1e-6"},
    {A1 "plant.measurement_noise", .value = "1e-6"},
    {A1 "plant.bias", .value = "[0, 0.1]"},
    {A1 "plant.quantize", .value = "1e-4"},
    {A1 "plant.delay", .value = "2"},
    {A1 "plant.measure", .value = "[1 1; 0 2]"},
    {A1 "plant.changes.0.at", "20", .around = {PLANT_CHANGE}},
    {A1 "plant.changes.0.A", "0", .around = {PLANT_CHANGE}},
    {A1 "plant.changes.0.B", "[0, 0.5]", .around = {PLANT_CHANGE}},
    {A1 "plant.changes.0.bias", "0", .around = {PLANT_CHANGE}},
    {A1 "plant.endpoint", "ipc://q", .around = {SOCKET}, .read_only = true},
    {A1 "plant.command", "[b, 'c d']", .around = {SOCKET}, .read_only = true},
    {A1 "plant.directory", "/srv", .around = {SOCKET}, .read_only = true},
    {A1 "plant.states", "3", .around = {SOCKET, A1 "C=0"}, .read_only = true},
    {A1 "plant.inputs", "2", .around = {SOCKET}, .read_only = true},
    {A1 "C", .value = "[2, 0]"},
    {A1 "S", .value = "0.5"},
    {A1 "Q", .value = "[2, 3]"},
    {A1 "R", .value = "4"},
    {A1 "offset", .value = "1"},
    {A1 "limits.u.min", .value = "-0.05"},
    {A1 "limits.u.max", .value = "0.05"},
    {A1 "limits.x.min", .value = "-0.5"},
    {A1 "limits.x.max", .value = "0.5"},
    {A1 "limits.du", .value = "0.05"},
    {A1 "operating_point.u", .value = "0.5"},
    {A1 "operating_point.x", .value = "0"},
    {A1 "disturbance", .value = "off"},
    {A1 "disturbance.memory", .value = "12"},
    {A1 "tolerance", .value = "0.5"},
    {A1 "observer.rule", .value = "freshest"},
    {A1 "observer.old_messages", "hold", .around = {"faults=[{link: all, delay: 2}]"}},
    {A1 "observer.tolerate", "0", .around = {A1 "observer.rule=resilient"}},
    {A1 "observer.mu", .value = "0.8"},
    {A1 "observer.stale_after", "1", .around = {LOSS}},
    {A1 "observer.E0", .value = "1"},
    {A1 "observer.F0", .value = "[1, 2]"},
    {A1 "observer.zeta0", .value = "[1, 2]"},
    {A1 "learning.algorithm", .value = "q-learning"},
    {A1 "learning.evaluation", .value = "regression"},
    {A1 "learning.step", .value = "scheme2"},
    {A1 "learning.step_fraction", .value = "0.3"},
    {A1 "learning.regulator", .value = "gradient"},
    {A1 "learning.tolerance", .value = "1e-2"},
    {A1 "learning.beta.first", "0.3", .around = {SCHEME}},
    {A1 "learning.beta.step", "0.1", .around = {SCHEME}},
    {A1 "learning.alpha0", "0.01", .around = {SCHEME}},
    {A1 "learning.kappa", "0.1", .around = {GRADIENT}},
    {A1 "learning.regulator_tolerance", "1e-4", .around = {GRADIENT}},
    {A1 "learning.start", .value = "8"},
    {A1 "learning.samples", .value = "20"},
    {A1 "learning.K0", .value = "[0.1, 0]"},
    {A1 "learning.exploration.amplitude", .value = "2"},
    {A1 "learning.exploration.sin", .value = "[1, 2, 3]"},
    {A1 "learning.exploration.cos", .value = "[1, 2, 3]"},
    {A1 "learning.history", .value = "2"},
    {A1 "learning.relearn", .value = "false"},
    {A1 "address", "127.0.0.1:7000", .read_only = true},
    {A1 "bind", "127.0.0.1:7000", .read_only = true},
    {A1 "key", QUOTED_KEY, .read_only = true},

    {"faults.0.link", "a1 -> a2", .around = {LOSS}},
    {"faults.0.loss", "0.4", .around = {LOSS}},
    {"faults.0.burst", "3", .around = {LOSS}},
    {"faults.0.delay", "[1, 3]", .around = {LOSS}},
    {"faults.0.duplicate", "0.5", .around = {LOSS}},
    {"faults.0.from", "4", .around = {LOSS}},
    {"faults.0.until", "4", .around = {LOSS}},
    {"faults.0.every", "7", .around = {JAMMING}},
    {"faults.0.stop", "12", .around = {JAMMING}},
    {"faults.0.replay", "[lost, 2]", .around = {REPLAY}},
    {"faults.0.stagger", "true", .around = {REPLAY}},
    {"faults.0.liar", "leader", .around = {LIAR}},
    {"faults.0.bias", "[1, 2]", .around = {LIAR}},
    {"faults.0.noise", "0.5", .around = {LIAR}},
    {"faults.0.frozen", "true", .around = {LIAR}},
    {"faults.0.fresh", "true", .around = {LIAR}, .read_only = true},
    {"faults.0.partition", "[a1]", .around = {"faults=[{partition: a2, until: 9}]"}},
    {"faults.0.crash", "a2", .around = {CRASH}, .read_only = true},
    {"faults.0.at", "6", .around = {CRASH}, .read_only = true},
    {"faults.0.restart", "9", .around = {CRASH}, .read_only = true},
};
/* clang-format on */

#define SHORT_RUN "ticks: 60\n" BASE

/* What stands between a row's key and those that it holds. */
static const char *joint(const ct_setting_t *row)
{
    if (row->type == CT_AS_GROUP)
        return "";
    if (row->type == CT_AS_CHANGES || row->keys == ct_fault_keys)
        return ".0.";
    return row->keys == ct_agent_keys ? ".a1." : ".";
}

static void expect_examples(const ct_setting_t *table, const char *prefix)
{
    for (const ct_setting_t *row = table; row->key; row++) {
        const char *key = TEXT("%s%s", prefix, row->key);
        bool found = false;
        for (int i = 0; i < CT_COUNT(examples); i++)
            found |= strcmp(examples[i].key, key) == 0;
        if (!row->keys)
            cr_expect(found, "%s needs a value off its default among the examples", key);
        else if (strcmp(key, "defaults") != 0) /* It has the keys of `agents`. */
            expect_examples(row->keys, TEXT("%s%s", key, joint(row)));
    }
}

Test(settings, each_has_an_example)
{
    expect_examples(ct_scenario_settings, "");
}

static const char *around(const example_t *example, int i)
{
    return example->around[i] ? example->around[i] : "x-nothing=0";
}

/* ct_scenario_write is how `run` and `deploy` hand a node its scenario. */
Test(settings, each_reaches_its_node)
{
    for (const example_t *example = examples; example < examples + CT_COUNT(examples); example++) {
        const char *first = around(example, 0), *second = around(example, 1);
        const char *set = TEXT("%s=%s", example->key, example->value);
        int node = strncmp(set, "leader.", strlen("leader.")) == 0 ? CT_LEADER : 1;
        const char *without = fixture_write(READ_FOR(NULL, SHORT_RUN, first, second), node);
        const char *handed = fixture_write(READ_FOR(NULL, SHORT_RUN, first, second, set), node);
        cr_expect_str_neq(handed, without, "%s is not handed to the node", set);
        cr_expect_str_eq(fixture_write(READ_FOR(NULL, handed), node), handed,
                         "%s is not read back as it was handed over", set);
    }
}

/* The exit status and the traces. */
static const char *outcome_of(const char *command, const example_t *example)
{
    const char *out = TEXT("%s-%s", command, example->key);
    process_t *process =
        START(COTRACK, command, "short.yaml", "--out", out, "--set", around(example, 0), "--set",
              around(example, 1), "--set", TEXT("%s=%s", example->key, example->value));
    int status = process_wait(process);
    cr_assert(status == 0 || status == 1, "%s", process_err(process));
    const char *outcome = TEXT("%d\n", status);
    for (const char *const *node = (const char *[]){"leader", "a1", "a2", NULL}; *node; node++) {
        const char *trace = scratch_read(TEXT("%s/%s.csv", out, *node));
        cr_assert_not_null(trace, "%s has no trace of %s", out, *node);
        outcome = TEXT("%s%s", outcome, trace);
    }
    return outcome;
}

Test(settings, each_acts_under_run_as_under_simulate)
{
    scratch_write("short.yaml", SHORT_RUN);
    for (const example_t *example = examples; example < examples + CT_COUNT(examples); example++)
        if (!example->read_only)
            cr_expect_str_eq(outcome_of("run", example), outcome_of("simulate", example),
                             "%s: the traces differ", example->key);
}

/* The tables that have a heading of their own on the reference page. */
static const struct {
    const ct_setting_t *table;
    const char *heading;
} headings[] = {
    {ct_leader_keys, "\n### `leader`"},         {ct_agent_keys, "\n### `agents` and `defaults`"},
    {ct_plant_keys, "\n### `plant`"},           {ct_observer_settings, "\n### `observer`"},
    {ct_learning_settings, "\n### `learning`"}, {ct_contact_settings, "\n### Addresses and keys"},
    {ct_graph_settings, "\n### `graph`"},       {ct_fault_keys, "\n### `faults`"},
};

static bool states_default(const char *cell, const ct_setting_t *row)
{
    if (row->absent == CT_ABSENT_IS_ERROR)
        return !*cell;
    if (row->type == CT_AS_SEED && row->absent == CT_ABSENT_IS_NONE)
        return *cell; /* Another seed stands in. */
    char *end = NULL;
    switch (row->type) {
    case CT_AS_NUMBER:
    case CT_AS_WHOLE:
    case CT_AS_SEED:
    case CT_AS_MILLISECONDS:
        if (row->initial == CT_AUTO)
            return strcmp(cell, "`auto`") == 0;
        return *cell && (isinf(row->initial) || (strtod(cell, &end) == row->initial && !*end));
    case CT_AS_CHOICE:
        return strcmp(cell, TEXT("`%s`", row->choices[(int)row->initial])) == 0;
    case CT_AS_SWITCH:
        return strcmp(cell, row->initial != 0 ? "`true`" : "`false`") == 0;
    case CT_AS_MATRIX:
    case CT_AS_VECTOR:
        return *cell && (strcmp(cell, "0") == 0) == (row->absent != CT_ABSENT_IS_NONE);
    default:
        return *cell; /* In words. */
    }
}

/* Checks the line `| key | default | help ... |`, and ticks it off in `unclaimed`. */
static void expect_line(const char *page, char *unclaimed, const char *heading, const char *key,
                        const ct_setting_t *row)
{
    const char *section = strstr(page, heading), *start = TEXT("\n| `%s` |", key);
    cr_assert_not_null(section, "no heading %s", heading);
    const char *line = strstr(section, start);
    cr_assert(line && line < strstr(section + 1, "\n##"), "`%s` is missing under %s", key, heading);
    unclaimed[line + 1 - page] = ' ';
    const char *cell = line + strlen(start), *meaning = strchr(cell, '|') + 2;
    int length = (int)(meaning - cell) - (int)strlen("  | ");
    cr_expect(states_default(TEXT("%.*s", length > 0 ? length : 0, cell + 1), row),
              "`%s` has another default", key);
    cr_expect(strncmp(meaning, row->help, strlen(row->help)) == 0, "`%s` should start: %s", key,
              row->help);
}

static void expect_lines(const char *page, char *unclaimed, const ct_setting_t *table,
                         const char *heading, const char *prefix)
{
    for (int i = 0; i < CT_COUNT(headings); i++) {
        if (headings[i].table == table) {
            heading = headings[i].heading;
            prefix = "";
        }
    }
    for (const ct_setting_t *row = table; row->key; row++) {
        const char *key = TEXT("%s%s", prefix, row->key);
        if (row->help)
            expect_line(page, unclaimed, heading, key, row);
        else
            cr_expect(row->keys, "`%s` has no help", key);
        if (row->keys)
            expect_lines(page, unclaimed, row->keys, heading, TEXT("%s%s", key, joint(row)));
    }
}

Test(settings, the_reference_page_has_each_and_no_other)
{
    const char *page = scratch_read(CT_SOURCE_DIR "/docs/scenario.md");
    char *unclaimed = ct_arena_printf(scratch_arena(), "%s", page);
    expect_lines(page, unclaimed, ct_scenario_settings, "\n### Top level", "");
    char *keys = strstr(unclaimed, "\n## Keys");
    *strstr(keys + 1, "\n## ") = '\0';
    const char *stray = strstr(keys, "\n| `");
    cr_assert_null(stray, "no setting has this line: %.60s", stray);
}
