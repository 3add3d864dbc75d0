#include "field.h"

#include "decode.h"
#include "number.h"
#include "suggest.h"

#include <stdarg.h>
#include <string.h>

enum { MAX_WARNINGS = 20, MAX_MILLIONS_HELD = 64, QUOTED_OVERRIDE = 100 };

int ct_field_excerpt(const char *text)
{
    return ct_excerpt_length(text, strlen(text));
}

/* An empty value counts as not written; `null` also cancels the default. */
static ct_field_t child(const ct_field_t *parent, const char *key, const ct_value_t *own,
                        const ct_value_t *fallback)
{
    ct_field_t field = {.reader = parent->reader,
                        .parent = parent,
                        .key = key,
                        .value = own,
                        .fallback = fallback,
                        .inherited = parent->inherited};
    if ((!own || own->kind == CT_VALUE_EMPTY) && fallback) {
        field.value = fallback;
        field.fallback = NULL;
        field.inherited = true;
    }
    field.place = field.value ? field.value : parent->place;
    if (field.value && field.value->kind <= CT_VALUE_NULL)
        field.value = field.fallback = NULL;
    return field;
}

ct_field_t ct_field_at(const ct_field_t *map, const char *key)
{
    return child(map, key, ct_tree_find(map->value, key), ct_tree_find(map->fallback, key));
}

ct_field_t ct_field_pair(const ct_field_t *map, int i)
{
    const ct_value_t *key = ct_map_key(map->value, i);
    ct_field_t field = child(map, key->text, ct_map_value(map->value, i), NULL);
    field.place = key;
    return field;
}

ct_field_t ct_field_item(const ct_field_t *list, int i)
{
    ct_field_t field = child(list, NULL, &list->value->items[i], NULL);
    field.index = i;
    field.value = field.place; /* Even an empty item was written. */
    return field;
}

bool ct_field_has(const ct_field_t *map, const char *key)
{
    return ct_field_at(map, key).value != NULL;
}

/* Appends the dotted path. An inherited one starts at `defaults`; its agent's name is returned. */
static const char *append_path(ct_error_t *out, const ct_field_t *field, bool inherited)
{
    if (!field->parent)
        return NULL;
    bool top = !field->parent->parent;
    if (inherited && !top && !field->parent->parent->parent) {
        ct_error_set(out, "%sdefaults", out->text);
        return field->key;
    }
    const char *agent = append_path(out, field->parent, inherited);
    if (field->key)
        ct_error_set(out, "%s%s%.*s", out->text, top ? "" : ".", CT_EXCERPT(field->key));
    else
        ct_error_set(out, "%s.%d", out->text, field->index);
    return agent;
}

void ct_field_explain(ct_error_t *out, ct_field_t field, const char *format, ...)
{
    if (!out)
        return;
    ct_error_t cause;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause.text, sizeof cause.text, format, arguments);
    va_end(arguments);

    const ct_value_t *place = field.place;
    if (place->origin) {
        const char *set = field.reader->request.sets[place->origin - 1];
        ct_error_set(out, "--set %.*s: ",
                     strlen(set) <= QUOTED_OVERRIDE ? QUOTED_OVERRIDE : ct_field_excerpt(set), set);
    } else {
        ct_error_set(out, "%s:%d:%d: ", field.reader->label, place->line, place->column);
    }
    const char *agent = append_path(out, &field, field.inherited);
    if (agent)
        ct_error_set(out, "%s (for %s)", out->text, agent);
    ct_error_set(out, "%s%s%s", out->text, field.parent ? ": " : "", cause.text);
}

void ct_field_explain_expected(ct_field_t field, const char *what)
{
    ct_error_t *error = field.reader->error;
    if (!field.value || field.value->kind == CT_VALUE_EMPTY)
        ct_field_explain(error, field, "missing: expected %s", what);
    else if (ct_value_is_scalar(field.value))
        ct_field_explain(error, field, "expected %s, not `%.*s`", what,
                         CT_EXCERPT(field.value->text));
    else
        ct_field_explain(error, field, "expected %s, not a %s", what,
                         field.value->kind == CT_VALUE_MAP ? "map" : "list");
}

ct_status_t ct_field_relay(ct_field_t field, ct_status_t status, const ct_error_t *cause)
{
    if (status == CT_ERR_MEMORY)
        return CT_FAIL_MEMORY(field.reader->error);
    return status == CT_OK ? CT_OK : CT_REFUSE(field, "%s", cause->text);
}

ct_status_t ct_field_warn(ct_field_t field, const char *text)
{
    ct_reader_t *reader = field.reader;
    ct_scenario_t *scenario = reader->scenario;
    if (scenario->warning_count == MAX_WARNINGS)
        return CT_OK;
    if (!reader->warnings)
        scenario->warnings = reader->warnings =
            CT_ARENA_NEW(&scenario->arena, const char *, MAX_WARNINGS);
    ct_error_t message;
    ct_field_explain(&message, field, "%s", text);
    const char *line = ct_arena_printf(&scenario->arena, "warning: %s", message.text);
    if (!line || !reader->warnings)
        return CT_FAIL_MEMORY(reader->error);
    reader->warnings[scenario->warning_count++] = line;
    return CT_OK;
}

static int index_of(const char *word, const char *const *words)
{
    for (int i = 0; words[i]; i++)
        if (strcmp(word, words[i]) == 0)
            return i;
    return -1;
}

static ct_status_t refuse_key(ct_field_t map, const ct_value_t *key, const char *const *keys)
{
    map.place = key;
    if (strchr(key->text, ':'))
        return CT_REFUSE(map, "unknown key `%.*s`: put a space after the colon",
                         CT_EXCERPT(key->text));
    const char *nearest = ct_suggest(key->text, keys);
    if (nearest)
        return CT_REFUSE(map, "unknown key `%.*s`; did you mean `%s`?", CT_EXCERPT(key->text),
                         nearest);
    return CT_REFUSE(map, "unknown key `%.*s`; the keys here are %s", CT_EXCERPT(key->text),
                     ct_words_join(keys, " and ").text);
}

ct_status_t ct_field_keys(ct_field_t field, const char *const *keys)
{
    if (!field.value)
        return CT_OK;
    if (field.value->kind != CT_VALUE_MAP) {
        ct_error_t what;
        ct_error_set(&what, "a map of keys (%s)", ct_words_join(keys, ", ").text);
        return CT_EXPECTED(field, what.text);
    }
    for (int i = 0; i < field.value->count; i++) {
        const ct_value_t *key = ct_map_key(field.value, i);
        bool holds_anchors = !field.parent && strncmp(key->text, "x-", 2) == 0;
        if (!holds_anchors && index_of(key->text, keys) < 0)
            return refuse_key(field, key, keys);
    }
    return field.fallback && field.parent
               ? ct_field_keys(child(field.parent, field.key, NULL, field.fallback), keys)
               : CT_OK;
}

ct_status_t ct_field_list(ct_field_t field, const char *what, int limit, int *count)
{
    if (!field.value)
        return CT_OK;
    if (field.value->kind != CT_VALUE_LIST)
        return CT_EXPECTED(field, what);
    if (field.value->count > limit)
        return CT_REFUSE(field, "%d entries are more than the limit of %d", field.value->count,
                         limit);
    *count = field.value->count;
    return CT_OK;
}

static bool is_auto(ct_field_t field, ct_range_t range)
{
    return range.or_auto && ct_field_is(field, CT_VALUE_TEXT) &&
           strcmp(field.value->text, "auto") == 0;
}

static ct_status_t refuse_number(ct_field_t field, ct_range_t range, const char *noun)
{
    const char *text = ct_field_is(field, CT_VALUE_TEXT) ? field.value->text : "";
    double value = 0;
    bool is_number = ct_number_parse(text, strlen(text), '.', &value);
    ct_error_t what = ct_range_describe(range, noun, value);
    if (!*text || is_number)
        return CT_EXPECTED(field, what.text);
    return CT_REFUSE(field, "expected %s, but `%.*s` %s", what.text, CT_EXCERPT(text),
                     ct_number_problem(text, strlen(text)));
}

ct_status_t ct_field_number(ct_field_t field, ct_range_t range, double *out)
{
    double value = CT_AUTO;
    if (!field.value)
        return CT_OK;
    if (!is_auto(field, range) &&
        !(ct_field_is(field, CT_VALUE_TEXT) &&
          ct_number_parse(field.value->text, strlen(field.value->text), '.', &value) &&
          ct_range_holds(range, value)))
        return refuse_number(field, range, "a number");
    *out = value;
    return CT_OK;
}

ct_status_t ct_field_whole(ct_field_t field, ct_range_t range, int64_t *out)
{
    uint64_t value = 0;
    if (!field.value)
        return CT_OK;
    if (is_auto(field, range)) {
        *out = CT_AUTO;
        return CT_OK;
    }
    if (!ct_field_is(field, CT_VALUE_TEXT) ||
        !ct_number_parse_whole(field.value->text, strlen(field.value->text), &value) ||
        !ct_range_holds(range, (double)value))
        return refuse_number(field, range, "a whole number");
    *out = (int64_t)value;
    return CT_OK;
}

ct_status_t ct_field_int(ct_field_t field, int min, int max, int *out)
{
    int64_t value = *out;
    CT_TRY(ct_field_whole(field, (ct_range_t){.min = min, .max = max}, &value));
    *out = (int)value;
    return CT_OK;
}

ct_status_t ct_field_switch(ct_field_t field, bool *out)
{
    static const char *const words[] = {"false", "true", "off", "on", "no", "yes"};
    if (!field.value)
        return CT_OK;
    for (int i = 0; i < CT_COUNT(words) && ct_field_is(field, CT_VALUE_TEXT); i++) {
        if (strcasecmp(field.value->text, words[i]) == 0) {
            *out = i % 2;
            return CT_OK;
        }
    }
    return CT_EXPECTED(field, "true or false");
}

ct_status_t ct_field_choice(ct_field_t field, const char *const *words, int *out)
{
    if (!field.value)
        return CT_OK;
    const char *text = ct_field_is(field, CT_VALUE_TEXT) ? field.value->text : "";
    int index = index_of(text, words);
    if (index >= 0) {
        *out = index;
        return CT_OK;
    }
    const char *nearest = ct_suggest(text, words);
    if (!nearest)
        return CT_EXPECTED(field, ct_words_join(words, " or ").text);
    return CT_REFUSE(field, "expected %s, not `%.*s`; did you mean `%s`?",
                     ct_words_join(words, " or ").text, CT_EXCERPT(text), nearest);
}

ct_status_t ct_field_text(ct_field_t field, const char *what, const char **out)
{
    if (!field.value)
        return CT_OK;
    if (!ct_value_is_scalar(field.value))
        return CT_EXPECTED(field, what);
    CT_TRY(ct_field_reserve(field, (int64_t)strlen(field.value->text)));
    *out = ct_arena_printf(&field.reader->scenario->arena, "%s", field.value->text);
    return *out ? CT_OK : CT_FAIL_MEMORY(field.reader->error);
}

ct_status_t ct_field_path(ct_field_t field, const char **out)
{
    ct_reader_t *reader = field.reader;
    if (!ct_field_is(field, CT_VALUE_TEXT))
        return CT_EXPECTED(field, "the name of a file");
    if (!reader->folder)
        return CT_REFUSE(field, "no file can be read here: give the values themselves");
    const char *name = field.value->text, *folder = *reader->folder ? reader->folder : "./";
    *out = ct_arena_printf(&reader->scratch, "%s%s", *name == '/' ? "" : folder, name);
    return *out ? CT_OK : CT_FAIL_MEMORY(reader->error);
}

ct_status_t ct_field_reserve(ct_field_t field, int64_t count)
{
    field.reader->numbers += count;
    if (field.reader->numbers > MAX_MILLIONS_HELD * INT64_C(1000000))
        return CT_REFUSE(field, "the scenario expands past the limit of %d million numbers",
                         MAX_MILLIONS_HELD);
    return CT_OK;
}
