#include "page.h"

#include <stdlib.h>

/* A browser lays out and draws this much in about a second. */
enum { MAX_NODES = 1200, MAX_EDGES = 6000 };

/* Breadth first from the leader. `places[node]` becomes its position in `order`, plus one. */
static int choose_nodes(const ct_scenario_t *scenario, int *order, int *places)
{
    int count = 1, edges = 0;
    order[0] = CT_LEADER;
    places[CT_LEADER] = 1;
    for (int i = 0; i < count; i++) {
        const ct_node_spec_t *node = &scenario->nodes[order[i]];
        for (int j = 0; j < node->listener_count && count < MAX_NODES && edges < MAX_EDGES; j++) {
            int next = node->listeners[j];
            if (places[next])
                continue;
            order[count++] = next;
            places[next] = count;
            edges += scenario->nodes[next].hears_count;
        }
    }
    return count;
}

json_t *ct_page_graph(const ct_scenario_t *scenario)
{
    int order[MAX_NODES], *places = calloc(scenario->node_count, sizeof *places);
    if (!places)
        return NULL;
    int count = choose_nodes(scenario, order, places);
    json_t *names = json_array(), *hops = json_array(), *edges = json_array();
    for (int i = 0; i < count; i++) {
        const ct_node_spec_t *node = &scenario->nodes[order[i]];
        json_array_append_new(names, json_string(node->name));
        json_array_append_new(hops, json_integer(node->hops));
        for (int j = 0; j < node->hears_count; j++) {
            ct_edge_t edge = node->hears[j];
            if (places[edge.node])
                json_array_append_new(edges,
                                      json_pack("[iif]", places[edge.node] - 1, i, edge.weight));
        }
    }
    free(places);
    return json_pack("{so so so si}", "names", names, "hops", hops, "edges", edges, "total",
                     scenario->node_count);
}
