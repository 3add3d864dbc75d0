/* A list of faults, filed by what each one names, so that a link or a node finds its own without
 * looking at the rest. It is built once and shared; a timeline follows it through the ticks. */
#ifndef CT_SCHEDULE_H
#define CT_SCHEDULE_H

#include "spec.h"

typedef struct {
    int64_t from, until; /* Half-open. */
} ct_span_t;

/* The fault's first window that ends after `tick`. Both ends are CT_FOREVER if it has none. */
ct_span_t ct_fault_window(const ct_fault_t *fault, int64_t tick);
/* The tick from which the fault never acts again, or CT_FOREVER. */
int64_t ct_fault_end(const ct_fault_t *fault);
/* The most ticks by which it delays a message. */
int ct_fault_max_delay(const ct_fault_t *fault);

/* The faults of one kind that name the same link or node. A partition is in the scope of each
 * node of its group. */
typedef struct {
    ct_fault_kind_t kind;
    int node;     /* Of a link, the sender, or CT_EVERY_NODE. */
    int receiver; /* Of a link, or CT_EVERY_NODE. Otherwise 0. */
    int count;
    const ct_fault_t **as_listed, **by_start;
    /* The most faults, and ticks of delay, that have begun and not ended at any one tick. */
    int peak_count, peak_delay;
} ct_scope_t;

typedef struct ct_schedule {
    const ct_scope_t *scopes;
    int scope_count;
} ct_schedule_t;

/* Borrows the faults. On failure the arena has failed. */
const ct_schedule_t *ct_schedule_new(const ct_fault_t *faults, int count, ct_arena_t *arena);
/* NULL if it would be empty. */
const ct_scope_t *ct_schedule_scope(const ct_schedule_t *self, ct_fault_kind_t kind, int node,
                                    int receiver);

#endif
