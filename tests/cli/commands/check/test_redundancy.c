/* What `check` accepts, the resilient observers achieve, against liars worse than any fault. */
#include "expect.h"
#include "observer.h"
#include "process.h"
#include "random.h"
#include "redundancy.h"
#include "scenario.h"
#include "scratch.h"

enum { NODES = 15, CHANGE = 100, TICKS = 200, SEEDS = 160 };
enum { SILENT, UNINFORMED, WILD, VAST, OUTDATED, NUDGED, LIE_KINDS }; /* Or all of them by turns. */

#define FLEET                                                                                      \
    "leader: {E: [0 0.3; -0.3 0], discretize: 1, F: [-1, 0], v0: [1, 1]}\n"                        \
    "defaults: {C: 1, plant: {A: 0.5, B: 1}, observer: {rule: resilient}}\n"

static uint64_t draws;

static double draw(void)
{
    return ct_random_uniform(ct_random_derive(1, draws++));
}

/* In closed form. At the change, E, F and v all jump. */
static void set_truth(ct_estimate_t *state, int64_t tick, bool changed)
{
    double rate = changed ? 0.1 : 0.3, c = cos(rate), s = sin(rate), angle = rate * (double)tick;
    const double values[] = {c, -s, s, c, changed ? -2 : -1, 0, sin(angle), cos(angle)};
    memcpy(state->values, values, sizeof values);
    state->tick = state->origin = tick;
}

/* Each listener gets a lie of its own, with the newest origin unless that is the lie. */
static void set_lie(ct_estimate_t *lie, int64_t tick, int kind)
{
    set_truth(lie, tick, kind != OUTDATED && tick >= CHANGE);
    for (int i = 0; i < ct_estimate_size(lie->q, lie->p); i++) {
        double sign = 2 * draw() - 1;
        lie->values[i] += sign * (kind == WILD ? 3 : kind == VAST ? 1e308 : 0);
        lie->values[i] += sign * (kind == NUDGED ? 1e-12 : 0);
    }
    if (kind == UNINFORMED)
        lie->origin = CT_NO_ORIGIN;
}

/* As many as leave each agent with no more than f among its neighbours. */
static void choose_liars(const ct_scenario_t *scenario, int f, bool *lies)
{
    int heard[NODES] = {0};
    for (int attempt = 0; attempt < 3 * NODES; attempt++) {
        int i = 1 + (int)(draw() * (NODES - 1));
        const ct_node_spec_t *node = &scenario->nodes[i];
        bool fits = !lies[i];
        for (int k = 0; k < node->listener_count; k++)
            fits &= heard[node->listeners[k]] < f;
        for (int k = 0; fits && k < node->listener_count; k++)
            heard[node->listeners[k]]++;
        lies[i] |= fits;
    }
}

static ct_observer_t *observer_of(const ct_node_spec_t *node)
{
    double weights[NODES];
    for (int k = 0; k < node->hears_count; k++)
        weights[k] = 1;
    ct_observer_t *observer;
    ct_error_t error;
    ASSERT_OK(ct_observer_new(&node->agent->observer, 2, 1, weights, node->hears_count, &observer,
                              &error),
              error);
    if (node->hears[0].node == CT_LEADER)
        ct_observer_trust(observer, 0);
    return observer;
}

static bool is_true(const ct_estimate_t *estimate, bool changed)
{
    double values[8];
    set_truth(&(ct_estimate_t){.values = values}, estimate->tick, changed);
    return ct_mat_distance(ct_mat_view(values, 8, 1), ct_mat_view(estimate->values, 8, 1)) <= 1e-10;
}

static void expect_exact(const ct_scenario_t *scenario, int f, int kind)
{
    static double values[TICKS][NODES][8], lie_values[8];
    static ct_estimate_t sent[TICKS][NODES];
    ct_estimate_t lie = {.q = 2, .p = 1, .values = lie_values};
    ct_observer_t *observers[NODES] = {0};
    bool lies[NODES] = {0};
    choose_liars(scenario, f, lies);
    for (int i = 1; i < NODES; i++)
        observers[i] = observer_of(&scenario->nodes[i]);

    for (int t = 0; t < TICKS; t++) {
        for (int i = 0; i < NODES; i++) {
            sent[t][i] = (ct_estimate_t){.q = 2, .p = 1, .values = values[t][i]};
            if (i == CT_LEADER)
                set_truth(&sent[t][i], t, t >= CHANGE);
            else
                ct_estimate_copy(&sent[t][i], ct_observer_estimate(observers[i]));
        }
        for (int i = 1; i < NODES; i++) {
            const ct_node_spec_t *node = &scenario->nodes[i];
            for (int k = 0; k < node->hears_count; k++) {
                int from = node->hears[k].node, now = kind < LIE_KINDS ? kind : t % LIE_KINDS;
                int when = t - (from * i) % 5 - (int)(3 * draw()); /* Some links are slower. */
                if (lies[from] && now != SILENT) {
                    set_lie(&lie, t - (t > 0 && now == VAST), now);
                    ct_observer_hear(observers[i], k, &lie);
                } else if (!lies[from] && when >= 0 && draw() >= 0.2) {
                    ct_observer_hear(observers[i], k, &sent[when][from]);
                }
            }
            cr_assert(ct_observer_step(observers[i]));
            const ct_estimate_t *estimate = ct_observer_estimate(observers[i]);
            bool changed = estimate->origin >= CHANGE;
            bool due = changed || (t < CHANGE && estimate->origin != CT_NO_ORIGIN);
            if ((due && !is_true(estimate, changed)) || (t == TICKS - 1 && !changed))
                cr_assert_fail("seed %d: a%d is wrong at tick %d", (int)scenario->seed, i, t);
        }
    }
    for (int i = 1; i < NODES; i++)
        ct_observer_destroy(&observers[i]);
}

Test(redundancy, suffices_on_random_graphs)
{
    int accepted = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
        int f = 1 + seed % 2;
        const char *text =
            TEXT(FLEET "seed: %d\ngraph: {kind: random, agents: %d, degree: %d, pinned: %d, "
                       "direction: %s}",
                 seed, NODES - 1, 2 * f + (seed % 4 < 2 ? 1 : 4), 2 * f + 2,
                 seed % 4 < 2 ? "two_way" : "one_way");
        const char *set = TEXT("defaults.observer.tolerate=%d", f);
        ct_scenario_request_t request = {.sets = &set, .set_count = 1};
        ct_scenario_t *scenario;
        ct_redundancy_t redundancy;
        ct_error_t error;
        ASSERT_OK(ct_scenario_parse("x", text, strlen(text), request, &scenario, &error), error);
        ASSERT_OK(ct_measure_redundancy(scratch_arena(), scenario, &redundancy, &error), error);
        bool robust = true;
        for (int i = 1; i < NODES; i++)
            robust &= redundancy.robust[i].by != CT_NOT_REACHED;
        if (robust)
            expect_exact(scenario, f, accepted++ % (LIE_KINDS + 1));
        ct_scenario_destroy(&scenario);
    }
    cr_assert(accepted >= SEEDS / 4 && accepted < SEEDS, "%d were accepted", accepted);
}

static process_t *check(int status, const char *keys)
{
    scratch_write("fleet.yaml", TEXT(FLEET "%s", keys));
    return RUN(status, COTRACK, "check", "fleet.yaml");
}

Test(redundancy, check_names_the_agents_that_lack_it)
{
    process_t *enough = check(0, "graph: {kind: layers, agents: 9}");
    ASSERT_CONTAINS(process_out(enough), "enough redundancy       holds");
    ASSERT_CONTAINS(process_out(enough), "holds: 3 ticks");
    cr_assert_str_empty(process_err(enough));

    process_t *thin = check(2, "graph: {kind: layers, agents: 9}\nagents: {a5: {hears: [a1, a2]}}");
    ASSERT_CONTAINS(process_out(thin), "FAILS for 4 of 9");
    ASSERT_CONTAINS(process_err(thin), "a5: too little redundancy: `tolerate: 1` needs the leader "
                                       "or 3 agents, and it hears 2\n");
    ASSERT_CONTAINS(process_err(thin), "it hears 3, but only 2 of them");
    cr_assert_null(strstr(process_err(thin), "a4"));

    ASSERT_CONTAINS(process_err(check(2, "graph: {kind: ring, agents: 4}")), "never follow");
}

Test(redundancy, check_warns_of_too_many_liars)
{
    const char *err =
        process_err(check(0, "graph: {kind: layers, agents: 9}\n"
                             "faults: [{liar: a4, bias: 1}, {liar: a5, frozen: true}]"));
    ASSERT_CONTAINS(err, "a7: it tolerates 1, but the scenario's liars can speak through 2");
    cr_assert_null(strstr(err, "a6"));
}
