/* `rule: resilient` against the scenario's liars, in whole simulated fleets. */
#include "world.h"

#define LAYERS                                                                                     \
    WORLD_HEAD "graph: {kind: layers, agents: 12}\n"                                               \
               "faults: [{link: all, loss: 0.2, delay: [1, 4]}]\n"
#define RESILIENT "defaults.observer.rule=resilient"
#define LIARS(lie)                                                                                 \
    TEXT("faults.1={liar: a1, %s}", lie), TEXT("faults.2={liar: a5, %s}", lie),                    \
        TEXT("faults.3={liar: a9, %s}", lie), TEXT("faults.4={liar: a10, %s}", lie)

/* Of any agent, over the ticks from `from` to `until`. */
static double worst_error(world_t *world, int64_t from, int64_t until, double gain)
{
    double worst = 0;
    for (world_run(world, from); world->tick + 1 < until;) {
        world_step(world);
        for (int i = 1; i < world->scenario->node_count; i++) {
            double error = world_error(world, i, gain);
            worst = error <= worst ? worst : isnan(error) ? INFINITY : error;
        }
    }
    return worst;
}

Test(liars, mislead_consensus_but_not_resilient)
{
    static const char *const lies[] = {
        "bias: 5",
        "noise: 1",
        "frozen: true",
        "frozen: true, from: 50",
        "bias: 5, fresh: true",
        "frozen: true, fresh: true",
        "bias: 1e100, noise: 1e100, frozen: true, fresh: true, from: 50",
    };
    for (int i = 0; i < CT_COUNT(lies); i++) {
        world_t resilient = world_new(LAYERS, WORLD_RATE, SETS(LIARS(lies[i]), RESILIENT));
        world_t consensus = world_new(LAYERS, WORLD_RATE, SETS(LIARS(lies[i])));
        double error = worst_error(&resilient, 200, 300, 1);
        cr_expect(error <= ON_TRACK, "%s: %g", lies[i], error);
        cr_expect(worst_error(&consensus, 200, 300, 1) > 0.1, "%s", lies[i]);
        world_release(&resilient);
        world_release(&consensus);
    }
}

/* Each agent hears as many outdated echoes as agents with the news, so a plain median is stuck. */
Test(liars, a_change_crosses_two_way_layers)
{
    world_t world = world_new(LAYERS, WORLD_RATE,
                              SETS(RESILIENT, "graph.direction=two_way",
                                   "faults.1={liar: a4, frozen: true, fresh: true, from: 50}",
                                   "leader.changes=[{at: 100, F: [-2, 0]}]"));
    cr_expect(worst_error(&world, 200, 300, 2) <= ON_TRACK);
    world_release(&world);
}

/* No two neighbours need be on the same piece of the path, so the error is bounded and not 0. */
Test(liars, waypoints_are_followed_and_the_last_is_held_exactly)
{
    world_t world =
        world_new(LAYERS, WORLD_RATE,
                  SETS(LIARS("bias: 5, fresh: true"), RESILIENT, "network.send=on_change",
                       "leader={trajectory: [[100, 0], [200, 1], [300, -1], [400, 0.5]]}"));
    double peak = 0;
    for (world_run(&world, 100); world.tick < 500; world_step(&world))
        peak = fmax(peak, fabs(world_node(&world, 12)->role->output[0]));
    cr_expect(peak > 0.95 && peak < 1.05, "%g", peak);
    for (int i = 1; i <= 12; i++)
        ASSERT_NEAR(world_node(&world, i)->role->output[0], 0.5, ON_TRACK);
    world_release(&world);
}

Test(liars, a_restarted_agent_does_not_adopt_a_lie)
{
    world_t world =
        world_new(LAYERS, WORLD_RATE,
                  SETS(LIARS("bias: 5, fresh: true"), RESILIENT, "network.mode=realtime",
                       "faults.5={crash: a4, at: 100, restart: 120}"));
    for (world_run(&world, 121); world.tick < 200; world_step(&world)) {
        const ct_estimate_t *told = world_node(&world, 4)->role->estimate;
        if (told) { /* It is silent until its neighbours have voted. */
            double angle = WORLD_RATE * (double)told->tick;
            ASSERT_NEAR(ct_estimate_zeta(told).data[0], cos(angle) + sin(angle), 1e-9);
        }
    }
    cr_expect(worst_error(&world, 300, 350, 1) <= ON_TRACK);
    world_release(&world);
}

Test(liars, without_a_quorum_an_agent_keeps_its_estimate_and_says_so)
{
    world_t world =
        world_new(LAYERS, WORLD_RATE,
                  SETS(LIARS("bias: 5, fresh: true"), RESILIENT, "agents.a12.hears=[a9]",
                       "faults.5={link: a2 -> a4, loss: 1, from: 100, until: 300}"));
    for (world_run(&world, 100); world.tick < 350; world_step(&world))
        cr_assert(world_error(&world, 4, 1) <= ON_TRACK, "tick %d", (int)world.tick);
    json_t *const *results = world_finish(&world);
    cr_expect(event_tick(results[4], "no_quorum") > 150 && event_tick(results[4], "quorum") >= 300);
    cr_expect_eq(event_tick(results[6], "no_quorum"), -1);
    ASSERT_CONTAINS(json_string_value(json_object_get(results[12], "message")),
                    "too few of its neighbours ever agreed");
    world_release(&world);
}

/* Of a4, which hears a frozen liar, and two honest neighbours of which one is slower. */
static const char *outcome_behind_dense_points(int first_tick)
{
    const char *points = "";
    for (int i = 0; i <= 30; i++)
        points = TEXT("%s%d %g;", points, first_tick + 5 * i, sin(0.1 * i));
    world_t world = world_new(
        LAYERS, WORLD_RATE,
        SETS(RESILIENT, "ticks=120", "graph.agents=4", TEXT("leader={trajectory: [%s]}", points),
             "faults=[{liar: a1, frozen: true}, {link: a2 -> a4, delay: 2}]"));
    world_run(&world, 119);
    const json_t *result = world_finish(&world)[4];
    const char *message = json_string_value(json_object_get(result, "message"));
    const char *outcome = TEXT("%s: %s", json_string_value(json_object_get(result, "status")),
                               message ? message : "");
    world_release(&world);
    return outcome;
}

Test(liars, an_agent_whose_honest_neighbours_never_agree_says_so_and_names_the_remedy)
{
    ASSERT_CONTAINS(outcome_behind_dense_points(0), "enough neighbours had news of the leader");
    ASSERT_CONTAINS(outcome_behind_dense_points(0), "a leader that starts at rest");
    cr_expect_null(strstr(outcome_behind_dense_points(20), "failed"));
}
