/* A link fault's `replay`: a trace of delays and losses, from a CSV file or written in place. */
#include "sections.h"

#include "number.h"
#include "table_lines.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_ROWS = 5000000 };
/* In numbers held. It keeps the traces within the size of a scenario file when that is written. */
enum { ROW_COST = 6 };
/* A delay this close above a whole number is that number, after a division by the period. */
#define ROUNDING 1e-9

typedef struct {
    double *delays;
    int count, capacity;
} trace_t;

/* A trace that has been read, for the faults that name it again. */
typedef struct {
    const char *file;   /* Or NULL, */
    const void *source; /* and the value that aliases share. */
    ct_mat_t delays;
    int longest;
} memo_t;

typedef struct {
    char separator; /* '\n' in a file with one column. */
    int column;
    bool has_header;
    int blanks; /* Empty rows since the last. They are losses, unless they end the file. */
} layout_t;

static const char *const HEADINGS[] = {"delay", "delay (ticks)", "delay [ticks]", NULL};

static ct_status_t append(trace_t *trace, double delay, ct_error_t *error)
{
    if (trace->count == MAX_ROWS)
        return CT_FAIL(error, CT_ERR_INPUT, "more than the limit of %d rows", MAX_ROWS);
    if (trace->count == trace->capacity) {
        int capacity = 2 * trace->capacity + 1024;
        double *grown = realloc(trace->delays, capacity * sizeof *grown);
        if (!grown)
            return CT_FAIL_MEMORY(error);
        trace->delays = grown;
        trace->capacity = capacity;
    }
    trace->delays[trace->count++] = delay;
    return CT_OK;
}

static bool means_lost(ct_cell_t cell)
{
    static const char *const words[] = {"", "lost", "nan", ".nan", "na", "n/a", "#n/a", "inf"};
    for (int i = 0; i < CT_COUNT(words); i++)
        if (ct_cell_is(cell, words[i]))
            return true;
    return false;
}

static bool parse_number(ct_cell_t cell, double *out)
{
    return ct_number_parse(cell.text, cell.length, ct_cell_decimal_mark(cell) == ',' ? ',' : '.',
                           out);
}

/* A message that comes between two ticks is of use at the later one. */
static ct_status_t append_cell(trace_t *trace, ct_cell_t cell, ct_error_t *error)
{
    if (means_lost(cell))
        return append(trace, NAN, error);
    double delay;
    if (parse_number(cell, &delay) && delay >= 0 && delay - ROUNDING <= CT_MAX_DELAY)
        return append(trace, fabs(ceil(delay - ROUNDING)), error);
    char text[64];
    snprintf(text, sizeof text, "%.*s", (int)cell.length, cell.text);
    return CT_FAIL(error, CT_ERR_INPUT,
                   "expected a delay of 0 to %d ticks, or `lost` or nothing for a loss, not `%.*s`",
                   CT_MAX_DELAY, CT_EXCERPT(text));
}

static ct_status_t read_row(trace_t *trace, const char *line, layout_t *layout, ct_error_t *error)
{
    for (; layout->blanks > 0; layout->blanks--)
        CT_TRY(append(trace, NAN, error));
    /* Some programs leave out empty cells at the end. A short row of words is no such row. */
    ct_cell_t cell = ct_cell_of(""),
              short_row = ct_cell_of(strpbrk(line, "0123456789") ? "" : line);
    for (int i = 0; i <= layout->column; i++)
        if (!ct_cell_next(&line, layout->separator, &cell))
            return append_cell(trace, short_row, error);
    bool is_unit = trace->count == 0 && ct_cell_is(ct_cell_trim(cell, "()[]s"), "tick");
    return is_unit ? CT_OK : append_cell(trace, cell, error);
}

/* A row of a file that has no header. */
static bool is_bare_row(const char *line)
{
    ct_cell_t whole = ct_cell_trim(ct_cell_of(line), " \t\"");
    return !strchr(line, ',') && (means_lost(whole) || ct_cell_is_number(whole));
}

static ct_status_t read_line(trace_t *trace, const char *line, layout_t *layout, ct_error_t *error)
{
    ct_cell_t whole = ct_cell_trim(ct_cell_of(line), " \t\x1a");
    bool has_cells =
        layout->separator == '\n' || (layout->separator != ' ' && strchr(line, layout->separator));
    if (layout->separator == '\n' ? whole.length == 0 : ct_line_is_blank(line)) {
        layout->blanks +=
            has_cells && (layout->has_header || trace->count > 0) && layout->blanks < MAX_ROWS;
        return CT_OK;
    }
    if (ct_line_is_comment(line) || strncmp(whole.text, "sep=", strlen("sep=")) == 0 ||
        ct_line_find_heading(line, layout->separator, HEADINGS) == layout->column)
        return CT_OK;
    if (!layout->has_header && trace->count == 0 && !is_bare_row(line))
        return CT_FAIL(error, CT_ERR_INPUT, "no column is named `delay` in `%.*s`",
                       CT_EXCERPT(whole.text));
    return read_row(trace, line, layout, error);
}

static ct_status_t read_header(ct_csv_t *csv, layout_t *layout, ct_error_t *error)
{
    ct_table_kind_t kind = {(ct_headings_t[]){HEADINGS}, 1, is_bare_row};
    const char *header;
    char separator;
    CT_TRY(ct_csv_find_header(csv, kind, &header, &separator, error));
    *layout = (layout_t){.separator = '\n'}; /* One column needs no header. */
    if (header)
        *layout = (layout_t){.separator = separator,
                             .column = ct_line_find_heading(header, separator, HEADINGS),
                             .has_header = true};
    return CT_OK;
}

/* `*line_number` is set to that of a bad line. */
static ct_status_t read_lines(trace_t *trace, ct_csv_t *csv, int64_t *line_number,
                              ct_error_t *error)
{
    layout_t layout;
    CT_TRY(read_header(csv, &layout, error));
    for (;;) {
        const char *line;
        CT_TRY(ct_csv_next(csv, CT_SEPARATORS, &line, error));
        if (!line)
            return CT_OK;
        ct_status_t status = read_line(trace, line, &layout, error);
        if (status != CT_OK) {
            *line_number = ct_csv_line_number(csv);
            return status;
        }
    }
}

static ct_status_t read_file(trace_t *trace, ct_field_t file)
{
    const char *path;
    CT_TRY(ct_field_path(file, &path));
    ct_csv_t *csv = NULL;
    ct_error_t cause;
    int64_t line = 0;
    ct_status_t status = ct_csv_open(path, &csv, &cause);
    if (status == CT_OK)
        status = read_lines(trace, csv, &line, &cause);
    ct_csv_close(&csv);
    if (status == CT_OK)
        return CT_OK;
    return line ? CT_REFUSE(file, "%s:%lld: %s", path, (long long)line, cause.text)
                : CT_REFUSE(file, "%s: %s", path, cause.text);
}

/* A list, or words in one text, which is how a trace too long for a list is written. */
static ct_status_t read_in_place(trace_t *trace, ct_field_t field)
{
    ct_error_t cause;
    ct_cell_t cell;
    if (ct_field_is(field, CT_VALUE_TEXT)) {
        for (const char *rest = field.value->text; *rest && ct_cell_next(&rest, ' ', &cell);) {
            if (append_cell(trace, cell, &cause) != CT_OK)
                return CT_REFUSE(field, "%s%s", cause.text,
                                 trace->count ? "" : ". For a file, write {file: NAME}");
            rest = rest ? rest : "";
        }
        return CT_OK;
    }
    for (int i = 0; i < field.value->count; i++) {
        ct_field_t item = ct_field_item(&field, i);
        const ct_value_t *value = &field.value->items[i];
        if (!ct_value_is_scalar(value))
            return CT_EXPECTED(item, "a delay in ticks, or `lost`");
        cell = ct_cell_of(value->kind == CT_VALUE_TEXT ? value->text : "");
        if (append_cell(trace, cell, &cause) != CT_OK)
            return CT_REFUSE(item, "%s", cause.text);
    }
    return CT_OK;
}

static int compare_memos(const void *a, const void *b)
{
    const memo_t *left = a, *right = b;
    if (left->file && right->file)
        return strcmp(left->file, right->file);
    uintptr_t first = (uintptr_t)left->source, second = (uintptr_t)right->source;
    return (first > second) - (first < second);
}

static ct_status_t keep(ct_field_t field, const trace_t *trace, memo_t *memo)
{
    ct_reader_t *reader = field.reader;
    if (trace->count == 0)
        return CT_REFUSE(field, "the trace has no rows");
    CT_TRY(ct_field_reserve(field, (int64_t)trace->count * ROW_COST));
    memo->delays = ct_mat_new(&reader->scenario->arena, trace->count, 1);
    memo_t *kept = CT_ARENA_NEW(&reader->scratch, memo_t, 1);
    if (!memo->delays.data || !kept)
        return CT_FAIL_MEMORY(reader->error);
    for (int i = 0; i < trace->count; i++) {
        memo->delays.data[i] = trace->delays[i];
        memo->longest = (int)fmax(memo->longest, trace->delays[i]);
    }
    *kept = *memo;
    return tsearch(kept, &reader->replays, compare_memos) ? CT_OK : CT_FAIL_MEMORY(reader->error);
}

ct_status_t ct_read_replay(ct_field_t field, ct_fault_t *fault)
{
    if (!field.value)
        return CT_OK;
    memo_t memo = {0};
    ct_field_t file = field;
    if (ct_field_is(field, CT_VALUE_MAP)) {
        CT_TRY(ct_field_keys(field, CT_WORDS("file")));
        file = ct_field_at(&field, "file");
        if (!ct_field_is(file, CT_VALUE_TEXT))
            return CT_EXPECTED(file, "the name of a CSV file with a `delay` column");
        memo.file = file.value->text;
    } else if (ct_field_is(field, CT_VALUE_TEXT) || ct_field_is(field, CT_VALUE_LIST)) {
        memo.source = field.value->items;
    } else {
        return CT_EXPECTED(field, "{file: NAME}, or a list such as [0, 2, lost, 1]");
    }

    const memo_t *const *known = tfind(&memo, &field.reader->replays, compare_memos);
    ct_status_t status = CT_OK;
    if (known) {
        memo = **known;
    } else {
        trace_t trace = {0};
        status = memo.file ? read_file(&trace, file) : read_in_place(&trace, field);
        if (status == CT_OK)
            status = keep(field, &trace, &memo);
        free(trace.delays);
    }
    fault->replay = memo.delays;
    fault->replay_max = memo.longest;
    return status;
}
