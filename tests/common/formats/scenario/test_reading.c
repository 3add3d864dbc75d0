#include "fixture.h"

#include <stdlib.h>

Test(scenario, fills_in_the_defaults)
{
    const ct_scenario_t *s = READ(BASE);
    cr_assert(s->ticks == CT_FOREVER && s->seed == 1 && s->trace_every == 1);
    cr_assert(s->mode == CT_MODE_LOCKSTEP && s->period_ns == 10000000 && s->timeout_s == 30);
    cr_assert(s->security == CT_SECURITY_AUTO && s->q == 2 && s->p == 1 && !s->warning_count);
    const ct_agent_spec_t *a = first_agent(s);
    cr_assert(a->task.n == 2 && a->task.m == 1 && a->task.p == 1 && a->task.q == 2);
    ASSERT_MAT_NEAR(a->task.S, MAT(1, 1, 0), 0);
    ASSERT_MAT_NEAR(a->task.Q, MAT(2, 2, 1, 0, 0, 1), 0);
    ASSERT_MAT_NEAR(a->task.R, MAT(1, 1, 1), 0);
    ASSERT_MAT_NEAR(a->plant.x0, MAT(2, 1, 0, 0), 0);
    cr_assert(!a->task.offset.data && !a->task.limits.u.max.data && !a->plant.process_noise.data);
    cr_assert(a->observer.mu == CT_AUTO && a->learning.start == CT_AUTO);
}

Test(scenario, reads_every_setting_of_the_method)
{
    const ct_agent_spec_t *a = first_agent(READ(
        BASE,
        "defaults.observer={rule: freshest, old_messages: hold, mu: .5, stale_after: 7, E0: 2,"
        " F0: [3, 4], zeta0: [5, 6]}",
        "defaults.learning={algorithm: q-learning, evaluation: regression, step: scheme2,"
        " step_fraction: 0.25, regulator: gradient, tolerance: 1e-3, beta: {first: 0.4, step: 0.1},"
        " alpha0: 0.02, kappa: 3, regulator_tolerance: 1e-5, start: 0, samples: 2e3, K0: [7, 8],"
        " exploration: {amplitude: 9, sin: [16, 3], cos: 11}}"));
    const ct_observer_options_t *o = &a->observer;
    cr_assert(o->rule == CT_RULE_FRESHEST && o->old_messages == CT_OLD_HOLD);
    cr_assert(o->mu == 0.5 && o->stale_after == 7);
    ASSERT_MAT_NEAR(o->E0, MAT(2, 2, 2, 0, 0, 2), 0);
    ASSERT_MAT_NEAR(o->F0, MAT(1, 2, 3, 4), 0);
    ASSERT_MAT_NEAR(o->zeta0, MAT(2, 1, 5, 6), 0);
    const ct_learning_options_t *l = &a->learning;
    cr_assert(l->algorithm == CT_ALGORITHM_Q_LEARNING && l->evaluation == CT_EVALUATION_REGRESSION);
    cr_assert(l->step == CT_STEP_SCHEME2 && l->regulator == CT_REGULATOR_GRADIENT);
    cr_assert(l->step_fraction == 0.25 && l->tolerance == 1e-3 && l->alpha0 == 0.02);
    cr_assert(l->beta_first == 0.4 && l->beta_step == 0.1 && l->kappa == 3);
    cr_assert(l->regulator_tolerance == 1e-5 && l->start == 0 && l->samples == 2000);
    cr_assert(l->exploration.amplitude == 9);
    ASSERT_MAT_NEAR(l->K0, MAT(1, 2, 7, 8), 0);
    ASSERT_MAT_NEAR(l->exploration.sin, MAT(2, 1, 16, 3), 0);
    ASSERT_MAT_NEAR(l->exploration.cos, MAT(1, 1, 11), 0);
}

Test(scenario, merges_defaults_key_by_key)
{
    const ct_scenario_t *s =
        READ(BASE, "defaults.learning={start: 5, exploration: {amplitude: 2, sin: [3]}}",
             "defaults.limits={u: 1}", "agents.a1.learning={exploration: {amplitude: 4}}",
             "agents.a1.limits=null", "agents.a2.learning=");
    const ct_agent_spec_t *a1 = s->nodes[1].agent, *a2 = s->nodes[2].agent;
    cr_assert(a1->learning.start == 5 && a1->learning.exploration.amplitude == 4);
    ASSERT_MAT_NEAR(a1->learning.exploration.sin, MAT(1, 1, 3), 0);
    cr_assert(a2->learning.exploration.amplitude == 2);
    cr_assert(!a1->task.limits.u.max.data && a2->task.limits.u.max.data);
}

Test(scenario, works_out_the_graph)
{
    const ct_scenario_t *s = READ(LEADER DEFAULTS "agents:\n  c: {hears: {b: 0.5, a: 2}}\n"
                                                  "  b: {hears: [c, a]}\n  a: {hears: leader}\n");
    cr_assert(ct_scenario_find(s, "a") == 3 && ct_scenario_find(s, "leader") == CT_LEADER);
    cr_assert(ct_scenario_find(s, "A") == -1);
    const ct_node_spec_t *c = &s->nodes[1], *a = &s->nodes[3];
    cr_assert(c->hears_count == 2 && c->hears[0].node == 2 && c->hears[0].weight == 0.5);
    cr_assert(c->hears[1].node == 3 && c->hears[1].weight == 2 && a->hears[0].weight == 1);
    cr_assert(a->listener_count == 2 && a->listeners[0] == 1 && a->listeners[1] == 2);
    cr_assert(s->nodes[0].hops == 0 && a->hops == 1 && c->hops == 2);
}

Test(scenario, sorts_the_leaders_changes_and_samples_them)
{
    const ct_scenario_t *s = READ(BASE, "leader.discretize=0.5",
                                  "leader.changes=[{at: 9, F: 0, v: 0}, {at: 3, E: [0 2; -2 0]}]");
    const ct_change_t *changes = s->leader->changes;
    cr_assert(s->leader->change_count == 2 && changes[0].at == 3 && changes[1].at == 9);
    ASSERT_MAT_NEAR(changes[0].E, MAT(2, 2, cos(1), sin(1), -sin(1), cos(1)), 1e-15);
    cr_assert(!changes[0].F.data && !changes[0].v.data && !changes[1].E.data);
    ASSERT_MAT_NEAR(changes[1].F, MAT(1, 2, 0, 0), 0);
    ASSERT_MAT_NEAR(changes[1].v, MAT(2, 1, 0, 0), 0);
}

Test(scenario, warns_only_of_a_leader_that_grows)
{
    const ct_scenario_t *s = READ(BASE, "leader.E=[1.01 5; 0 0.5]");
    cr_assert(s->warning_count == 1);
    ASSERT_CONTAINS(s->warnings[0], "spectral radius of E is 1.01,");
    cr_assert(READ(BASE, "leader.changes=[{at: 5, E: [0 2; -1 0]}]")->warning_count == 1);
    const char *const steady[] = {"[1 1000; 0 1]", "[0 1; -1 2]", "[0.7 0.3; -0.3 1.3]",
                                  "[0 0; 0 0]", "[0 1; 0 0]"};
    for (int i = 0; i < CT_COUNT(steady); i++)
        cr_assert(READ(BASE, TEXT("leader.E=%s", steady[i]))->warning_count == 0, "%s", steady[i]);
}

Test(scenario, reads_every_kind_of_fault)
{
    const ct_scenario_t *s =
        READ(BASE "faults:\n  - {link: all, loss: 0.3, burst: 4}\n"
                  "  - {link: leader -> a1, delay: [2, 8], duplicate: 0.1, from: 100, until: 400}\n"
                  "  - {link: all->a2, delay: 3}\n  - {link: a1 -> all, loss: 1}\n"
                  "  - {link: a1 <-> a2, loss: 0.5}\n  - {partition: [a2, leader], from: 5}\n"
                  "  - {crash: leader, at: 700, restart: 750}\n  - {crash: a1, at: 3}\n",
             "network.mode=realtime", "agents.a1.hears=[leader, a2]");
    const ct_fault_t *f = s->faults;
    cr_assert(s->fault_count == 9);
    cr_assert(f[0].sender == CT_EVERY_NODE && f[0].receiver == CT_EVERY_NODE);
    cr_assert(f[0].loss == 0.3 && f[0].burst == 4 && f[0].from == 0 && f[0].until == CT_FOREVER);
    cr_assert(f[1].sender == 0 && f[1].receiver == 1 && f[1].duplicate == 0.1);
    cr_assert(f[1].delay_min == 2 && f[1].delay_max == 8 && f[1].from == 100 && f[1].until == 400);
    cr_assert(f[2].sender == CT_EVERY_NODE && f[2].receiver == 2);
    cr_assert(f[2].delay_min == 3 && f[2].delay_max == 3);
    cr_assert(f[3].sender == 1 && f[3].receiver == CT_EVERY_NODE);
    cr_assert(f[4].sender == 1 && f[4].receiver == 2 && f[5].sender == 2 && f[5].receiver == 1);
    cr_assert(f[6].kind == CT_FAULT_PARTITION && f[6].node_count == 2 && f[6].nodes[0] == 2);
    cr_assert(f[7].kind == CT_FAULT_CRASH && f[7].nodes[0] == CT_LEADER && f[7].until == 750);
    cr_assert(f[8].from == 3 && f[8].until == CT_FOREVER);
}

Test(scenario, reads_addresses_and_keys)
{
    const ct_scenario_t *s = READ(BASE, "leader.address=tcp://rack-1.lab:7000", "leader.bind=\"*\"",
                                  "agents.a1.address=\"[::1]:65535\"", "agents.a1.bind=10.0.0.1:80",
                                  "agents.a1.key=\"" PUBLIC_KEY "\"");
    cr_assert_str_eq(s->nodes[0].address.host, "rack-1.lab");
    cr_assert_str_eq(s->nodes[0].bind.host, "0.0.0.0");
    cr_assert_str_eq(s->nodes[1].address.host, "::1");
    cr_assert(s->nodes[0].bind.port == 7000 && s->nodes[1].address.port == 65535);
    cr_assert(s->nodes[1].bind.port == 80 && !s->nodes[2].address.host);
    cr_assert_str_eq(s->nodes[1].public_key, PUBLIC_KEY);
}

Test(scenario, lets_only_an_own_command_replace_the_default_model)
{
    const ct_scenario_t *s = READ(BASE, "agents.a1.plant={command: sim, states: 2, inputs: 1}",
                                  "defaults.plant.command=other");
    cr_assert(ct_plant_lacks_endpoint(&first_agent(s)->plant));
    cr_assert_not(ct_plant_is_across_socket(&s->nodes[2].agent->plant));
}

Test(scenario, lets_a_socket_plant_replace_the_default_model)
{
    const ct_scenario_t *s =
        READ(BASE, "agents.a1.plant={endpoint: ipc://p, states: 2, inputs: 3, directory: rig}",
             "agents.a1.plant.command=run 'a b' \"c \\\" $d\" e\\ f ''");
    const ct_agent_spec_t *a = first_agent(s);
    cr_assert(!a->plant.A.data && a->task.m == 3 && s->nodes[2].agent->plant.A.data);
    const char *const words[] = {"run", "a b", "c \" $d", "e f", ""};
    for (int i = 0; i < CT_COUNT(words); i++)
        cr_assert_str_eq(a->plant.command[i], words[i]);
    cr_assert_null(a->plant.command[CT_COUNT(words)]);
    char *folder = realpath(scratch_path("."), NULL);
    cr_assert_str_eq(a->plant.directory, TEXT("%s/rig", folder));
    free(folder);
}

Test(scenario, needs_only_the_values_that_the_caller_asks_for)
{
    const char *text = "leader: {states: 2, address: 'h:1'}\ndefaults: {C: [1, 0], Q: 2}\nagents:\n"
                       "  a1: {hears: [leader], plant: {A: 1, B: [0, 1], states: 2}}\n"
                       "  a2: {hears: [a1], address: 'h:2'}\n";
    const ct_scenario_t *s = READ_FOR("a1", text);
    cr_assert(!s->leader && s->q == 2 && s->p == 1 && s->nodes[1].agent && !s->nodes[2].agent);
    cr_assert(READ_FOR(NULL, text)->nodes[1].agent);
    ASSERT_CONTAINS(REFUSAL_FOR("a2", text), "agents.a2.plant: missing");
    ASSERT_CONTAINS(REFUSAL_FOR("leader", text), "needs E, F and v0");
    ASSERT_CONTAINS(REFUSAL_FOR("all", text), "needs E, F and v0");
    ASSERT_CONTAINS(REFUSAL_FOR("A1", text), "no node is named `A1`; did you mean `a1`?");
}

Test(scenario, leaves_more_outputs_than_inputs_to_the_learner)
{
    cr_assert(first_agent(READ(BASE, "leader.F=[1 0; 0 1]", "defaults.C=1"))->task.p == 2);
}

Test(scenario, follows_anchors_and_merges)
{
    const ct_scenario_t *s = READ(LEADER "x-small: &small {R: 2, S: 3}\nagents:\n"
                                         "  a1: &a1 {hears: &up [leader], C: 1, R: 5,"
                                         " plant: {A: 0.5, B: 1}}\n"
                                         "  a2: {<<: *a1, C: 4}\n"
                                         "  a3: {<<: [*small, *a1], hears: *up}\n");
    const ct_task_t *a2 = &s->nodes[2].agent->task, *a3 = &s->nodes[3].agent->task;
    cr_assert(a2->C.data[0] == 4 && a2->R.data[0] == 5);
    cr_assert(a3->C.data[0] == 1 && a3->R.data[0] == 2 && a3->S.data[0] == 3);
}

static const ct_scenario_t *read_as_utf16(const char *latin1, bool big_endian, bool mark)
{
    size_t count = strlen(latin1) + mark;
    unsigned char *bytes = ct_arena_alloc(scratch_arena(), count, 2);
    for (size_t i = 0; i < count; i++) {
        unsigned unit = mark && i == 0 ? 0xFEFF : (unsigned char)latin1[i - mark];
        bytes[2 * i + big_endian] = unit & 0xFF;
        bytes[2 * i + !big_endian] = unit >> 8;
    }
    return fixture_read_bytes(bytes, 2 * count);
}

Test(scenario, reads_the_same_in_every_encoding)
{
    const char *expected = fixture_write(READ("title: caf\u00e9\n" BASE), CT_EVERY_NODE);
    const char *latin1 = "# \xb5\r\ntitle: caf\xe9\r\n" BASE;
    const ct_scenario_t *variants[] = {
        READ("\xef\xbb\xbftitle: caf\u00e9\r" BASE),
        READ("---\ntitle:\u00a0caf\u00e9\n" BASE "...\n", "leader.F=[\u22121, 0]"),
        fixture_read_bytes(latin1, strlen(latin1)),
        read_as_utf16(latin1, false, true),
        read_as_utf16(latin1, true, true),
        read_as_utf16(latin1, false, false),
    };
    for (int i = 0; i < CT_COUNT(variants); i++)
        cr_assert_str_eq(fixture_write(variants[i], CT_EVERY_NODE), expected, "variant %d", i);
}
