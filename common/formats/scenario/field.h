/* A place in a scenario's tree, read as a typed value. A field knows its dotted path and where it
 * was written, so every refusal can name both. Under an agent it also sees through to `defaults`.
 *
 * The typed readers leave `out` as it is when the field was not given. */
#ifndef CT_FIELD_H
#define CT_FIELD_H

#include "scenario.h"
#include "tree.h"

/* What one reading of a file shares. */
typedef struct {
    ct_scenario_t *scenario; /* Being filled in. */
    ct_scenario_request_t request;
    ct_arena_t scratch;       /* Lasts as long as the reading. */
    const char *label;        /* The file, for messages. */
    const char *folder;       /* Of relative paths: empty, or ending in a slash. NULL: no files. */
    void *memos;              /* Matrices already worked out; see matrix_field.h. */
    void *replays;            /* Likewise, the traces of `replay`. */
    int64_t numbers;          /* Held so far. */
    int sizes[CT_SIDE_COUNT]; /* Known so far; n and m are those of the agent being read. */
    bool measures;            /* That agent's n is the number of rows of its `plant.measure`. */
    ct_node_spec_t *nodes;    /* The scenario's, still writable. */
    const ct_node_spec_t **by_name;
    int *last_listener; /* For each node, the latest agent found to hear it. */
    const char **warnings;
    ct_error_t *error;
} ct_reader_t;

typedef struct ct_field {
    ct_reader_t *reader;
    const struct ct_field *parent;
    const char *key; /* NULL for an item of a list. */
    int index;
    const ct_value_t *value;    /* NULL: not given. */
    const ct_value_t *fallback; /* The same place under `defaults`, if `value` is not from there. */
    const ct_value_t *place;    /* What a message points at. */
    bool inherited;             /* `value` is from `defaults`. */
} ct_field_t;

#define CT_WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* Children borrow their parent, which must outlive them. */
ct_field_t ct_field_at(const ct_field_t *map, const char *key);
ct_field_t ct_field_pair(const ct_field_t *map, int i);
ct_field_t ct_field_item(const ct_field_t *list, int i);
bool ct_field_has(const ct_field_t *map, const char *key);

static inline bool ct_field_is(ct_field_t field, ct_value_kind_t kind)
{
    return field.value && field.value->kind == kind;
}

/* Writes `file:line:column: key: ` and the explanation to `out`. */
void ct_field_explain(ct_error_t *out, ct_field_t field, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
#define CT_REFUSE(field, ...)                                                                      \
    (ct_field_explain((field).reader->error, (field), __VA_ARGS__), CT_ERR_INPUT)
/* Refuses with "expected WHAT", and what was found instead. */
#define CT_EXPECTED(field, what) (ct_field_explain_expected((field), (what)), CT_ERR_INPUT)
void ct_field_explain_expected(ct_field_t field, const char *what);
/* Passes on a parser's failure, with the field's place in front. */
ct_status_t ct_field_relay(ct_field_t field, ct_status_t status, const ct_error_t *cause);
ct_status_t ct_field_warn(ct_field_t field, const char *text);

/* If given, the field must be a map with no keys but these. */
ct_status_t ct_field_keys(ct_field_t field, const char *const *keys);
/* If given, the field must be a list of at most `limit` items. */
ct_status_t ct_field_list(ct_field_t field, const char *what, int limit, int *count);

ct_status_t ct_field_number(ct_field_t field, ct_range_t range, double *out);
ct_status_t ct_field_whole(ct_field_t field, ct_range_t range, int64_t *out);
ct_status_t ct_field_int(ct_field_t field, int min, int max, int *out);
/* `true` or `false`, or YAML 1.1's other words for them. */
ct_status_t ct_field_switch(ct_field_t field, bool *out);
/* The index among `words`. */
ct_status_t ct_field_choice(ct_field_t field, const char *const *words, int *out);
/* A copy that the scenario owns. */
ct_status_t ct_field_text(ct_field_t field, const char *what, const char **out);
/* The file that the field must name, from the scenario's folder. It lasts as long as the reading.
 */
ct_status_t ct_field_path(ct_field_t field, const char **out);

/* Counts `count` more numbers, links or characters against the limit on what a scenario holds. */
ct_status_t ct_field_reserve(ct_field_t field, int64_t count);

/* For "%.*s": the start of a user's text, short enough to quote. */
#define CT_EXCERPT(text) ct_field_excerpt(text), (text)
int ct_field_excerpt(const char *text);

#endif
