/* The parts of a scenario, each read from its field into the reader's scenario. */
#ifndef CT_SECTIONS_H
#define CT_SECTIONS_H

#include "field.h"

#include <math.h>

#define CT_POSITIVE ((ct_range_t){.max = INFINITY, .above_min = true})
#define CT_TICKS_FROM(first) ((ct_range_t){.min = (first), .max = CT_MAX_TICK})

extern const char *const ct_agent_keys[];

/* Makes a node of the leader and of each agent, with only its name. */
ct_status_t ct_read_names(ct_field_t agents);
/* The index of the node that `name` spells; `field` is where it was written. */
ct_status_t ct_read_node_name(ct_field_t field, const char *name, int *out);
ct_status_t ct_read_hears(ct_field_t hears, int node);
/* Works out listeners and hops, and refuses an agent that the leader cannot reach. */
ct_status_t ct_connect_graph(ct_field_t agents);

/* A node's `address`, `bind` and `key`. */
ct_status_t ct_read_contact(ct_field_t field, ct_node_spec_t *node);
ct_status_t ct_read_public_key(ct_field_t field, const char **out);
ct_status_t ct_read_endpoint(ct_field_t field, const char **out);
ct_status_t ct_check_addresses_differ(ct_field_t agents);

/* Unless they are `needed`, a node may leave its values out. */
ct_status_t ct_read_leader(ct_field_t leader, bool needed);
ct_status_t ct_read_agent(ct_field_t agent, bool needed, const ct_agent_spec_t **out);
/* Also sets the task's n and m. */
ct_status_t ct_read_plant(ct_field_t plant, ct_agent_spec_t *agent);

ct_status_t ct_read_faults(ct_field_t faults);

#endif
