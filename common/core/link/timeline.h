/* The faults that act on one link or node, as the ticks go by. A tick costs nothing for a fault
 * that has not begun, has ended, or is waiting for its next window. */
#ifndef CT_TIMELINE_H
#define CT_TIMELINE_H

#include "schedule.h"

enum { CT_MAX_SCOPES = 6 }; /* Four ways to name a link, and the partitions of its two ends. */

/* A fault that has begun and not ended. */
typedef struct {
    const ct_fault_t *spec;
    ct_span_t window; /* The present one, or the next. */
    uint64_t key;     /* For its random numbers. */
    /* For the link to note that it is in a burst, or cut by a partition, as of a tick; or -1. */
    int64_t known_tick;
    bool is_bad;
} ct_live_fault_t;

typedef struct {
    ct_live_fault_t *open; /* Those whose window holds `tick`, in no order. */
    int open_count;
    int64_t tick;
    int64_t next_change; /* No window opens or closes after `tick` and before this. */

    const ct_scope_t *scopes[CT_MAX_SCOPES];
    int begun[CT_MAX_SCOPES]; /* How many of each scope's faults. */
    int scope_count;
    ct_live_fault_t *waiting; /* A min-heap, by the start of the window. */
    int waiting_count;
    uint64_t key;
} ct_timeline_t;

/* Adds a scope, unless it is NULL, to a timeline that began as all zeros. */
void ct_timeline_add(ct_timeline_t *self, const ct_scope_t *scope);
/* Call after the last scope. A fault's key derives from `key` and from the number of faults of its
 * kind that are listed before it in the scopes. On failure the arena has failed. */
void ct_timeline_start(ct_timeline_t *self, uint64_t key, ct_arena_t *arena);
/* Going back to an earlier tick starts again from the first fault. */
void ct_timeline_move(ct_timeline_t *self, int64_t tick);

#endif
