/* A simulation that a test steps through. Every leader here is a sinusoid that starts at (1, 1),
 * so the truth is known in closed form. */
#ifndef CT_TEST_WORLD_H
#define CT_TEST_WORLD_H

#include "expect.h"
#include "scratch.h"
#include "simulation.h"

#define ON_TRACK 1e-6

/* A scenario up to its agents, which need only `hears`. The plant is unstable. */
#define WORLD_RATE 0.3
#define WORLD_HEAD                                                                                 \
    "leader: {E: [0 0.3; -0.3 0], discretize: 1, F: [-1, 0], v0: [1, 1]}\n"                        \
    "defaults: {C: [1, 0], plant: {A: [0 1; -1.1 -0.2], B: [0, 1], x0: [2, -2]}}\n"

typedef struct {
    ct_scenario_t *scenario;
    ct_simulation_t *simulation;
    double rate;  /* Of the sinusoid, in radians a tick. */
    int64_t tick; /* The last one run. */
} world_t;

/* `sets` is as for --set, and ends with NULL. */
world_t world_new(const char *text, double rate, const char *const *sets);
#define SETS(...) ((const char *const[]){__VA_ARGS__, NULL})
void world_release(world_t *self);

void world_step(world_t *self);
/* Runs the ticks before `end`, and returns the largest error of any agent over them. */
double world_run(world_t *self, int64_t end);
/* Ends the run, and returns each node's results. */
json_t *const *world_finish(world_t *self);

/* NULL while it is down. */
const ct_node_t *world_node(const world_t *self, int node);
/* An entry of the leader's state. */
double world_v(const world_t *self, int entry);
/* |y - gain v1|; infinite for an agent with no output. */
double world_error(const world_t *self, int node, double gain);
/* The largest error in an estimate of (E, F, v), where F is (-gain, 0). */
double world_estimate_error(const world_t *self, const ct_estimate_t *estimate, double gain);
/* The distance of the K in an agent's results from the solution of the Riccati equation. */
double world_gain_error(const world_t *self, int node, const json_t *result);
/* The tick of the first such event in a node's results, or -1. */
int64_t event_tick(const json_t *result, const char *kind);

#endif
