/* A scenario as its orders have changed it: the one that, run from the start, has the same faults
 * and the same reference. Nodes follow it, and the results keep it. */
#ifndef CT_TOLD_H
#define CT_TOLD_H

#include "order.h"
#include "scenario.h"

/* Where a fault starts that was healed before it began. It keeps its place in the list, which
 * decides the random numbers of those after it. */
#define CT_CANCELLED ((int64_t)CT_MAX_TICK - 1)

/* It never changes once it is made, so any thread may read it. */
typedef struct {
    ct_scenario_t scenario;  /* Shares all but its faults and the leader's changes with the base. */
    ct_orders_t orders;      /* Copies, numbered from 1. */
    int own_faults;          /* The base's come first, and then the told ones. */
    const int *fault_orders; /* For each told fault, the number of its order. */
    ct_leader_spec_t leader;
    struct ct_told_values *values;
} ct_told_t;

/* Applies `later` on top of `earlier`, or of `base` if that is NULL. Only `later` is read, and it
 * may come from anywhere: no file is opened. Borrows `base`, but `earlier` may be destroyed first.
 * If `base` has no leader's values, the leader's changes are kept but not read; reading them uses
 * BLAS. CT_ERR_INPUT says what is wrong with an order, or which limit it passes. */
ct_status_t ct_told_new(const ct_scenario_t *base, const ct_told_t *earlier, ct_orders_t later,
                        ct_told_t **out, ct_error_t *error);
void ct_told_destroy(ct_told_t **self);

/* The text to send for one that a user wrote, for the caller to free. It has the contents of the
 * files that it names, if `reads_files`, and E is sampled if the scenario's leader is. */
ct_status_t ct_order_prepare(const ct_scenario_t *scenario, const ct_order_t *order,
                             bool reads_files, char **out, ct_error_t *error);

/* The fewest ticks ahead that the leader accepts the order of this number: time for it to reach
 * every node, each of which schedules all the faults anew before it passes the order on. */
int64_t ct_order_notice(const ct_scenario_t *scenario, int number);

#endif
