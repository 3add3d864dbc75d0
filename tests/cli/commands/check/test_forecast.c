#include "expect.h"
#include "forecast.h"
#include "observer.h"
#include "scratch.h"

enum { NODES = 4 };

/* The leader feeds one node of a ring of three. */
static const char RING[] = "leader: {E: [0 0.3; -0.3 0], discretize: 1, F: [-1, 0], v0: [1, 0]}\n"
                           "defaults: {C: 1, plant: {A: 1, B: 1}}\n"
                           "agents: {a: {hears: [leader, c]}, b: {hears: a}, c: {hears: b}}\n";

static ct_scenario_t *scenario;

static void destroy_scenario(void)
{
    ct_scenario_destroy(&scenario);
}

TestSuite(forecast, .fini = destroy_scenario);

static ct_forecast_t forecast_with(const char *set)
{
    ct_error_t error;
    ct_forecast_t forecast;
    destroy_scenario();
    ct_scenario_request_t request = {.sets = &set, .set_count = 1};
    ASSERT_OK(ct_scenario_parse("ring.yaml", RING, strlen(RING), request, &scenario, &error),
              error);
    ct_redundancy_t redundancy;
    ASSERT_OK(ct_measure_redundancy(scratch_arena(), scenario, &redundancy, &error), error);
    ASSERT_OK(ct_forecast_observers(scratch_arena(), scenario, &redundancy, &forecast, &error),
              error);
    return forecast;
}

static bool is_close(ct_mat_t estimate, ct_mat_t truth)
{
    return ct_mat_distance(estimate, truth) <= CT_FORECAST_TOLERANCE * ct_mat_norm(truth);
}

/* Runs the agents' own observers until all are right. */
static int64_t ticks_in_practice(void)
{
    const ct_leader_spec_t *leader = scenario->leader;
    ct_observer_t *observers[NODES] = {0};
    ct_estimate_t truth = ct_estimate_new(scratch_arena(), 2, 1);
    ct_mat_copy(ct_estimate_E(&truth), leader->E);
    ct_mat_copy(ct_estimate_F(&truth), leader->F);
    for (int i = 1; i < NODES; i++) {
        const ct_node_spec_t *node = &scenario->nodes[i];
        double weights[NODES];
        for (int k = 0; k < node->hears_count; k++)
            weights[k] = node->hears[k].weight;
        cr_assert(ct_observer_new(&node->agent->observer, 2, 1, weights, node->hears_count,
                                  &observers[i], NULL) == CT_OK);
    }
    int64_t tick = 0;
    for (; tick < 10000; tick++) {
        double angle = 0.3 * (double)tick;
        truth.tick = truth.origin = tick;
        ct_mat_copy(ct_estimate_zeta(&truth), MAT(2, 1, cos(angle), -sin(angle)));
        bool settled = true;
        for (int i = 1; i < NODES; i++) {
            const ct_estimate_t *own = ct_observer_estimate(observers[i]);
            settled = settled && is_close(ct_estimate_E(own), leader->E) &&
                      is_close(ct_estimate_zeta(own), ct_estimate_zeta(&truth));
            for (int k = 0; k < scenario->nodes[i].hears_count; k++) {
                int j = scenario->nodes[i].hears[k].node;
                ct_observer_hear(observers[i], k, j ? ct_observer_estimate(observers[j]) : &truth);
            }
        }
        if (settled)
            break;
        for (int i = 1; i < NODES; i++)
            ct_observer_step(observers[i]);
    }
    for (int i = 1; i < NODES; i++)
        ct_observer_destroy(&observers[i]);
    return tick;
}

Test(forecast, equals_what_the_observers_take)
{
    const char *const sets[] = {
        "defaults.observer.mu=auto",       "defaults.observer.mu=0.2",
        "defaults.observer.mu=0.7",        "agents.a.hears={leader: 0.3, c: 2, b: 1}",
        "defaults.observer.rule=freshest", "agents.b.observer.rule=freshest",
        "agents.a.observer.rule=freshest", "agents.a.hears=leader",
    };
    for (int i = 0; i < CT_COUNT(sets); i++) {
        ct_forecast_t forecast = forecast_with(sets[i]);
        cr_assert(forecast.outcome == CT_FORECAST_SETTLES, "%s", sets[i]);
        ASSERT_NEAR((double)forecast.ticks, (double)ticks_in_practice(), 0);
    }
}

/* On this ring rho(H) is 2.02, so the paper's bound of 2 / rho(H) would allow mu = 0.99. */
Test(forecast, finds_divergence_within_the_papers_bound)
{
    ct_forecast_t forecast = forecast_with("defaults.observer.mu=0.94");
    cr_assert(forecast.outcome == CT_FORECAST_DIVERGES);
    cr_assert(forecast.boldest == 1 && forecast.boldest_gain == 1.88);
}

Test(forecast, tells_an_endless_swing_from_a_slow_approach)
{
    cr_assert(forecast_with("agents={a: {hears: leader, observer: {mu: 2}}}").outcome ==
              CT_FORECAST_DIVERGES);
    cr_assert(forecast_with("defaults.observer.mu=1e-12").outcome == CT_FORECAST_SLOW);
}
