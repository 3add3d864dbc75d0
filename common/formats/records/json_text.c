#include "json_text.h"

#include "number.h"

#include <stdlib.h>
#include <string.h>

static void print_value(FILE *file, const json_t *json, int depth);

/* For a few characters, this is quicker than fputs. */
static void print_text(FILE *file, const char *text)
{
    while (*text)
        putc_unlocked(*text++, file);
}

static void new_line(FILE *file, int depth)
{
    putc_unlocked('\n', file);
    for (int i = 0; i < 2 * depth; i++)
        putc_unlocked(' ', file);
}

static void print_string(FILE *file, const char *text)
{
    putc_unlocked('"', file);
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        if (*c < ' ') {
            fprintf(file, "\\u%04x", *c);
            continue;
        }
        if (*c == '"' || *c == '\\')
            putc_unlocked('\\', file);
        putc_unlocked(*c, file);
    }
    putc_unlocked('"', file);
}

static void print_real(FILE *file, double value)
{
    char text[CT_NUMBER_SIZE];
    fwrite_unlocked(text, 1, ct_number_format(text, value), file);
    if (!strpbrk(text, ".e"))
        print_text(file, ".0"); /* So that it reads back as a real. */
}

static void print_integer(FILE *file, int64_t value)
{
    char text[CT_NUMBER_SIZE];
    ct_number_format_whole(text, value);
    print_text(file, text);
}

static void print_object(FILE *file, const json_t *json, int depth)
{
    const char *key;
    bool first = true;
    json_t *value;
    putc_unlocked('{', file);
    json_object_foreach ((json_t *)json, key, value) {
        if (!first)
            putc_unlocked(',', file);
        first = false;
        new_line(file, depth + 1);
        print_string(file, key);
        print_text(file, ": ");
        print_value(file, value, depth + 1);
    }
    if (!first)
        new_line(file, depth);
    putc_unlocked('}', file);
}

static void print_array(FILE *file, const json_t *json, int depth)
{
    putc_unlocked('[', file);
    for (size_t i = 0, size = json_array_size(json); i < size; i++) {
        if (i > 0)
            print_text(file, ", ");
        print_value(file, json_array_get(json, i), depth);
    }
    putc_unlocked(']', file);
}

static void print_value(FILE *file, const json_t *json, int depth)
{
    if (json_is_object(json))
        print_object(file, json, depth);
    else if (json_is_array(json))
        print_array(file, json, depth);
    else if (json_is_string(json))
        print_string(file, json_string_value(json));
    else if (json_is_real(json))
        print_real(file, json_real_value(json));
    else if (json_is_integer(json))
        print_integer(file, json_integer_value(json));
    else
        print_text(file, json_is_true(json) ? "true" : json_is_false(json) ? "false" : "null");
}

void ct_json_write(FILE *file, const json_t *json)
{
    print_value(file, json, 0);
    putc_unlocked('\n', file);
}

char *ct_json_print(const json_t *json, size_t *size)
{
    char *text = NULL;
    FILE *file = open_memstream(&text, size);
    if (!file)
        return NULL;
    ct_json_write(file, json);
    bool failed = ferror(file);
    if (fclose(file) != 0 || failed) {
        free(text);
        return NULL;
    }
    return text;
}
