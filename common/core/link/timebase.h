/* The run's time, which is the leader's clock with tick 0 at zero, as a line fitted to the local
 * clock. Each reading comes from a round trip to a neighbour, as in NTP. The time never
 * goes back: when the line does, the time runs slow until it is on the line again. */
#ifndef CT_TIMEBASE_H
#define CT_TIMEBASE_H

#include "duration.h"

#include <stdbool.h>
#include <stdint.h>

enum { CT_TIMEBASE_READINGS = 64 };
/* Clocks that differ by more than this have not merely drifted apart. */
#define CT_CLOCK_STEP_NS (250 * CT_MS)

typedef struct {
    int64_t local_ns, run_ns;
    int64_t round_trip_ns; /* The reading is off by half of this at most, */
    int64_t distance_ns;   /* and by this, the error of the neighbour's own time. */
} ct_time_reading_t;

typedef struct {
    bool is_set;
    int64_t local_ns, run_ns; /* A point on the line. */
    double drift;             /* Its slope, less 1. */
    int64_t slew_ns;          /* How far the time is above the line at that point. */
    int64_t distance_ns;      /* A bound on the time's error: NTP's root distance. */
    ct_time_reading_t readings[CT_TIMEBASE_READINGS];
    int64_t reading_count;
    int outliers; /* In a row. */
} ct_timebase_t;  /* All zeros is a timebase not yet set. */

/* Makes the local clock the run's clock, as it is for the leader. */
void ct_timebase_set(ct_timebase_t *self, int64_t local_ns, int64_t run_ns);
/* Moves the time on to `run_ns`, unless it is there already. The fit starts again, from the drift
 * that it had. */
void ct_timebase_step(ct_timebase_t *self, int64_t local_ns, int64_t run_ns);
/* For a node that has gone by `other` until now: if that is ahead, the time goes on from there. */
void ct_timebase_take_over(ct_timebase_t *self, const ct_timebase_t *other);
/* False if the reading is far off the line, and is left out. Several such in a row mean that a
 * clock has jumped, and the fit starts again. */
bool ct_timebase_add(ct_timebase_t *self, ct_time_reading_t reading);

/* The line itself: the best estimate of the leader's clock. */
int64_t ct_timebase_fitted_ns(const ct_timebase_t *self, int64_t local_ns);
/* The time that ticks go by, and its inverse. */
int64_t ct_timebase_run_ns(const ct_timebase_t *self, int64_t local_ns);
int64_t ct_timebase_local_ns(const ct_timebase_t *self, int64_t run_ns);

#endif
