#include "world.h"

#define LINE                                                                                       \
    "ticks: 1000\nnetwork: {send: on_change}\n" WORLD_HEAD                                         \
    "agents: {a: {hears: [leader]}, b: {hears: [a]}, c: {hears: [a, b]}}\n"

static int64_t states_sent_to(const world_t *world, int node)
{
    return world_node(world, node)->inboxes[0].figures.sent;
}

Test(on_change, loses_no_neighbour_and_no_accuracy_on_links_that_lose_half)
{
    world_t world =
        world_new(LINE, WORLD_RATE, SETS("faults=[{link: all, loss: 0.5, delay: [0, 10]}]"));
    world_run(&world, 200);
    cr_assert(world_run(&world, 1000) <= 1e-11);
    for (int node = 1; node <= 3; node++)
        cr_assert_lt(states_sent_to(&world, node), 150);
    json_t *const *results = world_finish(&world);
    for (int node = 1; node <= 3; node++)
        cr_assert_eq(event_tick(results[node], "lost"), -1);
    world_release(&world);
}

Test(on_change, passes_on_a_change_as_soon_as_a_partition_heals)
{
    world_t world = world_new(LINE, WORLD_RATE,
                              SETS("leader.changes=[{at: 305, F: [-2, 0]}]",
                                   "faults=[{partition: [leader], from: 301, until: 310}]"));
    world_run(&world, 311);
    cr_assert(world_estimate_error(&world, world_node(&world, 1)->role->estimate, 1) <= 1e-12);
    world_step(&world);
    cr_assert(world_estimate_error(&world, world_node(&world, 1)->role->estimate, 2) <= 1e-12);
    world_release(&world);
}

Test(on_change, lets_the_observer_settle_however_patient_the_agent_is)
{
    world_t world = world_new(
        LINE, WORLD_RATE,
        SETS("defaults.learning.evaluation=regression", "defaults.observer.stale_after=1000000"));
    world_run(&world, 300);
    cr_assert(world_run(&world, 400) <= ON_TRACK);
    world_release(&world);
}

Test(on_change, keeps_the_quorum_of_a_resilient_fleet_with_a_liar_in_each_layer)
{
    world_t world = world_new(
        "ticks: 3000\nnetwork: {send: on_change}\ngraph: {kind: layers, agents: 12}\n" WORLD_HEAD
        "faults:\n"
        "  - {link: all, loss: 0.2, delay: [0, 4]}\n"
        "  - {liar: a1, frozen: true, fresh: true}\n"
        "  - {liar: a5, frozen: true, fresh: true}\n"
        "  - {liar: a9, bias: 5, fresh: true}\n",
        WORLD_RATE, SETS("defaults.observer={rule: resilient, tolerate: 1}"));
    world_run(&world, 200);
    cr_assert(world_run(&world, 3000) <= ON_TRACK);
    json_t *const *results = world_finish(&world);
    for (int node = 1; node <= 12; node++)
        cr_assert_eq(event_tick(results[node], "no_quorum"), -1, "a%d", node);
    world_release(&world);
}
