/* Every key of a scenario. Each table describes the struct that is named beside it. */
#ifndef CT_SCENARIO_SETTINGS_H
#define CT_SCENARIO_SETTINGS_H

#include "setting.h"

extern const ct_setting_t ct_scenario_settings[];    /* ct_scenario_t; leads to all the others */
extern const ct_setting_t ct_contact_settings[];     /* ct_node_spec_t */
extern const ct_setting_t ct_leader_settings[];      /* ct_leader_spec_t */
extern const ct_setting_t ct_trajectory_settings[];  /* The same, if it has a trajectory */
extern const ct_setting_t ct_leader_size_settings[]; /* int[CT_SIDE_COUNT] */
extern const ct_setting_t ct_agent_settings[];       /* ct_agent_spec_t */
extern const ct_setting_t ct_model_settings[];       /* ct_plant_spec_t, if it is simulated */
extern const ct_setting_t ct_socket_settings[];      /* ct_plant_spec_t, if it is across a socket */
extern const ct_setting_t ct_plant_size_settings[];  /* int[CT_SIDE_COUNT] */
extern const ct_setting_t *const ct_fault_settings[]; /* ct_fault_t, by its kind */

/* The keys of the maps that several of those tables share. These describe no struct. */
extern const ct_setting_t ct_leader_keys[], ct_agent_keys[], ct_plant_keys[], ct_fault_keys[];

typedef enum {
    CT_GRAPH_LINE,
    CT_GRAPH_RING,
    CT_GRAPH_STAR,
    CT_GRAPH_GRID,
    CT_GRAPH_TREE,
    CT_GRAPH_LAYERS,
    CT_GRAPH_RANDOM,
} ct_graph_kind_t;
typedef enum { CT_DIRECTION_AUTO, CT_DIRECTION_ONE_WAY, CT_DIRECTION_TWO_WAY } ct_direction_t;
extern const char *const ct_graph_kind_names[];

/* Only the reader sees this: a scenario keeps the agents and links that it stands for. */
typedef struct {
    ct_graph_kind_t kind;
    int agents;
    int64_t width, degree;
    ct_direction_t direction;
    uint64_t seed;
} ct_graph_spec_t;
extern const ct_setting_t ct_graph_settings[];

#endif
