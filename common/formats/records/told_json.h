/* Orders as JSON: the member "told" of a node's result, its saved state and its status. */
#ifndef CT_TOLD_JSON_H
#define CT_TOLD_JSON_H

#include "told.h"

#include <jansson.h>

/* As the results spell each kind. */
extern const char *const ct_order_kind_names[CT_ORDER_KINDS];

/* For a result or a state: every order, whole. It shares those of `earlier`, the record of its
 * first orders, which may be NULL. NULL when memory runs out. */
json_t *ct_told_record(const ct_told_t *self, const json_t *earlier);
/* The inverse, for a record in a file of `run`. `base` may have had the orders applied already. */
ct_status_t ct_told_from_record(const ct_scenario_t *base, const json_t *record, uint64_t run,
                                ct_told_t **out, ct_error_t *error);

/* For a status at `tick`, as teller.h describes it. `self` is NULL if nothing was told. */
json_t *ct_told_status(const ct_told_t *self, int64_t tick);

#endif
