/* Agents behind the leader of examples/waypoints.yaml. */
#include "json_values.h"
#include "process.h"
#include "world.h"

enum { AGENTS = 4, SEEDS = 4 };

/* Adds each agent's squared RMS error. A manoeuvre must not pass for a change of the plant. */
static void add_squared_errors(double *squares, const char *const *sets)
{
    world_t world = world_new(scratch_read(EXAMPLE("waypoints.yaml")), 0, sets);
    while (world.tick + 1 < world.scenario->ticks)
        world_step(&world);
    json_t *const *results = world_finish(&world);
    for (int i = 0; i < AGENTS; i++) {
        const json_t *agent = results[i + 1], *rms = json_object_get(agent, "rms_error");
        cr_assert_str_eq(ct_json_text_at(json_object_get(agent, "score"), "against", ""), "leader");
        cr_assert(json_is_number(rms) && ct_json_integer_at(agent, "relearned", -1) == 0);
        squares[i] += pow(json_number_value(rms), 2);
    }
    world_release(&world);
}

Test(waypoints, error_rises_with_loss_and_hops_and_advancing_beats_holding)
{
    enum { ADVANCE, HOLD, LOSSES = 5 };
    double error[2][LOSSES][AGENTS] = {0};
    for (int old = ADVANCE; old <= HOLD; old++)
        for (int k = 0; k < LOSSES; k++)
            for (int seed = 1; seed <= SEEDS; seed++)
                add_squared_errors(error[old][k],
                                   SETS(TEXT("seed=%d", seed), TEXT("faults.0.loss=%g", 0.2 * k),
                                        TEXT("defaults.observer.old_messages=%s",
                                             old == HOLD ? "hold" : "advance")));
    for (int k = 0; k < LOSSES; k++) {
        for (int i = 0; i < AGENTS; i++) {
            cr_expect(error[ADVANCE][k][i] < error[HOLD][k][i], "loss %d, a%d", k, i + 1);
            for (int old = ADVANCE; old <= HOLD; old++) {
                cr_expect(k == 0 || error[old][k][i] > error[old][k - 1][i], "loss %d", k);
                cr_expect(i == 0 || error[old][k][i] > error[old][k][i - 1], "a%d", i + 1);
            }
        }
    }
}

Test(waypoints, holding_equals_advancing_when_no_state_is_old)
{
    double advance[AGENTS] = {0}, hold[AGENTS] = {0};
    add_squared_errors(advance, SETS("faults=[]"));
    add_squared_errors(hold, SETS("faults=[]", "defaults.observer.old_messages=hold"));
    for (int i = 0; i < AGENTS; i++)
        cr_assert(advance[i] > 0 && hold[i] == advance[i]);
}

static void expect_errors_within(double rms, const char *const *sets)
{
    double squares[AGENTS] = {0};
    add_squared_errors(squares, sets);
    for (int i = 0; i < AGENTS; i++)
        cr_expect(sqrt(squares[i]) <= rms, "a%d is off by %g with %s", i + 1, sqrt(squares[i]),
                  sets[0]);
}

/* The leader moves about 0.02 a tick, so an agent that lagged by one tick would be off by that. */
Test(waypoints, every_learner_tracks_them)
{
    expect_errors_within(0.002, SETS("defaults.learning.evaluation=regression"));
    expect_errors_within(0.002, SETS("defaults.learning.algorithm=q-learning"));
    expect_errors_within(0.002, SETS("defaults.learning.history=2", "defaults.C=1",
                                     "defaults.plant.measure=[1 0 0 0; 0 0 1 0]"));
    expect_errors_within(0.002, SETS("leader.changes=[{at: 470, go_to: [-5, 1], within: 400}]"));
    expect_errors_within(
        0.005, SETS("defaults.plant.measurement_noise=0.001", "defaults.learning.samples=150"));
}
