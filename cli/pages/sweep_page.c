#include "sweep_page.h"

#include "csv.h"
#include "folder.h"
#include "json_values.h"
#include "number.h"
#include "page.h"

#include <math.h>
#include <string.h>

/* The columns after the varied keys. */
enum {
    SEED,
    AGENT,
    STATUS,
    FINAL_ERROR,
    SETTLING_TICK,
    GAIN_ERROR,
    MESSAGE,
    ON_REFERENCE,
    RMS_ERROR,
    PEAK_ERROR,
    USABLE,
    RELEARNED,
    LIMIT_VIOLATIONS,
    HOPS,
    MESSAGES,
    BYTES,
    LATER_COLUMNS
};

/* Returns how many cells the line has, and stores the text of `room` at most, in `arena`. */
static int split(const char *line, char **cells, int room, ct_arena_t *arena)
{
    int count = 0;
    for (ct_cell_t cell; ct_cell_next_raw(&line, ',', &cell); count++)
        if (count < room && (cells[count] = CT_ARENA_NEW(arena, char, cell.length + 1)))
            ct_cell_unquote(cells[count], cell);
    return count;
}

/* The text of a cell, without the apostrophe that keeps a spreadsheet from running it. */
static json_t *text_of(const char *cell)
{
    return ct_json_text(cell + (cell[0] == '\'' && cell[1] && strchr("=+-@", cell[1])));
}

static json_t *list_of(char *const *cells, int count)
{
    json_t *list = json_array();
    for (int i = 0; i < count; i++)
        json_array_append_new(list, text_of(cells[i]));
    return list;
}

/* NaN for a cell that is empty, or that the file lacks. */
static double number_of(const char *cell)
{
    double value;
    return cell && ct_number_parse(cell, strlen(cell), '.', &value) ? value : NAN;
}

/* Keeps the larger of the run's value and the cell's. With `needs_all`, one empty cell leaves the
 * run without a value. */
static void take_worst(json_t *run, const char *key, const char *cell, bool needs_all)
{
    double value = number_of(cell);
    if (needs_all && json_is_null(json_object_get(run, key)))
        return;
    if (!isnan(value))
        json_object_set_new(run, key, json_real(fmax(value, ct_json_number_at(run, key, NAN))));
    else if (needs_all)
        json_object_set_new(run, key, json_null());
}

static void take_sum(json_t *run, const char *key, const char *cell)
{
    double value = number_of(cell);
    if (!isnan(value))
        json_object_set_new(run, key, json_real(value + ct_json_number_at(run, key, 0)));
}

/* run[key] maps a number of hops to the worst value among the agents that far from the leader. */
static void take_by_hops(json_t *run, const char *key, const char *hops, const char *cell)
{
    double value = number_of(cell);
    if (isnan(value) || isnan(number_of(hops)))
        return;
    if (!json_object_get(run, key))
        json_object_set_new(run, key, json_object());
    json_t *worst = json_object_get(run, key);
    json_object_set_new(worst, hops,
                        ct_page_number(fmax(value, ct_json_number_at(worst, hops, NAN))));
}

static void count_up(json_t *run, const char *key)
{
    json_integer_set(json_object_get(run, key), ct_json_integer_at(run, key, 0) + 1);
}

static void take_agent(json_t *run, char *const *cells)
{
    count_up(run, "agents");
    take_sum(run, "messages", cells[MESSAGES]);
    take_sum(run, "bytes", cells[BYTES]);
    if (strcmp(cells[STATUS], "crashed") == 0)
        return;
    if (strcmp(cells[STATUS], "tracking") != 0) {
        if (ct_json_integer_at(run, "failed", 0) == 0)
            json_object_set_new(run, "message", text_of(cells[MESSAGE]));
        count_up(run, "failed");
    } else if (cells[ON_REFERENCE] && strcmp(cells[ON_REFERENCE], "false") == 0) {
        json_object_set_new(run, "off_reference", json_true());
    }
    take_worst(run, "rms_error", cells[RMS_ERROR], false);
    take_worst(run, "peak_error", cells[PEAK_ERROR], false);
    take_worst(run, "final_error", cells[FINAL_ERROR], false);
    take_worst(run, "settling_tick", cells[SETTLING_TICK], true);
    take_worst(run, "gain_error", cells[GAIN_ERROR], false);
    take_by_hops(run, "rms_by_hops", cells[HOPS], cells[RMS_ERROR]);
    take_by_hops(run, "peak_by_hops", cells[HOPS], cells[PEAK_ERROR]);
}

/* Fills `data` with the keys, and with each run: its worst errors, and its total traffic. */
static ct_status_t read_runs(json_t *data, ct_csv_t *csv, int key_count, ct_arena_t *arena,
                             ct_error_t *error)
{
    int columns = 1 + key_count + LATER_COLUMNS;
    char **cells = CT_ARENA_NEW(arena, char *, columns);
    json_t *runs = json_array(), *run = NULL;
    if (json_object_set_new(data, "runs", runs) != 0 || !cells)
        return CT_FAIL_MEMORY(error);
    char **later = cells + 1 + key_count;
    const char *run_name = NULL, *line;
    for (long row = 1;; row++) {
        CT_TRY(ct_csv_next(csv, ",", &line, error));
        if (!line && row > 1)
            return CT_OK;
        int count = split(line ? line : "", cells, columns, arena);
        if (arena->failed)
            return CT_FAIL_MEMORY(error);
        if (row == 1 && count > 1 + key_count + MESSAGE && count < columns) /* An older file. */
            columns = count;
        if (count != columns)
            return CT_FAIL(error, CT_ERR_INPUT, "row %ld has %d cells, not %d", row, count,
                           columns);
        if (row == 1) {
            if (json_object_set_new(data, "keys", list_of(cells + 1, key_count)) != 0)
                return CT_FAIL_MEMORY(error);
            continue;
        }
        if (!run_name || strcmp(run_name, cells[0]) != 0) {
            run_name = cells[0];
            run = json_pack("{so so si si}", "values", list_of(cells + 1, key_count), "seed",
                            text_of(later[SEED]), "agents", 0, "failed", 0);
            if (json_array_append_new(runs, run) != 0)
                return CT_FAIL_MEMORY(error);
        }
        take_agent(run, later);
    }
}

ct_status_t ct_sweep_page_write(const char *folder, const char *title, int key_count,
                                ct_error_t *error)
{
    ct_path_t path = ct_folder_path(folder, "sweep", ".csv");
    ct_arena_t arena = {0};
    json_t *data = json_object();
    ct_csv_t *csv;
    ct_status_t status = ct_csv_open(path.text, &csv, error);
    if (status == CT_OK)
        status = read_runs(data, csv, key_count, &arena, error);
    if (status == CT_OK)
        status = ct_page_save(folder, "report", ct_sweep_html, title && *title ? title : "Sweep",
                              data, error);
    else if (error)
        ct_error_set(error, "%s: %s", path.text, error->text);
    ct_csv_close(&csv);
    json_decref(data);
    ct_arena_release(&arena);
    return status;
}
