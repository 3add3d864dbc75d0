#include "scenario.h"

#include "decode.h"
#include "matrix_field.h"
#include "sections.h"
#include "suggest.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_FILE_MB = 64, MAX_OVERRIDES = 1000 };

static ct_status_t settle_score(ct_field_t score, ct_scenario_t *self)
{
    int64_t from = self->score_given.from;
    bool ends_early = self->score_given.until < self->ticks;
    int64_t until = self->score_until = ends_early ? self->score_given.until : self->ticks;
    if (from >= until)
        return CT_REFUSE(ct_field_at(&score, "from"), "must come before %s, which is tick %lld",
                         ends_early ? "`until`" : "the end of the run", (long long)until);
    int64_t halfway = until == CT_FOREVER ? 0 : until / 2;
    self->score_from = from == CT_AUTO ? halfway : from;
    return CT_OK;
}

static bool is_needed(const ct_reader_t *reader, const char *name)
{
    const char *needs = reader->request.needs;
    return needs && (strcmp(needs, "all") == 0 || strcmp(needs, name) == 0);
}

/* A slip in an agent's name under --set makes a new agent, which would be blamed for other things.
 */
static ct_status_t check_not_a_slip(ct_field_t agents, int i)
{
    ct_field_t agent = ct_field_pair(&agents, i);
    if (!agent.place->origin || ct_field_has(&agent, "hears"))
        return CT_OK;
    const char **names = CT_ARENA_NEW(&agents.reader->scratch, const char *, i + 1);
    for (int k = 0; names && k < i; k++)
        names[k] = ct_map_key(agents.value, k)->text;
    const char *nearest = names ? ct_suggest(agent.key, names) : NULL;
    if (nearest)
        return CT_REFUSE(agent, "no such agent; did you mean `%s`? A new one needs `hears`",
                         nearest);
    return CT_REFUSE(agent, "no such agent. A new one needs `hears`");
}

static ct_status_t read_agents(ct_field_t agents, ct_field_t defaults)
{
    ct_reader_t *reader = agents.reader;
    static const ct_value_t nothing = {.kind = CT_VALUE_MAP};
    CT_TRY(ct_check_keys(defaults, ct_agent_keys));
    for (int i = 1; i < reader->scenario->node_count; i++) {
        ct_node_spec_t *node = &reader->nodes[i];
        ct_field_t agent = ct_field_pair(&agents, i - 1);
        CT_TRY(ct_check_keys(agent, ct_agent_keys));
        if (!agents.value->origin)
            CT_TRY(check_not_a_slip(agents, i - 1));
        agent.value = agent.value ? agent.value : &nothing;
        agent.fallback = defaults.value;
        CT_TRY(ct_read_hears(ct_field_at(&agent, "hears"), i));
        CT_TRY(ct_read_settings(agent, ct_contact_settings, node));
        CT_TRY(ct_read_agent(agent, is_needed(reader, node->name), &node->agent));
    }
    CT_TRY(ct_connect_graph(agents));
    return ct_check_addresses_differ(agents);
}

/* Whether `value` holds something other than a map of keys at a dotted path. */
static bool sets_path(const ct_value_t *value, const char *path)
{
    for (size_t length = 0; value && *path != '='; path += length + (path[length] == '.')) {
        char key[CT_MAX_NAME + 1];
        length = strcspn(path, ".=");
        snprintf(key, sizeof key, "%.*s", (int)length, path);
        value = ct_tree_find(value, key);
    }
    return value && value->kind != CT_VALUE_EMPTY && value->kind != CT_VALUE_MAP;
}

/* Changing a default that no agent takes would quietly repeat the same experiment. */
static ct_status_t warn_of_idle_overrides(ct_field_t root, const ct_value_t *agents)
{
    static const char prefix[] = "defaults.";
    const ct_scenario_request_t *request = &root.reader->request;
    for (int i = 0; i < request->set_count; i++) {
        const char *set = request->sets[i];
        bool idle = strncmp(set, prefix, strlen(prefix)) == 0 && strchr(set, '=');
        for (int k = 0; idle && k < agents->count; k++)
            idle = sets_path(ct_map_value(agents, k), set + strlen(prefix));
        ct_value_t place = {.origin = (uint16_t)(i + 1)};
        ct_field_t field = {.reader = root.reader, .place = &place};
        if (idle)
            CT_TRY(ct_field_warn(field, "has no effect: every agent sets this key itself"));
    }
    return CT_OK;
}

static ct_status_t read_root(ct_reader_t *reader, const ct_value_t *tree)
{
    ct_field_t root = {.reader = reader, .value = tree, .place = tree};
    ct_field_t agents = ct_field_at(&root, "agents");
    CT_TRY(ct_read_map(root, ct_scenario_settings, reader->scenario));
    reader->scenario->seed += reader->request.seed_offset;
    CT_TRY(settle_score(ct_field_at(&root, "score"), reader->scenario));
    CT_TRY(ct_expand_graph(ct_field_at(&root, "graph"), ct_field_at(&root, "defaults"), &agents));
    CT_TRY(ct_read_names(agents));
    const char *needs = reader->request.needs;
    if (needs && strcmp(needs, "all") != 0)
        CT_TRY(ct_read_node_name(agents, needs, &(int){0}));
    CT_TRY(ct_read_leader(ct_field_at(&root, "leader"), is_needed(reader, "leader")));
    CT_TRY(read_agents(agents, ct_field_at(&root, "defaults")));
    reader->scenario->q = reader->sizes[CT_Q];
    reader->scenario->p = reader->sizes[CT_P];
    CT_TRY(ct_read_faults(ct_field_at(&root, "faults")));
    return warn_of_idle_overrides(root, agents.value);
}

static ct_status_t read_text(ct_reader_t *reader, const char *path, const char *text)
{
    const ct_scenario_request_t *request = &reader->request;
    if (request->set_count > MAX_OVERRIDES)
        return CT_FAIL(reader->error, CT_ERR_INPUT, "more than the limit of %d --set options",
                       MAX_OVERRIDES);
    const char *slash = strrchr(path, '/');
    reader->folder =
        ct_arena_printf(&reader->scratch, "%.*s", slash ? (int)(slash - path) + 1 : 0, path);
    reader->scenario = calloc(1, sizeof *reader->scenario);
    if (!reader->folder || !reader->scenario ||
        !(reader->scenario->path = ct_arena_printf(&reader->scenario->arena, "%s", path)))
        return CT_FAIL_MEMORY(reader->error);

    ct_value_t tree;
    CT_TRY(ct_tree_parse(&reader->scratch, reader->label, 0, text, &tree, reader->error));
    if (tree.kind != CT_VALUE_MAP)
        return CT_FAIL(reader->error, CT_ERR_INPUT,
                       "%s:%d:%d: %s: a scenario is a YAML map with `leader` and `agents`",
                       reader->label, tree.line, tree.column,
                       tree.kind == CT_VALUE_EMPTY ? "the file is empty" : "not a scenario");
    for (int i = 0; i < request->set_count; i++)
        CT_TRY(ct_tree_override(&reader->scratch, &tree, request->sets[i], i + 1, reader->error));
    return read_root(reader, &tree);
}

static ct_reader_t new_reader(const char *path, ct_scenario_request_t request, ct_error_t *error)
{
    const char *label = strcmp(path, "-") == 0 ? "standard input" : path;
    return (ct_reader_t){.request = request, .label = label, .error = error};
}

static ct_status_t finish(ct_reader_t *reader, ct_status_t status, ct_scenario_t **out)
{
    ct_reader_forget_matrices(reader);
    ct_arena_release(&reader->scratch);
    if (status != CT_OK)
        ct_scenario_destroy(&reader->scenario);
    *out = reader->scenario;
    return status;
}

ct_status_t ct_scenario_load(const char *path, ct_scenario_request_t request, ct_scenario_t **out,
                             ct_error_t *error)
{
    ct_reader_t reader = new_reader(path, request, error);
    char *text = NULL;
    ct_status_t status = ct_decode_file(&reader.scratch, path, MAX_FILE_MB, &text, error);
    return finish(&reader, status == CT_OK ? read_text(&reader, path, text) : status, out);
}

ct_status_t ct_scenario_parse(const char *path, const void *bytes, size_t size,
                              ct_scenario_request_t request, ct_scenario_t **out, ct_error_t *error)
{
    ct_reader_t reader = new_reader(path, request, error);
    char *text = NULL;
    ct_status_t status =
        size > (size_t)MAX_FILE_MB << 20
            ? CT_FAIL(error, CT_ERR_INPUT, "%s: larger than the limit of %d MB", path, MAX_FILE_MB)
            : ct_decode_all(&reader.scratch, reader.label, bytes, size, &text, error);
    return finish(&reader, status == CT_OK ? read_text(&reader, path, text) : status, out);
}

void ct_scenario_destroy(ct_scenario_t **self)
{
    if (*self)
        ct_arena_release(&(*self)->arena);
    free(*self);
    *self = NULL;
}
