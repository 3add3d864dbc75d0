/* Which lines and cells of a saved table are the matrix. */
#include "matrix_text.h"

#include "csv.h"
#include "matrix_rows.h"
#include "number.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    char separator; /* A space stands for any run of spaces. */
    char point;
    bool labelled; /* The first column names the rows. */
    int open_rows; /* Those that end in a separator. */
    ct_rows_t rows;
    /* Of a series. */
    const char *header; /* The line that names the time. */
    int time_column;
    int gaps, first_gap_line;
} table_t;

static bool holds(ct_cell_t text, const char *part)
{
    return memmem(text.text, text.length, part, strlen(part)) != NULL;
}

static bool holds_unquoted(ct_cell_t text, char c)
{
    size_t i = 0;
    for (bool quoted = false; i < text.length && (quoted || text.text[i] != c); i++)
        quoted ^= text.text[i] == '"';
    return i < text.length;
}

/* Apostrophes stay, since they make a heading of '1'. */
static bool next_cell(const char **line, char separator, ct_cell_t *cell)
{
    if (!ct_cell_next_raw(line, separator, cell))
        return false;
    *cell = ct_cell_trim(*cell, " \t\"");
    return true;
}

static bool is_blank_or_comment(const char *line)
{
    const char *first = line + strspn(line, " \t");
    /* #N/A and #REF! are a spreadsheet's failed cells. */
    return *first == '%' || (*first == '#' && !(first[1] >= 'A' && first[1] <= 'Z')) ||
           !line[strspn(line, " \t,;\"\x1a")];
}

/* A comma between digits may be a decimal one, so every other separator comes first. */
static char separator_of(ct_cell_t line)
{
    line = ct_cell_trim(line, " \t");
    for (const char *c = ";\t|"; *c; c++)
        if (holds_unquoted(line, *c) && !holds(line, ",\t"))
            return *c;
    return holds_unquoted(line, ',') ? ',' : ' ';
}

/* Whether a line is a row of the matrix, perhaps a faulty one, rather than a title or header. */
static bool is_data(const char *line)
{
    char separator = separator_of(ct_cell_of(line));
    int numbers = 0, words = 0;
    for (ct_cell_t cell; next_cell(&line, separator, &cell);) {
        double value = 0;
        if (ct_number_parse(cell.text, cell.length, ct_cell_decimal_mark(cell), &value) ||
            strstr(ct_number_problem(cell.text, cell.length), "finite"))
            numbers++;
        else if (cell.length > 0 && numbers + words == 0 && strchr("+-.#0123456789", *cell.text))
            return true;
        else
            words += cell.length > 0;
    }
    return numbers > 0 && (separator != ' ' || numbers > words);
}

/* pandas and R head a column of row labels with an empty cell. */
static bool heads_labels(const char *line)
{
    char separator = separator_of(ct_cell_of(line));
    if (separator == ' ' && *line == '\t')
        separator = '\t';
    ct_cell_t cell;
    if (!next_cell(&line, separator, &cell) || cell.length > 0 || !line)
        return false;
    for (int column = 0; next_cell(&line, separator, &cell); column++) {
        double value = 0;
        if (ct_number_parse(cell.text, cell.length, '.', &value) && value != column)
            return false;
    }
    return true;
}

/* Whether a line above the numbers names the time, and in which column. */
static void look_for_time(table_t *self, const char *header)
{
    static const char *const names[] = {"tick", "ticks", "t", "time"}; /* The likeliest first. */
    char separator = separator_of(ct_cell_of(header));
    for (int i = 0; i < CT_COUNT(names) && !self->header; i++) {
        const char *line = header;
        ct_cell_t cell;
        for (int column = 0; !self->header && next_cell(&line, separator, &cell); column++) {
            if (ct_cell_is(cell, names[i])) {
                self->header = header;
                self->time_column = column - (self->labelled && separator != ' ');
            }
        }
    }
}

static void put_time_first(ct_mat_t M, int column)
{
    for (int i = 0; column > 0 && column < M.cols && i < M.rows; i++) {
        double time = CT_AT(M, i, column);
        for (int j = column; j > 0; j--)
            CT_AT(M, i, j) = CT_AT(M, i, j - 1);
        CT_AT(M, i, 0) = time;
    }
}

/* Empty cells at the end of a line count only if the rows above are longer. */
static bool lacks_a_value(const table_t *self, const char *line)
{
    int values = -self->labelled;
    bool hole = false;
    for (ct_cell_t cell; next_cell(&line, self->separator, &cell);) {
        if (cell.length == 0)
            hole = true;
        else if (hole || ct_cell_is_missing(cell))
            return true;
        else
            values++;
    }
    return values < self->rows.cols;
}

static bool series_passes_over(table_t *self, const char *line, int number)
{
    if (self->header && strcmp(line, self->header) == 0)
        return true;
    if (!lacks_a_value(self, line))
        return false;
    if (self->gaps++ == 0)
        self->first_gap_line = number;
    return true;
}

static ct_status_t read_row(table_t *self, char *text, ct_error_t *error)
{
    bool open = false;
    for (char *end = strchr(text, '\0'); end > text && strchr(" \t,;", end[-1]); *end = '\0')
        open |= *--end != ' ';
    self->open_rows += open;
    const char *line = text;
    ct_cell_t cell;
    if (self->labelled)
        next_cell(&line, self->separator, &cell);
    while (next_cell(&line, self->separator, &cell)) {
        /* The first decimal mark sets the file's, so 1.234 beside 0,5 is refused, not guessed. */
        if (!self->point)
            self->point = ct_cell_decimal_mark(cell);
        CT_TRY(ct_rows_add(&self->rows, cell.text, cell.length, self->point, error));
    }
    return ct_rows_end(&self->rows, error);
}

static ct_status_t read_table(table_t *self, char *text, ct_error_t *error)
{
    bool series = self->rows.kind == CT_TABLE_SERIES;
    for (int number = 1; text; number++) {
        char *line = strsep(&text, "\n");
        if (is_blank_or_comment(line) || (series && *line == '#'))
            continue;
        if (!self->separator) {
            bool header = !self->labelled && heads_labels(line);
            self->labelled |= header;
            if (header || !is_data(line)) {
                if (series)
                    look_for_time(self, line);
                continue;
            }
            /* In "1, 2;" the semicolon ends a MATLAB row. */
            ct_cell_t whole = ct_cell_of(line), cells = ct_cell_trim(whole, " ;");
            bool matlab = holds(cells, ", ") || holds(cells, ".");
            self->separator = separator_of(matlab || !holds(cells, ",") ? cells : whole);
        }
        if (series && series_passes_over(self, line, number))
            continue;
        ct_status_t status = read_row(self, line, error);
        if (status != CT_OK)
            return CT_FAIL(error, status, "line %d: %s", number, error ? error->text : "");
    }
    return CT_OK;
}

ct_status_t ct_table_parse_csv(ct_arena_t *arena, const char *text, ct_table_kind_t kind,
                               ct_written_matrix_t *out, ct_error_t *error)
{
    if (text[strspn(text, " \t\n")] == '[')
        return ct_table_parse(arena, text, kind, out, error);
    table_t table = {.rows.kind = kind};
    char *copy = strdup(text);
    ct_status_t status = copy ? read_table(&table, copy, error) : CT_FAIL_MEMORY(error);
    free(copy);
    if (status == CT_OK)
        status = ct_rows_finish(&table.rows, arena, false, &out->M, error);
    if (status == CT_OK)
        put_time_first(out->M, table.time_column);
    out->gaps = table.gaps;
    out->first_gap_line = table.first_gap_line;
    /* NumPy saves any vector as a column. */
    out->flat = table.rows.rows == 1 || table.rows.cols == 1;
    out->lost_column =
        table.rows.cols == 1 && table.rows.rows > 1 && table.open_rows == table.rows.rows;
    ct_rows_release(&table.rows);
    return status;
}

ct_status_t ct_matrix_parse_csv(ct_arena_t *arena, const char *text, ct_written_matrix_t *out,
                                ct_error_t *error)
{
    return ct_table_parse_csv(arena, text, CT_TABLE_MATRIX, out, error);
}
