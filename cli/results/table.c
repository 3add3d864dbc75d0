#include "table.h"

#include "json_values.h"
#include "summary.h"

#include <math.h>
#include <string.h>

enum {
    MAX_ROWS = 20,
    ROWS_OF_A_FLEET = 10,
    MAX_MESSAGES = 10,
    MAX_NAMES = 5,        /* In front of one message. */
    MAX_GAIN_ENTRIES = 4, /* More would not fit a terminal's line. */
    COLUMNS = 7,
    CELL_SIZE = 96,
};

typedef char row_t[COLUMNS][CELL_SIZE];

/* As MATLAB reads it; or only the size, of a large one. */
static void format_gain(char *cell, const json_t *gain)
{
    size_t rows = json_array_size(gain), cols = json_array_size(json_array_get(gain, 0));
    if (rows * cols == 0 || rows * cols > MAX_GAIN_ENTRIES) {
        snprintf(cell, CELL_SIZE, rows > 0 ? "%zu x %zu" : "-", rows, cols);
        return;
    }
    for (size_t i = 0; i < rows * cols; i++) {
        double value = json_number_value(json_array_get(json_array_get(gain, i / cols), i % cols));
        cell += sprintf(cell, "%s%.6g", i == 0 ? "[" : i % cols ? " " : "; ", value);
    }
    sprintf(cell, "]");
}

static void format_row(row_t row, const ct_ranked_t *agent)
{
    const json_t *entry = agent->entry;
    long long samples = ct_json_integer_at(entry, "samples", -1);
    bool learned = json_is_array(json_object_get(entry, "K"));
    snprintf(row[0], CELL_SIZE, "%s", agent->name);
    snprintf(row[1], CELL_SIZE, "%s", ct_json_text_at(entry, "status", ""));
    snprintf(row[2], CELL_SIZE, samples < 0 ? "-" : "%lld", samples);
    snprintf(row[3], CELL_SIZE, learned ? "%lld + %lld" : "-",
             (long long)ct_json_integer_at(entry, "stabilizing_iterations", 0),
             (long long)ct_json_integer_at(entry, "improving_iterations", 0));
    snprintf(row[4], CELL_SIZE, isnan(agent->final_error) ? "-" : "%.1e", agent->final_error);
    format_gain(row[5], json_object_get(entry, "K"));
    format_gain(row[6], json_object_get(entry, "T"));
}

static void print_rows(FILE *file, const ct_ranked_t *agents, int count)
{
    row_t rows[1 + MAX_ROWS] = {
        {"agent", "status", "samples", "iterations", "final error", "K", "T"}};
    int widths[COLUMNS] = {0};
    for (int i = 0; i < count; i++)
        format_row(rows[1 + i], &agents[i]);
    for (int i = 0; i <= count; i++)
        for (int j = 0; j < COLUMNS - 1; j++)
            if ((int)strlen(rows[i][j]) > widths[j])
                widths[j] = (int)strlen(rows[i][j]);
    for (int i = 0; i <= count; i++)
        for (int j = 0; j < COLUMNS; j++)
            fprintf(file, "%-*s%s", widths[j], rows[i][j], j < COLUMNS - 1 ? "  " : "\n");
}

/* A message comes from a file, and must not be able to drive the terminal. */
static void print_message(FILE *file, const char *text)
{
    for (; *text; text++)
        fputc((unsigned char)*text < ' ' || *text == '\x7f' ? ' ' : *text, file);
    fputc('\n', file);
}

static const char *message_of(const ct_ranked_t *agent)
{
    return ct_json_text_at(agent->entry, "message", "");
}

/* Each message once, after the agents that share it. `said` starts all false. */
static void print_messages(FILE *file, const ct_ranked_t *agents, int count, bool *said)
{
    int lines = 0, unsaid = 0;
    for (int i = 0; i < count; i++) {
        const char *message = message_of(&agents[i]);
        if (said[i] || !*message)
            continue;
        if (lines++ >= MAX_MESSAGES) {
            unsaid++;
            continue;
        }
        int sharing = 0;
        for (int j = i; j < count; j++) {
            if (strcmp(message_of(&agents[j]), message) != 0)
                continue;
            said[j] = true;
            if (sharing++ < MAX_NAMES)
                fprintf(file, "%s%s", j > i ? ", " : "", agents[j].name);
        }
        fprintf(file, sharing > MAX_NAMES ? " and %d more: " : ": ", sharing - MAX_NAMES);
        print_message(file, message);
    }
    if (unsaid)
        fprintf(file, "summary.json has the messages of %d more.\n", unsaid);
}

static void print_verdict(FILE *file, const json_t *summary, const ct_ranked_t *agents, int count)
{
    int tracking = 0;
    for (int i = 0; i < count; i++)
        tracking += strcmp(ct_json_text_at(agents[i].entry, "status", ""), "tracking") == 0;
    long long ticks = ct_json_integer_at(summary, "ticks", 0);
    fprintf(file, "%d of %d agent%s tracking after %lld tick%s%s.\n", tracking, count,
            count == 1 ? "" : "s", ticks, ticks == 1 ? "" : "s",
            json_is_true(json_object_get(summary, "stopped")) ? ", when the run was stopped" : "");
    const char *message = ct_json_text_at(summary, "message", "");
    if (*message)
        fprintf(file, "The run failed (%s).\n", message);
}

ct_status_t ct_table_print(FILE *file, const ct_scenario_t *scenario, const json_t *summary,
                           ct_error_t *error)
{
    ct_arena_t arena = {0};
    int count = scenario->node_count - 1, shown = count <= MAX_ROWS ? count : ROWS_OF_A_FLEET;
    ct_ranked_t *agents = ct_summary_rank(&arena, scenario, summary);
    bool *said = CT_ARENA_NEW(&arena, bool, count);
    if (arena.failed) {
        ct_arena_release(&arena);
        return CT_FAIL_MEMORY(error);
    }
    if (shown == count)
        ct_ranked_restore_order(agents, count);
    print_rows(file, agents, shown);
    if (shown < count)
        fprintf(file, "... and %d more, none of them worse\n", count - shown);
    fputc('\n', file);
    const char *message = ct_json_text_at(json_object_get(summary, "leader"), "message", "");
    if (*message) {
        fputs("leader: ", file);
        print_message(file, message);
    }
    print_messages(file, agents, count, said);
    print_verdict(file, summary, agents, count);
    ct_arena_release(&arena);
    return CT_OK;
}
