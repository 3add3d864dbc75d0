/* The parts of a scenario, each read from its field into the reader's scenario. The tables read
 * each key by itself; a section adds what holds between its keys. */
#ifndef CT_SECTIONS_H
#define CT_SECTIONS_H

#include "field.h"
#include "scenario_settings.h"

/* If given, the field must be a map with no keys but the table's. */
ct_status_t ct_check_keys(ct_field_t map, const ct_setting_t *table);
/* Fills in `base`, the struct that the table describes, with defaults for what is left out. */
ct_status_t ct_read_settings(ct_field_t map, const ct_setting_t *table, void *base);
/* Both, for a map that has one table. */
ct_status_t ct_read_map(ct_field_t map, const ct_setting_t *table, void *base);
/* The first of the table's keys that the map has, and not from `defaults`; or NULL. */
const char *ct_own_key(ct_field_t map, const ct_setting_t *table);

/* The readers of some types of setting. */
ct_status_t ct_read_address(ct_field_t field, ct_address_t *out);
ct_status_t ct_read_bind(ct_field_t field, ct_node_spec_t *node);
ct_status_t ct_read_public_key(ct_field_t field, const char **out);
ct_status_t ct_read_endpoint(ct_field_t field, const char **out);
ct_status_t ct_read_command(ct_field_t field, ct_plant_spec_t *plant);
ct_status_t ct_read_directory(ct_field_t field, ct_plant_spec_t *plant);

/* If there is a graph, replaces `agents` by the graph's, with what `agents` adds to them. */
ct_status_t ct_expand_graph(ct_field_t field, ct_field_t defaults, ct_field_t *agents);
/* Makes a node of the leader and of each agent, with only its name. */
ct_status_t ct_read_names(ct_field_t agents);
/* Prepares ct_read_node_name, for nodes that have their names. ct_read_names does so itself. */
ct_status_t ct_sort_names(ct_reader_t *reader);
/* The index of the node that `name` spells; `field` is where it was written. */
ct_status_t ct_read_node_name(ct_field_t field, const char *name, int *out);
ct_status_t ct_read_hears(ct_field_t hears, int node);
/* Works out listeners and hops, and refuses an agent that the leader cannot reach. */
ct_status_t ct_connect_graph(ct_field_t agents);
ct_status_t ct_check_addresses_differ(ct_field_t agents);

/* Of a leader that has one, with its changes. Also settles the reader's p and q. */
ct_status_t ct_read_trajectory(ct_field_t leader, ct_leader_spec_t *spec);
/* Only its `changes`. The reader must know p and q. */
ct_status_t ct_read_leader_changes(ct_field_t leader, bool has_trajectory, ct_leader_spec_t *spec);
/* Unless they are `needed`, a node may leave its values out. */
ct_status_t ct_read_leader(ct_field_t leader, bool needed);
ct_status_t ct_read_agent(ct_field_t agent, bool needed, const ct_agent_spec_t **out);
/* Also settles the reader's n and m. */
ct_status_t ct_read_plant(ct_field_t plant, const char *agent, ct_plant_spec_t *out);

ct_status_t ct_read_faults(ct_field_t list);
/* Adds one fault to `faults`, or two for `a <-> b`. */
ct_status_t ct_read_fault(ct_field_t field, ct_fault_t *faults, int *count);
ct_status_t ct_read_replay(ct_field_t field, ct_fault_t *fault);

#endif
