#include "fixture.h"

static const ct_scenario_t *read_everything(void)
{
    return READ(
        BASE, "title=\"a \\\"b\\\": \\\\ #c\\n\\t\\u00a0\\u2028\u00e9\"", "ticks=77",
        "seed=18446744073709551615", "trace_every=0",
        "network={mode: realtime, period_ms: 0.1234, security: curve, timeout_s: 2.5}",
        "network.watch_key=\"" PUBLIC_KEY "\"", "leader.discretize=0.37", "leader.v0=[0.123456, 1]",
        "leader.address=\"[::1]:7000\"", "leader.bind=\"[::]\"",
        "leader.changes=[{at: 4, E: [0 2; -2 0], v: 0}, {at: 9, F: [3, 4]}]",
        "agents.a1={hears: {leader: 0.1, 'null': 3}, offset: 2, limits: {x: 5},"
        " plant: {discretize: 0.1, process_noise: 1e-9, x0: [0.654321, -0.0]},"
        " observer: {mu: 0.25, E0: 1}, learning: {start: 0, exploration: {cos: [2]}}}",
        "agents.a1.key=\"" PUBLIC_KEY "\"",
        "agents.a2.plant={endpoint: 'tcp://h:9', states: 2, inputs: 1, command: [a, 'b c']}",
        "agents.null={hears: a2}", "agents.-={hears: 'null'}",
        "faults=[{link: a1 <-> all, loss: 0.1, burst: 2, delay: [1, 2], until: 9},"
        " {link: null -> -, duplicate: 1}, {partition: ['null', '-']},"
        " {crash: 'null', at: 3, restart: 8}]");
}

static void assert_same_bits(ct_mat_t A, ct_mat_t B)
{
    cr_assert(A.rows == B.rows && A.cols == B.cols);
    cr_assert_arr_eq(A.data, B.data, sizeof(double) * A.rows * A.cols);
}

Test(scenario_writing, reads_back_as_it_was)
{
    const ct_scenario_t *s = read_everything();
    const char *text = fixture_write(s, CT_EVERY_NODE);
    const ct_scenario_t *back = READ(text);
    cr_assert(strncmp(text, CT_SCENARIO_BANNER, strlen(CT_SCENARIO_BANNER)) == 0);
    cr_assert_str_eq(fixture_write(back, CT_EVERY_NODE), text);

    cr_assert_str_eq(back->title, s->title);
    cr_assert_str_eq(back->watch_key, PUBLIC_KEY);
    cr_assert_str_eq(back->nodes[0].bind.host, "::");
    cr_assert(back->seed == UINT64_MAX && back->period_ns == 123400 && back->ticks == 77);
    cr_assert(back->fault_count == 5 && back->faults[1].burst == 2 && back->faults[4].until == 8);
    cr_assert(back->nodes[1].hears[0].weight == 0.1);
    assert_same_bits(back->leader->E, s->leader->E);
    assert_same_bits(back->leader->changes[0].E, s->leader->changes[0].E);
    const ct_agent_spec_t *a = first_agent(back), *was = first_agent(s);
    assert_same_bits(a->plant.A, was->plant.A);
    assert_same_bits(a->plant.B, was->plant.B);
    assert_same_bits(a->plant.x0, was->plant.x0);
    assert_same_bits(a->plant.process_noise, was->plant.process_noise);
    assert_same_bits(a->task.limits.x.max, was->task.limits.x.max);
    assert_same_bits(a->observer.E0, was->observer.E0);
    cr_assert(!a->plant.measurement_noise.data && !a->learning.K0.data &&
              !a->task.limits.u.max.data);
    cr_assert(a->learning.start == 0 && a->learning.samples == CT_AUTO);
    cr_assert(a->learning.step_fraction == CT_AUTO && back->nodes[2].agent->observer.mu == CT_AUTO);
    cr_assert_str_eq(back->nodes[2].agent->plant.command[1], "b c");
}

Test(scenario_writing, keeps_any_double_and_writes_a_shared_matrix_once)
{
    const ct_scenario_t *s =
        READ(BASE, "defaults={C: 0, plant: {states: 40, inputs: 1, A: 2, B: 0}}");
    ct_mat_t A = first_agent(s)->plant.A;
    for (int i = 0; i < A.rows * A.cols; i++) /* From subnormal to near overflow. */
        A.data[i] = ldexp(sin(i), -1070 + i * 13 / 10);
    const ct_scenario_t *back = READ(fixture_write(s, CT_EVERY_NODE));
    assert_same_bits(first_agent(back)->plant.A, A);
    cr_assert(first_agent(back)->plant.A.data == back->nodes[2].agent->plant.A.data);
}

Test(scenario_writing, shows_a_node_only_what_it_may_know)
{
    const ct_scenario_t *s = read_everything();
    const char *for_a2 = fixture_write(s, 2), *for_leader = fixture_write(s, CT_LEADER);
    cr_assert(!strstr(for_a2, "0.123456") && !strstr(for_a2, "0.654321") && !strstr(for_a2, " E:"));
    cr_assert(!strstr(for_leader, "plant"));

    const ct_scenario_t *view = READ_FOR("a2", for_a2);
    cr_assert(!view->leader && !view->nodes[1].agent && view->nodes[2].agent);
    cr_assert(view->q == 2 && view->p == 1 && view->fault_count == s->fault_count);
    cr_assert_str_eq(view->nodes[1].public_key, PUBLIC_KEY);
    cr_assert(READ_FOR("leader", for_leader)->leader->change_count == 2);
}

Test(scenario_writing, works_from_a_shallow_copy)
{
    ct_scenario_t copy = *READ(BASE);
    ct_node_spec_t nodes[3];
    memcpy(nodes, copy.nodes, sizeof nodes);
    nodes[2].address = (ct_address_t){"127.0.0.1", 4242};
    copy.nodes = nodes;
    cr_assert(READ(fixture_write(&copy, CT_EVERY_NODE))->nodes[2].address.port == 4242);
}

Test(scenario_writing, reports_a_full_disk)
{
    ct_error_t error;
    FILE *file = fopen("/dev/full", "w");
    cr_assert(ct_scenario_write(READ(BASE), CT_EVERY_NODE, file, &error) == CT_ERR_IO);
    fclose(file);
    ASSERT_CONTAINS(error.text, "No space");
}

/* That release's nodes refuse any other. It wrote every key that has a default. */
Test(scenario_writing, has_only_the_first_releases_keys_unless_others_are_used)
{
    const char *known = scratch_read(CT_SOURCE_DIR "/tests/released/0.1/results/scenario.yaml");
    char *text = TEXT("%s", fixture_write(READ(BASE), CT_EVERY_NODE));
    for (char *line; (line = strsep(&text, "\n"));) {
        int length = (int)strcspn(line, ":");
        bool is_name = strspn(line, " ") == 2 && !line[length + (line[length] == ':')];
        if (line[length] && !is_name)
            cr_expect(strstr(known, TEXT("\n%.*s:", length, line)), "`%s` needs CT_NEW", line);
    }
}
