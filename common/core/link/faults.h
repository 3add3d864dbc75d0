/* The scenario's faults. What happens to a message is a function of the seed, the link and the
 * message's tick, so a faulty run repeats, and a fault on one link shifts nothing on another. */
#ifndef CT_FAULTS_H
#define CT_FAULTS_H

#include "timeline.h"

typedef struct {
    int copies;    /* 0: lost. 2: duplicated. */
    int delays[2]; /* In ticks, for each copy. */
} ct_fate_t;

typedef struct {
    ct_timeline_t timeline;
    int sender, receiver;
    int max_delay; /* No message is delayed by more. */
} ct_link_faults_t;

/* Borrows the schedule. On failure the arena has failed. */
ct_link_faults_t ct_link_faults(const ct_scenario_t *scenario, const ct_schedule_t *schedule,
                                int sender, int receiver, ct_arena_t *arena);
/* Quickest when the ticks asked about do not decrease. */
ct_fate_t ct_link_fate(ct_link_faults_t *self, int64_t tick);

/* CT_ERR_INPUT names a link whose delays add up to more than CT_MAX_DELAY at some tick of the run,
 * or says that too many faults are under way at once. */
ct_status_t ct_check_link_faults(const ct_scenario_t *scenario, const ct_schedule_t *schedule,
                                 ct_error_t *error);

/* The first tick from `tick` on at which no crash has the node down; CT_FOREVER if none. */
int64_t ct_next_tick_up(const ct_scenario_t *scenario, int node, int64_t tick);
/* The first tick from `tick` on at which a crash has the node down; CT_FOREVER if none. */
int64_t ct_next_tick_down(const ct_scenario_t *scenario, int node, int64_t tick);

#endif
