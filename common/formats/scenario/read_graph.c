/* The nodes' names, and who hears whom. */
#include "sections.h"

#include "suggest.h"

#include <stdlib.h>
#include <string.h>

enum { LINK_COST = 16 }; /* In numbers held: 4 million links reach the limit. */

static const char NAME_CHARACTERS[] =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_";

static ct_status_t check_name(ct_field_t agent)
{
    static const char *const reserved[] = {"leader", "all", "summary", "sweep"};
    const char *name = agent.key;
    if (!*name || name[strspn(name, NAME_CHARACTERS)])
        return CT_REFUSE(agent, "a name is made of ASCII letters, digits, `-` and `_`");
    if (strlen(name) > CT_MAX_NAME)
        return CT_REFUSE(agent, "the name is longer than the limit of %d characters", CT_MAX_NAME);
    for (int i = 0; i < CT_COUNT(reserved); i++)
        if (strcasecmp(name, reserved[i]) == 0)
            return CT_REFUSE(agent, "the name `%s` is reserved: choose another", reserved[i]);
    return CT_OK;
}

static int compare_names(const void *a, const void *b)
{
    return strcasecmp((*(const ct_node_spec_t *const *)a)->name,
                      (*(const ct_node_spec_t *const *)b)->name);
}

ct_status_t ct_sort_names(ct_reader_t *reader)
{
    int count = reader->scenario->node_count;
    reader->by_name = CT_ARENA_NEW(&reader->scratch, const ct_node_spec_t *, count);
    if (!reader->by_name)
        return CT_FAIL_MEMORY(reader->error);
    for (int i = 0; i < count; i++)
        reader->by_name[i] = &reader->nodes[i];
    qsort(reader->by_name, count, sizeof(ct_node_spec_t *), compare_names);
    return CT_OK;
}

/* Names become file and host names, which often ignore letter case. */
static ct_status_t index_names(ct_field_t agents)
{
    ct_reader_t *reader = agents.reader;
    int count = reader->scenario->node_count;
    CT_TRY(ct_sort_names(reader));
    for (int i = 1; i < count; i++) {
        const ct_node_spec_t *a = reader->by_name[i - 1], *b = reader->by_name[i];
        if (strcasecmp(a->name, b->name) != 0)
            continue;
        ct_field_t later = ct_field_pair(&agents, (int)((a > b ? a : b) - reader->nodes) - 1);
        return CT_REFUSE(later, "differs from `%s` only in letter case, so their files may collide",
                         (a > b ? b : a)->name);
    }
    return CT_OK;
}

ct_status_t ct_read_names(ct_field_t agents)
{
    ct_reader_t *reader = agents.reader;
    ct_scenario_t *scenario = reader->scenario;
    if (!ct_field_is(agents, CT_VALUE_MAP))
        return CT_EXPECTED(agents, agents.value ? "a map from names to agents"
                                                : "a map from names to agents, or a `graph`");
    int count = agents.value->count;
    if (count == 0)
        return CT_REFUSE(agents, "expected at least one agent");
    if (count > CT_MAX_AGENTS)
        return CT_REFUSE(agents, "%d agents are more than the limit of 10,000", count);
    scenario->node_count = count + 1;
    scenario->nodes = reader->nodes = CT_ARENA_NEW(&scenario->arena, ct_node_spec_t, count + 1);
    reader->last_listener = CT_ARENA_NEW(&reader->scratch, int, count + 1);
    if (!reader->nodes || !reader->last_listener)
        return CT_FAIL_MEMORY(reader->error);

    reader->nodes[CT_LEADER].name = "leader";
    for (int i = 0; i < count; i++) {
        ct_field_t agent = ct_field_pair(&agents, i);
        CT_TRY(check_name(agent));
        reader->nodes[i + 1].name = ct_arena_printf(&scenario->arena, "%s", agent.key);
    }
    return scenario->arena.failed ? CT_FAIL_MEMORY(reader->error) : index_names(agents);
}

ct_status_t ct_read_node_name(ct_field_t field, const char *name, int *out)
{
    ct_reader_t *reader = field.reader;
    int count = reader->scenario->node_count;
    const ct_node_spec_t *wanted = &(ct_node_spec_t){.name = name};
    const ct_node_spec_t **found =
        bsearch(&wanted, reader->by_name, count, sizeof(ct_node_spec_t *), compare_names);
    if (found && strcmp((*found)->name, name) == 0) {
        *out = (int)(*found - reader->nodes);
        return CT_OK;
    }
    const char **names = CT_ARENA_NEW(&reader->scratch, const char *, count + 1);
    for (int i = 0; names && i < count; i++)
        names[i] = reader->nodes[i].name;
    const char *nearest = names ? ct_suggest(name, names) : NULL;
    if (nearest)
        return CT_REFUSE(field, "no node is named `%.*s`; did you mean `%s`?", CT_EXCERPT(name),
                         nearest);
    return CT_REFUSE(field, "no node is named `%.*s`%s", CT_EXCERPT(name),
                     strpbrk(name, " ,") ? ": write several names as [a1, a2]" : "");
}

static ct_status_t read_edge(ct_field_t hears, int i, int node, ct_edge_t *edge)
{
    ct_reader_t *reader = hears.reader;
    bool weighted = ct_field_is(hears, CT_VALUE_MAP);
    ct_field_t field = weighted                            ? ct_field_pair(&hears, i)
                       : ct_field_is(hears, CT_VALUE_LIST) ? ct_field_item(&hears, i)
                                                           : hears;
    if (!weighted && !ct_value_is_scalar(field.value))
        return CT_EXPECTED(field, "a name (weights are written {leader: 1, a2: 0.5})");
    const char *name = weighted ? field.key : field.value->text;
    CT_TRY(ct_read_node_name(field, name, &edge->node));
    if (edge->node == node)
        return CT_REFUSE(field, "an agent cannot hear itself");
    if (reader->last_listener[edge->node] == node)
        return CT_REFUSE(field, "`%s` is repeated", name);
    reader->last_listener[edge->node] = node;
    reader->nodes[edge->node].listener_count++;
    edge->weight = 1;
    const ct_range_t positive = {.max = INFINITY, .above_min = true};
    return weighted ? ct_field_number(field, positive, &edge->weight) : CT_OK;
}

ct_status_t ct_read_hears(ct_field_t hears, int node)
{
    ct_reader_t *reader = hears.reader;
    if (!hears.value)
        return CT_EXPECTED(hears, "the nodes that this agent hears, as in [leader]");
    int count = ct_value_is_scalar(hears.value) ? 1 : hears.value->count;
    CT_TRY(ct_field_reserve(hears, (int64_t)count * LINK_COST));
    ct_edge_t *edges = CT_ARENA_NEW(&reader->scenario->arena, ct_edge_t, count);
    if (!edges)
        return CT_FAIL_MEMORY(reader->error);
    for (int i = 0; i < count; i++)
        CT_TRY(read_edge(hears, i, node, &edges[i]));
    reader->nodes[node].hears = edges;
    reader->nodes[node].hears_count = count;
    return CT_OK;
}

static ct_status_t list_listeners(ct_reader_t *reader)
{
    ct_node_spec_t *nodes = reader->nodes;
    int count = reader->scenario->node_count;
    int **next = CT_ARENA_NEW(&reader->scratch, int *, count);
    if (!next)
        return CT_FAIL_MEMORY(reader->error);
    for (int i = 0; i < count; i++) {
        next[i] = CT_ARENA_NEW(&reader->scenario->arena, int, nodes[i].listener_count);
        if (!next[i])
            return CT_FAIL_MEMORY(reader->error);
        nodes[i].listeners = next[i];
    }
    for (int i = 0; i < count; i++)
        for (int k = 0; k < nodes[i].hears_count; k++)
            *next[nodes[i].hears[k].node]++ = i;
    return CT_OK;
}

ct_status_t ct_connect_graph(ct_field_t agents)
{
    ct_reader_t *reader = agents.reader;
    ct_node_spec_t *nodes = reader->nodes;
    int count = reader->scenario->node_count;
    CT_TRY(list_listeners(reader));
    int *queue = CT_ARENA_NEW(&reader->scratch, int, count);
    if (!queue)
        return CT_FAIL_MEMORY(reader->error);

    int reached = 1; /* Breadth first, from the leader. */
    for (int head = 0; head < reached; head++) {
        const ct_node_spec_t *sender = &nodes[queue[head]];
        for (int k = 0; k < sender->listener_count; k++) {
            if (nodes[sender->listeners[k]].hops == 0) {
                nodes[sender->listeners[k]].hops = sender->hops + 1;
                queue[reached++] = sender->listeners[k];
            }
        }
    }
    for (int i = 1; i < count; i++) {
        if (nodes[i].hops > 0)
            continue;
        ct_field_t agent = ct_field_pair(&agents, i - 1);
        return CT_REFUSE(agent,
                         "the leader cannot reach `%s`: no chain of `hears` leads back to it "
                         "(Assumption 3 fails for %d of %d agents)",
                         nodes[i].name, count - reached, count - 1);
    }
    return CT_OK;
}
