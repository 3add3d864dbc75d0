/* Scenarios for real processes, and what those leave in their folders. */
#ifndef CT_TEST_RUNS_H
#define CT_TEST_RUNS_H

#include "expect.h"
#include "json_values.h"
#include "process.h"
#include "scratch.h"

#define PAPER EXAMPLE("paper-spi.yaml")

/* leader -> a1 -> a2, each on a port of its own, in chain.yaml. `head` gives the other keys. */
typedef struct {
    int ports[3];
} chain_t;
chain_t chain_write(const char *head);
#define CHAIN "chain.yaml"
#define START_LEADER(...) START(COTRACK_LEADER, CHAIN, __VA_ARGS__)
#define START_AGENT(name, ...) START(COTRACK_AGENT, CHAIN, "--name", name, __VA_ARGS__)

/* folder/name.json, which lasts until the test ends. */
const json_t *result_of(const char *folder, const char *name);
/* The same, of folder/name.state; NULL if there is no sound one. */
const json_t *state_of(const char *folder, const char *name);
const json_t *summary_agent(const char *folder, const char *name);
ct_mat_t matrix_at(const json_t *entry, const char *key);
int count_events(const json_t *result, const char *kind);

/* The tick of a trace's last whole row; -1 if it has none. */
int64_t last_tick(const char *folder, const char *name);
/* Fails unless every row is whole, with finite numbers and rising ticks. Returns the rows. */
int64_t expect_sound_trace(const char *folder, const char *name);
/* The largest |y1 - yd1| from tick `from` on, worked out from the two traces. */
double trace_error(const char *folder, const char *name, int64_t from);
/* Compares leader.csv and a1.csv to aN.csv. */
void expect_same_traces(const char *folder, const char *other, int agent_count);

#endif
