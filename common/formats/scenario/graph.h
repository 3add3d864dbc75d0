/* A scenario's `graph`, on its way to becoming the `hears` of its agents. */
#ifndef CT_GRAPH_H
#define CT_GRAPH_H

#include "arena.h"
#include "scenario_settings.h"
#include "spec.h"

enum { CT_MAX_LINKS = 4000000 };

typedef struct {
    int sender, receiver; /* Indices among the names. */
    double weight;
} ct_graph_link_t;

typedef struct {
    ct_arena_t *arena;  /* Holds the rest. */
    const char **names; /* The leader, then the agents. */
    int node_count;
    ct_graph_link_t *links; /* A link may stand more than once. */
    int link_count, link_room;
    bool two_way; /* Each link between agents is added in both directions. */
} ct_graph_t;

/* Errors in this header leave it to the caller to say where in the scenario they arose. */
ct_status_t ct_graph_link(ct_graph_t *self, int sender, int receiver, double weight,
                          ct_error_t *error);
/* Orders the links by receiver and then sender, and keeps one of each. */
ct_status_t ct_graph_sort(ct_graph_t *self, ct_error_t *error);

/* Names the agents a1 to aN. */
ct_status_t ct_graph_number(ct_graph_t *self, int agents, ct_error_t *error);
/* Links those agents to each other. A random graph leads from the agent `root` to every other. */
ct_status_t ct_graph_generate(ct_graph_t *self, const ct_graph_spec_t *spec, int root,
                              ct_error_t *error);

/* Takes the names and the links from an edge list, as docs/scenario.md describes it. */
ct_status_t ct_graph_load(ct_graph_t *self, const char *path, ct_error_t *error);

#endif
