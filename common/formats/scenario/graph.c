/* A list of links, and the families of graphs that fill it. */
#include "graph.h"

#include "random.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_ROOM = 256 };

static ct_status_t append(ct_graph_t *self, ct_graph_link_t link, ct_error_t *error)
{
    if (self->link_count == CT_MAX_LINKS)
        return CT_FAIL(error, CT_ERR_INPUT, "more than the limit of 4 million links");
    if (self->link_count == self->link_room) {
        self->link_room = self->link_room ? 2 * self->link_room : FIRST_ROOM;
        ct_graph_link_t *links = CT_ARENA_NEW(self->arena, ct_graph_link_t, self->link_room);
        if (!links)
            return CT_FAIL_MEMORY(error);
        if (self->links)
            memcpy(links, self->links, self->link_count * sizeof *links);
        self->links = links;
    }
    self->links[self->link_count++] = link;
    return CT_OK;
}

ct_status_t ct_graph_link(ct_graph_t *self, int sender, int receiver, double weight,
                          ct_error_t *error)
{
    if (receiver != CT_LEADER)
        CT_TRY(append(self, (ct_graph_link_t){sender, receiver, weight}, error));
    if (self->two_way && sender != CT_LEADER)
        CT_TRY(append(self, (ct_graph_link_t){receiver, sender, weight}, error));
    return CT_OK;
}

static int compare_links(const void *a, const void *b)
{
    const ct_graph_link_t *left = a, *right = b;
    return left->receiver != right->receiver ? left->receiver - right->receiver
                                             : left->sender - right->sender;
}

ct_status_t ct_graph_sort(ct_graph_t *self, ct_error_t *error)
{
    if (self->link_count == 0)
        return CT_OK;
    qsort(self->links, self->link_count, sizeof *self->links, compare_links);
    ct_graph_link_t *kept = self->links;
    for (const ct_graph_link_t *link = kept + 1; link < self->links + self->link_count; link++) {
        if (compare_links(link, kept) != 0)
            *++kept = *link;
        else if (link->weight != kept->weight)
            return CT_FAIL(error, CT_ERR_INPUT, "the link %s -> %s has two weights, %g and %g",
                           self->names[link->sender], self->names[link->receiver], kept->weight,
                           link->weight);
    }
    self->link_count = (int)(kept - self->links) + 1;
    return CT_OK;
}

ct_status_t ct_graph_number(ct_graph_t *self, int agents, ct_error_t *error)
{
    self->node_count = agents + 1;
    self->names = CT_ARENA_NEW(self->arena, const char *, self->node_count);
    for (int i = 0; self->names && i <= agents; i++)
        self->names[i] = i == CT_LEADER ? "leader" : ct_arena_printf(self->arena, "a%d", i);
    return self->arena->failed ? CT_FAIL_MEMORY(error) : CT_OK;
}

/* Each agent hears `degree` others. The first comes before it, counting on from the root, which
 * makes a spanning tree. The rest are a partial Fisher-Yates shuffle of everyone else. */
static ct_status_t link_at_random(ct_graph_t *self, const ct_graph_spec_t *spec, int root,
                                  ct_error_t *error)
{
    int count = self->node_count - 1;
    int *order = CT_ARENA_NEW(self->arena, int, count); /* A permutation, and its inverse. */
    int *place = CT_ARENA_NEW(self->arena, int, count);
    if (!order || !place)
        return CT_FAIL_MEMORY(error);
    for (int i = 0; i < count; i++)
        order[i] = place[i] = i;
    uint64_t seed = ct_random_derive_text(spec->seed, "graph");
    for (int i = 0; i < count; i++) {
        for (int k = 0; k <= spec->degree && k < count; k++) {
            double draw = ct_random_uniform(ct_random_derive(ct_random_derive(seed, i), k));
            int chosen = k == 0            ? i /* Set aside, so that it is not drawn. */
                         : k == 1 && i > 0 ? (int)(draw * i)
                                           : order[k + (int)(draw * (count - k))];
            order[place[chosen]] = order[k];
            place[order[k]] = place[chosen];
            order[k] = chosen;
            place[chosen] = k;
            if (k > 0)
                CT_TRY(ct_graph_link(self, (root - 1 + chosen) % count + 1,
                                     (root - 1 + i) % count + 1, 1, error));
        }
    }
    return CT_OK;
}

/* Links agent i + 1 to those that it hears. Counting from 0 keeps the arithmetic plain. */
static ct_status_t link_agent(ct_graph_t *self, const ct_graph_spec_t *spec, int i,
                              ct_error_t *error)
{
    int count = self->node_count - 1, width = (int)spec->width;
    int first = i - 1, last = i - 1; /* It hears these, and those between. */
    switch (spec->kind) {
    case CT_GRAPH_RING:
        first = last = (i + count - 1) % count;
        break;
    case CT_GRAPH_STAR:
        first = last = 0;
        break;
    case CT_GRAPH_TREE:
        first = last = (i - 1) / (int)spec->degree;
        break;
    case CT_GRAPH_LAYERS:
        first = (i / width - 1) * width;
        last = first + width - 1;
        break;
    case CT_GRAPH_GRID:
        if (i >= width)
            CT_TRY(ct_graph_link(self, i + 1 - width, i + 1, 1, error));
        if (i % width == 0)
            return CT_OK;
        break;
    case CT_GRAPH_LINE:
    case CT_GRAPH_RANDOM:
        break;
    }
    for (int j = first; j >= 0 && j <= last; j++)
        if (j != i)
            CT_TRY(ct_graph_link(self, j + 1, i + 1, 1, error));
    return CT_OK;
}

ct_status_t ct_graph_generate(ct_graph_t *self, const ct_graph_spec_t *spec, int root,
                              ct_error_t *error)
{
    if (spec->kind == CT_GRAPH_RANDOM)
        return link_at_random(self, spec, root, error);
    for (int i = 0; i < self->node_count - 1; i++)
        CT_TRY(link_agent(self, spec, i, error));
    return CT_OK;
}
