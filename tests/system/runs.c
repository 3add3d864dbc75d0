#include "runs.h"

#include "state_file.h"

#include <stdlib.h>

chain_t chain_write(const char *head)
{
    chain_t chain = {{free_port(), free_port(), free_port()}};
    scratch_write(CHAIN,
                  TEXT("%s\n"
                       "leader:\n"
                       "  {E: [[0, 0.3], [-0.3, 0]], discretize: 1, F: [-1, 0], v0: [1, 1],\n"
                       "   address: '127.0.0.1:%d'}\n"
                       "defaults:\n"
                       "  C: [1, 0]\n"
                       "  plant: {A: [[0, 1], [-1, -0.2]], B: [0, 1], x0: [2, -2]}\n"
                       "agents:\n"
                       "  a1: {hears: [leader], address: '127.0.0.1:%d'}\n"
                       "  a2: {hears: [a1], address: '127.0.0.1:%d'}\n",
                       head, chain.ports[0], chain.ports[1], chain.ports[2]));
    return chain;
}

static json_t *kept;

static void release_kept(void)
{
    json_decref(kept);
}

static const json_t *keep(json_t *json)
{
    if (!kept) {
        kept = json_array();
        atexit(release_kept);
    }
    json_array_append_new(kept, json);
    return json;
}

const json_t *result_of(const char *folder, const char *name)
{
    json_error_t error;
    json_t *json = json_load_file(scratch_path(TEXT("%s/%s.json", folder, name)), 0, &error);
    cr_assert_not_null(json, "%s", error.text);
    return keep(json);
}

const json_t *state_of(const char *folder, const char *name)
{
    json_t *state;
    ct_state_file_read(scratch_path(folder), name, &state, NULL);
    return keep(state);
}

const json_t *summary_agent(const char *folder, const char *name)
{
    const json_t *entry =
        json_object_get(json_object_get(result_of(folder, "summary"), "agents"), name);
    cr_assert_not_null(entry);
    return entry;
}

ct_mat_t matrix_at(const json_t *entry, const char *key)
{
    ct_mat_t matrix = {0};
    cr_assert(ct_json_to_mat(json_object_get(entry, key), scratch_arena(), &matrix) && matrix.data,
              "there is no %s", key);
    return matrix;
}

int count_events(const json_t *result, const char *kind)
{
    const json_t *events = json_object_get(result, "events");
    int count = 0;
    for (size_t i = 0; i < json_array_size(events); i++)
        count += strcmp(ct_json_text_at(json_array_get(events, i), "kind", ""), kind) == 0;
    return count;
}

int64_t last_tick(const char *folder, const char *name)
{
    char tail[1024] = "";
    FILE *file = fopen(scratch_path(TEXT("%s/%s.csv", folder, name)), "r");
    if (!file)
        return -1;
    if (fseek(file, 1 - (long)sizeof tail, SEEK_END) != 0)
        rewind(file);
    size_t size = fread(tail, 1, sizeof tail - 1, file);
    fclose(file);
    const char *end = memrchr(tail, '\n', size);
    const char *before = end ? memrchr(tail, '\n', (size_t)(end - tail)) : NULL;
    return before ? strtoll(before + 1, NULL, 10) : -1;
}

typedef struct {
    int64_t count, *ticks;
    double *values; /* Of one column. */
} column_t;

static column_t read_column(const char *folder, const char *name, const char *title)
{
    char *text = scratch_read(TEXT("%s/%s.csv", folder, name));
    cr_assert(text && *text && text[strlen(text) - 1] == '\n', "%s.csv ends in a torn row", name);
    size_t lines = 0;
    for (const char *c = text; *c; c++)
        lines += *c == '\n';
    column_t column = {.ticks = CT_ARENA_NEW(scratch_arena(), int64_t, lines),
                       .values = CT_ARENA_NEW(scratch_arena(), double, lines)};
    int width = 0, wanted = -1, phase = -1;
    for (char *header = strsep(&text, "\n"), *cell; (cell = strsep(&header, ",")); width++) {
        wanted = strcmp(cell, title) == 0 ? width : wanted;
        phase = strcmp(cell, "phase") == 0 ? width : phase;
    }
    bool sound = wanted >= 0;
    for (char *row; sound && (row = strsep(&text, "\n")) && text; column.count++) {
        int i = 0;
        int64_t tick = column.ticks[column.count] = strtoll(row, NULL, 10);
        for (char *cell, *end; (cell = strsep(&row, ",")); i++) {
            double value = strtod(cell, &end);
            sound &= i == phase || (end > cell && !*end && isfinite(value));
            if (i == wanted)
                column.values[column.count] = value;
        }
        sound &= i == width && (column.count == 0 || tick > column.ticks[column.count - 1]);
    }
    cr_assert(sound, "%s.csv, row %ld", name, (long)column.count);
    return column;
}

int64_t expect_sound_trace(const char *folder, const char *name)
{
    return read_column(folder, name, "t").count;
}

double trace_error(const char *folder, const char *name, int64_t from)
{
    column_t y = read_column(folder, name, "y1"), yd = read_column(folder, "leader", "yd1");
    double largest = NAN;
    for (int64_t i = 0, j = 0; i < y.count; i++) {
        while (j < yd.count - 1 && yd.ticks[j] < y.ticks[i])
            j++;
        if (y.ticks[i] >= from && yd.ticks[j] == y.ticks[i])
            largest = fmax(largest, fabs(y.values[i] - yd.values[j]));
    }
    return largest;
}

void expect_same_traces(const char *folder, const char *other, int agent_count)
{
    for (int i = 0; i <= agent_count; i++) {
        const char *name = i ? TEXT("a%d", i) : "leader";
        const char *a = scratch_read(TEXT("%s/%s.csv", folder, name));
        const char *b = scratch_read(TEXT("%s/%s.csv", other, name));
        cr_assert(a && b && last_tick(folder, name) > 0 && strcmp(a, b) == 0, "%s.csv differs",
                  name);
    }
}
