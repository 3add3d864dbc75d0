/* The text of an order, read by the rules of the scenario that it is for. */
#ifndef CT_READ_ORDER_H
#define CT_READ_ORDER_H

#include "field.h"

/* What is read goes into the scenario's arena. Close the reader whether or not this fails. */
ct_status_t ct_order_reader_open(ct_reader_t *reader, ct_scenario_t *scenario, bool reads_files,
                                 ct_error_t *error);
void ct_order_reader_close(ct_reader_t *reader);

/* An item of `faults`. Adds one fault, or two for `a <-> b`. */
ct_status_t ct_read_order_faults(ct_reader_t *reader, const char *text, ct_fault_t *faults,
                                 int *count);

typedef struct {
    bool everything;
    int node;            /* Or -1. */
    ct_fault_t links[2]; /* Only their ends matter. */
    int link_count;
} ct_healing_t;

/* `all`, a link, or a node's name. */
ct_status_t ct_read_order_healing(ct_reader_t *reader, const char *text, ct_healing_t *out);

/* An item of `leader.changes`, which is for tick `at` unless it gives one. E is sampled with
 * `discretize`, unless that is 0. */
ct_status_t ct_read_order_change(ct_reader_t *reader, const char *text, int64_t at,
                                 double discretize, ct_change_t *out);

#endif
