#include "public_method.h"

#include <string.h>

/* A matrix does not fit in a setting. The task has it. */
static bool is_offered(const ct_setting_t *row)
{
    return row->type != CT_AS_MATRIX;
}

/* The row for a key such as "beta.step", or NULL. Moves `base` to the struct that holds it. */
static const ct_setting_t *find(const ct_setting_t *table, const char *key, void **base)
{
    size_t length = strcspn(key, ".");
    for (const ct_setting_t *row = table; row->key; row++) {
        if (strlen(row->key) != length || strncmp(row->key, key, length) != 0)
            continue;
        if (!key[length])
            return !row->keys && is_offered(row) ? row : NULL;
        *base = ct_setting_in(row, *base);
        return row->keys ? find(row->keys, key + length + 1, base) : NULL;
    }
    return NULL;
}

static ct_status_t refuse_key(const char *key, ct_error_t *error)
{
    ct_error_t keys = {""};
    for (const ct_setting_t *row = ct_learning_settings; row->key; row++) {
        for (const ct_setting_t *inner = row->keys; inner && inner->key; inner++)
            ct_error_set(&keys, "%s, %s.%s", keys.text, row->key, inner->key);
        if (!row->keys && is_offered(row))
            ct_error_set(&keys, "%s, %s", keys.text, row->key);
    }
    return CT_FAIL(error, CT_ERR_INPUT, "the method has no setting `%.80s`; it has%s", key,
                   keys.text + 1);
}

static ct_status_t refuse_value(const cotrack_setting_t *given, const char *expected,
                                ct_error_t *error)
{
    if (given->word)
        return CT_FAIL(error, CT_ERR_INPUT, "%s: expected %s, not the word '%.80s'", given->key,
                       expected, given->word);
    return CT_FAIL(error, CT_ERR_INPUT, "%s: expected %s, not %.16g", given->key, expected,
                   given->number);
}

static ct_status_t import_choice(int *out, const char *const *choices,
                                 const cotrack_setting_t *given, ct_error_t *error)
{
    for (*out = 0; given->word && choices[*out]; ++*out)
        if (strcmp(given->word, choices[*out]) == 0)
            return CT_OK;
    return refuse_value(given, ct_words_join(choices, " or ").text, error);
}

static ct_status_t import_switch(bool *out, const cotrack_setting_t *given, ct_error_t *error)
{
    static const char *const words[] = {"false", "true", NULL};
    int index;
    CT_TRY(import_choice(&index, words, given, error));
    *out = index;
    return CT_OK;
}

static ct_status_t import_number(void *out, const ct_setting_t *row, const cotrack_setting_t *given,
                                 ct_error_t *error)
{
    bool whole = row->type == CT_AS_WHOLE;
    double number = given->word ? CT_AUTO : given->number;
    bool sound = given->word ? row->range.or_auto && strcmp(given->word, "auto") == 0
                             : isfinite(number) && ct_range_holds(row->range, number) &&
                                   (!whole || number == floor(number));
    if (!sound)
        return refuse_value(
            given,
            ct_range_describe(row->range, whole ? "a whole number" : "a number", number).text,
            error);
    if (whole)
        *(int64_t *)out = (int64_t)number;
    else
        *(double *)out = number;
    return CT_OK;
}

/* The first entry takes room for as many as there are settings left. */
static ct_status_t import_entry(ct_mat_t *list, const cotrack_setting_t *given, ct_arena_t *arena,
                                ct_error_t *error)
{
    if (given->word || !isfinite(given->number))
        return refuse_value(given, "a finite number", error);
    if (!list->data) {
        int left = 0;
        while (given[left].key)
            left++;
        list->data = CT_ARENA_NEW(arena, double, left);
    }
    if (!list->data)
        return CT_FAIL_MEMORY(error);
    list->data[list->rows] = given->number;
    *list = ct_mat_view(list->data, list->rows + 1, 1);
    return CT_OK;
}

static ct_status_t import_setting(const cotrack_setting_t *given, ct_arena_t *arena, void *base,
                                  ct_error_t *error)
{
    const ct_setting_t *row = find(ct_learning_settings, given->key, &base);
    if (!row)
        return refuse_key(given->key, error);
    void *value = ct_setting_in(row, base);
    switch (row->type) {
    case CT_AS_CHOICE:
        return import_choice(value, row->choices, given, error);
    case CT_AS_SWITCH:
        return import_switch(value, given, error);
    case CT_AS_VECTOR:
        return import_entry(value, given, arena, error);
    case CT_AS_NUMBER:
    case CT_AS_WHOLE:
        return import_number(value, row, given, error);
    default:
        return refuse_key(given->key, error);
    }
}

ct_status_t ct_import_method(const cotrack_setting_t *method, ct_arena_t *arena,
                             ct_learning_options_t *options, ct_error_t *error)
{
    for (; method && method->key; method++)
        CT_TRY(import_setting(method, arena, options, error));
    return CT_OK;
}
