#include "series_reader.h"

#include "number.h"
#include "table_lines.h"

#include <string.h>

enum { NO_COLUMN = -1 };

/* Keeps the cells that fit, and returns their number up to the last that is not empty. */
static int split(ct_cell_t cells[CT_MAX_MATRIX_SIDE], const char *line, char separator)
{
    int width = 0;
    for (int i = 0; i < CT_MAX_MATRIX_SIDE && ct_cell_next(&line, separator, &cells[i]); i++)
        width = cells[i].length > 0 ? i + 1 : width;
    return width;
}

static int find_heading(const ct_series_reader_t *self, const char *name)
{
    const char *line = self->header;
    ct_cell_t cell;
    for (int column = 0; line && ct_cell_next(&line, self->header_separator, &cell); column++)
        if (ct_cell_is(cell, name))
            return column;
    return NO_COLUMN;
}

static int find_chosen(const ct_series_reader_t *self, const char *name)
{
    uint64_t number = 0;
    if (!ct_number_parse_whole(name, strlen(name), &number))
        return find_heading(self, name);
    return number <= CT_MAX_MATRIX_SIDE ? (int)number - 1 : NO_COLUMN;
}

static int find_time(const ct_series_reader_t *self)
{
    static const char *const names[] = {"tick", "ticks", "t", "time"}; /* The likeliest first. */
    const char *const *chosen = self->rows->series->columns;
    int column = chosen ? find_heading(self, chosen[0]) : NO_COLUMN;
    for (int i = 0; i < CT_COUNT(names) && column == NO_COLUMN; i++)
        column = find_heading(self, names[i]);
    return column;
}

/* The header is the first title to name the time, since a row of units may do so too. But words
 * between spaces may be prose, and yield to a later title of another length that names it. */
void ct_series_see_title(ct_series_reader_t *self, const char *line, char separator)
{
    ct_series_reader_t next = {.rows = self->rows, .header = line, .header_separator = separator};
    if (find_time(self) == NO_COLUMN ||
        (self->header_separator == ' ' && find_time(&next) != NO_COLUMN &&
         (separator != ' ' || ct_line_width(line, ' ') != ct_line_width(self->header, ' '))))
        *self = next;
}

char ct_series_separator(const ct_series_reader_t *self, const char *first_row)
{
    bool shared = self->header_separator != ' ' && find_time(self) != NO_COLUMN &&
                  ct_line_width(first_row, self->header_separator) > 1;
    return (char)(shared ? self->header_separator : 0);
}

/* From the header if there is one, since the first row may lack its last value. */
static void find_width(ct_series_reader_t *self, const char *first_row, char separator)
{
    self->width = ct_line_width(first_row, separator);
    int headings = self->header ? ct_line_width(self->header, self->header_separator) : 0;
    if (self->header_separator == ' ' && (separator != ' ' || headings != self->width))
        self->header = NULL; /* Its words are not the columns. */
    else if (find_time(self) != NO_COLUMN && headings > 1)
        self->width = headings;
    if (self->width > CT_MAX_MATRIX_SIDE)
        self->width = CT_MAX_MATRIX_SIDE;
}

/* A faulty number, such as `1O` or `3 m`, is no text. A date or a time of day is. */
static bool is_text(ct_cell_t cell)
{
    int marks = 0;
    for (size_t i = 1; i < cell.length; i++)
        marks += strchr(":/-", cell.text[i]) != NULL;
    return !ct_cell_is_missing(cell) && (marks >= 2 || !strchr("+-.#0123456789", *cell.text));
}

void ct_series_survey_row(ct_series_reader_t *self, const char *line, char separator)
{
    if (self->header && strcmp(line, self->header) == 0)
        return;
    ct_cell_t cell;
    for (int i = 0; i < CT_MAX_MATRIX_SIDE && ct_cell_next(&line, separator, &cell); i++)
        if (self->kinds[i] == CT_COLUMN_NUMBERS || ct_cell_is_number(cell))
            self->kinds[i] = CT_COLUMN_NUMBERS;
        else if (is_text(cell))
            self->kinds[i] = CT_COLUMN_TEXT;
}

static void choose_all_but_text(ct_series_reader_t *self, bool labelled)
{
    int time = find_time(self);
    time = self->columns[self->column_count++] = time < 0 || time >= self->width ? labelled : time;
    for (int column = labelled; column < self->width; column++) {
        if (column == time)
            continue;
        if (self->kinds[column] != CT_COLUMN_TEXT)
            self->columns[self->column_count++] = column;
        else if (self->text_columns++ == 0)
            self->first_text_column = column + 1;
    }
}

static ct_status_t choose_columns(ct_series_reader_t *self, bool labelled, ct_error_t *error)
{
    const char *const *chosen = self->rows->series->columns;
    if (!chosen) {
        choose_all_but_text(self, labelled);
        return CT_OK;
    }
    for (; *chosen; chosen++) {
        int column = self->columns[self->column_count++] = find_chosen(self, *chosen);
        if (column == NO_COLUMN || column >= self->width)
            return CT_FAIL(error, CT_ERR_INPUT, "the table has no column `%.60s`", *chosen);
    }
    return CT_OK;
}

static bool lacks_a_value(const ct_series_reader_t *self, const ct_cell_t *cells, int width)
{
    for (int i = 0; i < self->column_count; i++)
        if (self->columns[i] >= width || ct_cell_is_missing(cells[self->columns[i]]))
            return true;
    return false;
}

ct_status_t ct_series_read_row(ct_series_reader_t *self, const char *line, int line_number,
                               char separator, bool labelled, ct_error_t *error)
{
    if (self->header && strcmp(line, self->header) == 0)
        return CT_OK;
    ct_cell_t cells[CT_MAX_MATRIX_SIDE];
    if (self->width == 0) {
        find_width(self, line, separator);
        CT_TRY(choose_columns(self, labelled, error));
    }
    int width = split(cells, line, separator);
    if (width > self->width)
        return CT_FAIL(error, CT_ERR_INPUT, "it has %d cells, but the table has %d columns", width,
                       self->width);
    if (lacks_a_value(self, cells, width)) {
        if (self->gaps++ == 0)
            self->first_gap_line = line_number;
        return CT_OK;
    }
    for (int i = 0; i < self->column_count; i++) {
        ct_cell_t cell = cells[self->columns[i]];
        if (!self->point)
            self->point = ct_cell_decimal_mark(cell);
        CT_TRY(ct_rows_add(self->rows, cell.text, cell.length, self->point, error));
    }
    return ct_rows_end(self->rows, error);
}
