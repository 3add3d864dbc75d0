/* Each example does what its opening comment says. */
#include "json_values.h"
#include "process.h"
#include "world.h"

Test(fault_examples, lossy_link_tracks_exactly_but_not_when_holding)
{
    const char *text = scratch_read(EXAMPLE("lossy-link.yaml"));
    world_t world = world_new(text, 0.3, NULL);
    world_run(&world, 100);
    cr_assert(world_run(&world, world.scenario->ticks) < ON_TRACK);
    for (int node = 1; node <= 3; node++) {
        const ct_link_figures_t *link = &world_node(&world, node)->inboxes[0].figures;
        ASSERT_NEAR((double)link->dropped / (double)link->sent, 0.3, 0.07);
        cr_assert(link->age_sum >= 2 * link->age_count);
    }
    world_release(&world);

    world = world_new(text, 0.3, SETS("defaults.observer.old_messages=hold"));
    world_run(&world, world.scenario->ticks - 10);
    cr_assert(world_run(&world, world.scenario->ticks) > 1);
    world_release(&world);
}

Test(fault_examples, partition_hides_the_new_reference_until_it_heals)
{
    world_t world = world_new(scratch_read(EXAMPLE("partition.yaml")), 0.1, NULL);
    world_run(&world, 100);
    cr_assert(world_run(&world, 300) < ON_TRACK);
    world_run(&world, 400);
    while (world.tick + 1 < world.scenario->ticks) {
        world_step(&world);
        cr_assert(world_error(&world, 1, 2) < ON_TRACK);
        for (int node = 2; node <= 3 && (world.tick <= 500 || world.tick >= 550); node++)
            cr_assert(world_error(&world, node, world.tick <= 500 ? 1 : 2) < ON_TRACK);
    }
    json_t *const *results = world_finish(&world);
    cr_assert_eq(event_tick(results[2], "lost"), 250);
    cr_assert_eq(event_tick(results[2], "back"), 500);
    world_release(&world);
}

Test(fault_examples, switching_follows_each_change_with_one_link_up_at_a_time)
{
    const char *text = scratch_read(EXAMPLE("switching.yaml"));
    world_t world = world_new(text, 0.1, NULL);
    int64_t received = 0;
    while (world.tick + 1 < world.scenario->ticks) {
        world_step(&world);
        int64_t before = received, tick = world.tick;
        received = 0;
        for (int node = 1; node <= 3; node++) {
            received += world_node(&world, node)->inboxes[0].figures.received;
            if (tick % 300 >= 150)
                cr_assert(world_error(&world, node,
                                      tick < 300   ? 1
                                      : tick < 600 ? 2
                                                   : -1) < ON_TRACK);
        }
        cr_assert(received - before <= 1, "tick %ld", (long)tick);
    }
    world_release(&world);

    /* The same, but the last link never comes up again after the leader's first change. */
    world = world_new(text, 0.1, SETS("faults.4={link: a2 -> a3, loss: 1, from: 300}"));
    world_run(&world, 575);
    cr_assert(world_error(&world, 2, 2) < ON_TRACK && world_error(&world, 3, 2) > 0.1);
    world_release(&world);
}

#define LINE WORLD_HEAD "ticks: 700\nagents: {a1: {hears: [leader]}, a2: {hears: [a1]}}\n"

Test(fault_examples, a_liar_misleads_its_listener_and_not_itself)
{
    const char *lies[] = {"bias: 5", "noise: 2", "frozen: true"};
    for (int i = 0; i < CT_COUNT(lies); i++) {
        world_t world =
            world_new(LINE, WORLD_RATE,
                      SETS(TEXT("faults=[{liar: a1, %s, from: 200, until: 300}]", lies[i])));
        world_run(&world, 100);
        cr_assert(world_run(&world, 200) < ON_TRACK);
        double worst = 0;
        while (world.tick < 300) {
            world_step(&world);
            cr_assert(world_error(&world, 1, 1) < ON_TRACK);
            worst = fmax(worst, world_error(&world, 2, 1));
        }
        cr_assert(worst > 1, "%s", lies[i]);
        world_run(&world, 400);
        cr_assert(world_run(&world, 500) < ON_TRACK);
        world_release(&world);
    }
}

Test(fault_examples, an_agent_may_join_late_and_leave)
{
    const char *ways[] = {"faults=[{partition: a2, until: 200}, {partition: a2, from: 600}]",
                          "faults=[{crash: a2, at: 0, restart: 200}, {crash: a2, at: 600}]"};
    for (int i = 0; i < CT_COUNT(ways); i++) {
        world_t world = world_new(LINE, WORLD_RATE, SETS(ways[i], "network.mode=realtime"));
        world_run(&world, 150);
        cr_assert(world_run(&world, 200) > 1);
        world_run(&world, 400);
        cr_assert(world_run(&world, 600) < ON_TRACK);
        cr_assert_eq(world_run(&world, 700) < ON_TRACK, i == 0);
        cr_assert(world_error(&world, 1, 1) < ON_TRACK);
        world_release(&world);
    }
}

Test(fault_examples, crash_disturbs_nobody_else_and_costs_no_learning)
{
    world_t world = world_new(scratch_read(EXAMPLE("crash.yaml")), 0.1, NULL);
    world_run(&world, 100);
    while (world.tick + 1 < world.scenario->ticks) {
        world_step(&world);
        cr_assert(world_error(&world, 2, 1) < ON_TRACK && world_error(&world, 3, 1) < ON_TRACK);
        const ct_node_t *relay = world_node(&world, 1);
        cr_assert_eq(relay == NULL, world.tick >= 200 && world.tick < 300);
        cr_assert(!relay || strcmp(relay->role->phase, "tracking") == 0);
        cr_assert(world.tick < 350 || world_error(&world, 1, 1) < ON_TRACK);
    }
    json_t *const *results = world_finish(&world);
    cr_assert_eq(event_tick(results[1], "restarted"), 300);
    cr_assert_eq(event_tick(results[CT_LEADER], "restarted"), 500);
    cr_assert(ct_json_integer_at(results[1], "learned_at", 999) < 200);
    cr_assert(world_gain_error(&world, 1, results[1]) < 1e-9);
    world_release(&world);
}

static void assert_same(json_t *const *stepped, json_t *const *strode, int node_count)
{
    const char *keys[] = {"ticks", "last", "links", "events", "K", "T"};
    for (int node = 0; node < node_count; node++) {
        for (int i = 0; i < CT_COUNT(keys); i++) {
            const json_t *expected = json_object_get(stepped[node], keys[i]);
            cr_assert(json_equal(expected, json_object_get(strode[node], keys[i])) ||
                          (node == CT_LEADER && !expected),
                      "`%s` differs for node %d", keys[i], node);
        }
    }
}

Test(fault_examples, strides_end_as_single_steps_do)
{
    const char *paths[] = {EXAMPLE("lossy-link.yaml"), EXAMPLE("partition.yaml"),
                           EXAMPLE("crash.yaml")};
    for (int i = 0; i < CT_COUNT(paths); i++) {
        const char *text = scratch_read(paths[i]);
        const char *const *cycle = SETS("agents.a1.hears=[leader, a2, a3]");
        world_t stepped = world_new(text, 0, cycle), strode = world_new(text, 0, cycle);
        int64_t ticks = stepped.scenario->ticks, strides = 0;
        world_run(&stepped, ticks);
        ct_error_t error;
        for (; ct_simulation_ticks(strode.simulation) < ticks; strides++)
            ASSERT_OK(ct_simulation_stride(strode.simulation, &error), error);
        cr_assert(strides < ticks);
        assert_same(world_finish(&stepped), world_finish(&strode), stepped.scenario->node_count);
        world_release(&stepped);
        world_release(&strode);
    }
}
