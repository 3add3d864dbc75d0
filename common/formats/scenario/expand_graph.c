/* Writes a `graph` out as the `agents` that it stands for. They are then read like any others. */
#include "sections.h"

#include "graph.h"
#include "number.h"

#include <string.h>

enum { LAYER_WIDTH = 3 }; /* The least that outvotes a liar. */

/* The agent's index, or 0. */
static int find_agent(const ct_graph_t *graph, const char *name)
{
    int low = 1, high = graph->node_count;
    while (low < high) {
        int middle = (low + high) / 2, order = strverscmp(name, graph->names[middle]);
        if (order == 0)
            return middle;
        if (order < 0)
            high = middle;
        else
            low = middle + 1;
    }
    return 0;
}

static ct_status_t refuse_name(ct_field_t field, const ct_graph_t *graph, const char *name,
                               const char *remedy)
{
    return CT_REFUSE(field, "`%.*s` is not among the graph's %d agents, `%s` to `%s`%s",
                     CT_EXCERPT(name), graph->node_count - 1, graph->names[1],
                     graph->names[graph->node_count - 1], remedy);
}

/* Links the leader to those that `pinned` gives, or else to the first `count` agents. */
static ct_status_t pin(ct_field_t pinned, ct_graph_t *graph, int64_t count)
{
    static const char what[] = "a number of agents, a list of their names, or `all`";
    ct_error_t cause;
    const char *word = ct_field_is(pinned, CT_VALUE_TEXT) ? pinned.value->text : "";
    int listed =
        ct_field_is(pinned, CT_VALUE_LIST) ? pinned.value->count : *word && find_agent(graph, word);
    if (strcmp(word, "all") == 0)
        count = CT_MAX_AGENTS;
    else if (listed)
        count = 0;
    else if (ct_field_whole(pinned, (ct_range_t){.min = 1, .max = CT_MAX_TICK}, &count) != CT_OK)
        return CT_EXPECTED(pinned, what);

    for (int i = 1; i <= count && i < graph->node_count; i++)
        CT_TRY(ct_field_relay(pinned, ct_graph_link(graph, CT_LEADER, i, 1, &cause), &cause));
    for (int i = 0; i < listed; i++) {
        ct_field_t item = ct_field_is(pinned, CT_VALUE_LIST) ? ct_field_item(&pinned, i) : pinned;
        if (!ct_value_is_scalar(item.value))
            return CT_EXPECTED(item, "a name");
        int agent = find_agent(graph, item.value->text);
        if (!agent)
            return refuse_name(item, graph, item.value->text, "");
        CT_TRY(ct_field_relay(item, ct_graph_link(graph, CT_LEADER, agent, 1, &cause), &cause));
    }
    return CT_OK;
}

static ct_status_t generate(ct_field_t field, ct_graph_spec_t spec, ct_graph_t *graph)
{
    if (!ct_field_has(&field, "kind"))
        return CT_REFUSE(field, "expected a `kind` (%s), or a `file`",
                         ct_words_join(ct_graph_kind_names, " or ").text);
    if (!spec.agents)
        return CT_EXPECTED(ct_field_at(&field, "agents"), "the number of agents");
    bool layers = spec.kind == CT_GRAPH_LAYERS;
    if (spec.width == CT_AUTO)
        spec.width = layers ? LAYER_WIDTH : (int64_t)ceil(sqrt(spec.agents));
    if (!ct_field_has(&field, "seed"))
        spec.seed = field.reader->scenario->seed;
    if (spec.direction == CT_DIRECTION_AUTO)
        graph->two_way = spec.kind == CT_GRAPH_RING || spec.kind == CT_GRAPH_GRID;

    ct_error_t cause;
    CT_TRY(ct_graph_number(graph, spec.agents, field.reader->error));
    int64_t pinned = layers ? spec.width : spec.kind == CT_GRAPH_STAR ? spec.agents : 1;
    CT_TRY(pin(ct_field_at(&field, "pinned"), graph, pinned));
    if (spec.kind == CT_GRAPH_STAR && !ct_field_has(&field, "pinned"))
        return CT_OK; /* The leader is the hub. */
    return ct_field_relay(field, ct_graph_generate(graph, &spec, graph->links[0].receiver, &cause),
                          &cause);
}

static ct_status_t load(ct_field_t field, ct_graph_t *graph)
{
    ct_field_t file = ct_field_at(&field, "file");
    if (ct_field_has(&field, "kind") || ct_field_has(&field, "agents"))
        return CT_REFUSE(file, "a graph has either a `file`, or a `kind` and `agents`");
    const char *path = NULL;
    CT_TRY(ct_field_path(file, &path));
    ct_error_t cause;
    ct_status_t status = ct_graph_load(graph, path, &cause);
    if (status != CT_OK)
        ct_error_set(&cause, "%s: %s", path, cause.text);
    CT_TRY(ct_field_relay(file, status, &cause));

    bool has_leader = false;
    for (int i = 0; i < graph->link_count; i++)
        has_leader |= graph->links[i].sender == CT_LEADER;
    return pin(ct_field_at(&field, "pinned"), graph, has_leader ? 0 : 1);
}

/* A value that messages place where `at` was written. */
static ct_value_t text_at(const ct_value_t *at, const char *text)
{
    ct_value_t value = *at;
    value.kind = CT_VALUE_TEXT;
    value.text = text;
    return value;
}

static ct_value_t map_at(const ct_value_t *at, const ct_value_t *items, int pairs)
{
    ct_value_t value = *at;
    value.kind = CT_VALUE_MAP;
    value.items = items;
    value.count = pairs;
    return value;
}

/* Gives each of the graph's agents the pair `NAME: {hears: {SENDER: WEIGHT, ...}}`. */
static ct_status_t write_agents(ct_field_t field, const ct_graph_t *graph, ct_value_t *pairs)
{
    const ct_value_t *at = field.place;
    ct_value_t *senders = CT_ARENA_NEW(graph->arena, ct_value_t, 2 * (size_t)graph->link_count);
    ct_value_t *hears = CT_ARENA_NEW(graph->arena, ct_value_t, 2 * (size_t)graph->node_count);
    for (int i = 1, k = 0; senders && hears && i < graph->node_count; i++, hears += 2) {
        int first = k;
        for (; k < graph->link_count && graph->links[k].receiver == i; k++) {
            const char *weight = "1";
            if (graph->links[k].weight != 1) {
                char text[CT_NUMBER_SIZE];
                ct_number_format(text, graph->links[k].weight);
                weight = ct_arena_printf(graph->arena, "%s", text);
            }
            senders[2 * k] = text_at(at, graph->names[graph->links[k].sender]);
            senders[2 * k + 1] = text_at(at, weight);
        }
        hears[0] = text_at(at, "hears");
        hears[1] = map_at(at, &senders[2 * first], k - first);
        *pairs++ = text_at(at, graph->names[i]);
        *pairs++ = map_at(at, hears, 1);
    }
    return graph->arena->failed ? CT_FAIL_MEMORY(field.reader->error) : CT_OK;
}

/* Puts the keys that `agents` gives an agent with the graph's `hears`, unless it has its own. */
static ct_status_t add_keys(ct_field_t agent, ct_value_t *generated)
{
    CT_TRY(ct_check_keys(agent, ct_agent_keys));
    if (!agent.value)
        return CT_OK;
    int count = agent.value->count;
    ct_value_t *items = CT_ARENA_NEW(&agent.reader->scratch, ct_value_t, 2 * count + 2);
    if (!items)
        return CT_FAIL_MEMORY(agent.reader->error);
    int kept = 0;
    if (!ct_field_has(&agent, "hears"))
        memcpy(&items[2 * kept++], generated->items, 2 * sizeof *items);
    for (int i = 0; i < count; i++)
        if (strcmp(ct_map_key(agent.value, i)->text, "hears") != 0 || ct_field_has(&agent, "hears"))
            memcpy(&items[2 * kept++], ct_map_key(agent.value, i), 2 * sizeof *items);
    *generated = map_at(agent.value, items, kept);
    return CT_OK;
}

static ct_status_t join(ct_field_t field, const ct_graph_t *graph, ct_field_t *agents)
{
    if (agents->value && !ct_field_is(*agents, CT_VALUE_MAP))
        return CT_EXPECTED(*agents, "a map from names to agents");
    int given = agents->value ? agents->value->count : 0, count = graph->node_count - 1;
    ct_value_t *pairs = CT_ARENA_NEW(graph->arena, ct_value_t, 2 * (count + given));
    ct_value_t *joined = CT_ARENA_NEW(graph->arena, ct_value_t, 1);
    if (!pairs || !joined)
        return CT_FAIL_MEMORY(field.reader->error);
    CT_TRY(write_agents(field, graph, pairs));
    for (int i = 0; i < given; i++) {
        ct_field_t agent = ct_field_pair(agents, i);
        int index = find_agent(graph, agent.key);
        if (index)
            CT_TRY(add_keys(agent, &pairs[2 * index - 1]));
        else if (ct_field_has(&agent, "hears"))
            memcpy(&pairs[2 * count++], ct_map_key(agents->value, i), 2 * sizeof *pairs);
        else if (agent.value)
            return refuse_name(agent, graph, agent.key, ". A further agent needs `hears`");
    }
    *joined = map_at(field.place, pairs, count);
    agents->value = agents->place = joined;
    return CT_OK;
}

ct_status_t ct_expand_graph(ct_field_t field, ct_field_t defaults, ct_field_t *agents)
{
    if (!field.value)
        return CT_OK;
    if (ct_field_has(&defaults, "hears"))
        return CT_REFUSE(ct_field_at(&defaults, "hears"),
                         "has no effect with a `graph`: remove it, or give it to single agents");
    ct_graph_spec_t spec = {0};
    CT_TRY(ct_read_map(field, ct_graph_settings, &spec));
    ct_graph_t graph = {.arena = &field.reader->scratch,
                        .two_way = spec.direction == CT_DIRECTION_TWO_WAY};
    CT_TRY(ct_field_has(&field, "file") ? load(field, &graph) : generate(field, spec, &graph));
    ct_error_t cause;
    CT_TRY(ct_field_relay(field, ct_graph_sort(&graph, &cause), &cause));
    return join(field, &graph, agents);
}
