/* Which lines and cells of a saved table are the matrix. */
#include "matrix_text.h"

#include "csv.h"
#include "matrix_rows.h"
#include "number.h"
#include "series_reader.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    char separator; /* A space stands for any run of spaces. */
    char point;
    bool labelled; /* The first column names the rows. */
    int open_rows; /* Those that end in a separator. */
    ct_rows_t rows;
    ct_series_reader_t series; /* If `rows` is one. */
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
static bool is_data(const char *line, char separator)
{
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

/* A series' header may be any line above its numbers, even a comment. */
static void see_title(table_t *self, const char *line)
{
    if (self->rows.series && !self->separator && *line)
        ct_series_see_title(&self->series, line, separator_of(ct_cell_of(line)));
}

static char separator_of_row(const char *first_row)
{
    /* In "1, 2;" the semicolon ends a MATLAB row. */
    ct_cell_t whole = ct_cell_of(first_row), cells = ct_cell_trim(whole, " ;");
    bool matlab = holds(cells, ", ") || holds(cells, ".");
    return separator_of(matlab || !holds(cells, ",") ? cells : whole);
}

/* `first` is the first row, and `rest` the lines after it, or NULL. */
static void survey(table_t *self, const char *first, char *rest)
{
    ct_series_survey_row(&self->series, first, self->separator);
    while (rest) {
        const char *line = strsep(&rest, "\n");
        if (!is_blank_or_comment(line) && *line != '#')
            ct_series_survey_row(&self->series, line, self->separator);
        if (rest)
            rest[-1] = '\n';
    }
}

static ct_status_t read_table(table_t *self, char *text, ct_error_t *error)
{
    bool series = self->rows.series != NULL;
    for (int number = 1; text; number++) {
        char *line = strsep(&text, "\n");
        if (is_blank_or_comment(line) || (series && *line == '#')) {
            see_title(self, line + strspn(line, "#% "));
            continue;
        }
        if (!self->separator) {
            bool header = !self->labelled && heads_labels(line);
            self->labelled |= header;
            char known = (char)(series ? ct_series_separator(&self->series, line) : 0);
            if (header || !is_data(line, (char)(known ? known : separator_of(ct_cell_of(line))))) {
                see_title(self, line);
                continue;
            }
            self->separator = (char)(known ? known : separator_of_row(line));
            if (series && !self->rows.series->columns)
                survey(self, line, text);
        }
        ct_status_t status = series ? ct_series_read_row(&self->series, line, number,
                                                         self->separator, self->labelled, error)
                                    : read_row(self, line, error);
        if (status != CT_OK)
            return CT_FAIL(error, status, "line %d: %s", number, error ? error->text : "");
    }
    return CT_OK;
}

ct_status_t ct_table_parse_csv(ct_arena_t *arena, const char *text, const ct_series_t *series,
                               ct_written_matrix_t *out, ct_error_t *error)
{
    if (text[strspn(text, " \t\n")] == '[' && !(series && series->columns))
        return ct_table_parse(arena, text, series, out, error);
    table_t table = {.rows.series = series};
    table.series.rows = &table.rows;
    char *copy = strdup(text);
    ct_status_t status = copy ? read_table(&table, copy, error) : CT_FAIL_MEMORY(error);
    free(copy);
    if (status == CT_OK && table.rows.rows == 0 && table.series.gaps > 0)
        status = CT_FAIL(error, CT_ERR_INPUT, "every row lacks a value in some column");
    if (status == CT_OK)
        status = ct_rows_finish(&table.rows, arena, false, &out->M, error);
    out->gaps = table.series.gaps;
    out->first_gap_line = table.series.first_gap_line;
    out->text_columns = table.series.text_columns;
    out->first_text_column = table.series.first_text_column;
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
    return ct_table_parse_csv(arena, text, NULL, out, error);
}
