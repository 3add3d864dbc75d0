#include "header.h"

#include "number.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    ct_log_lines_t *lines;
    const ct_recording_options_t *options;
    ct_columns_t *columns;
    bool found;          /* The data. */
    bool header_is_full; /* It is no title with empty cells after it. */
    ct_error_t fault;
    char *labelled; /* The line before, if its labels name the columns. Owned. */
    int64_t labelled_number;
} search_t;

/* How many of the first `used` columns hold a cell of some kind in a line. */
static int count_cells(const ct_columns_t *columns, int used, const char *line,
                       bool (*is_kind)(ct_cell_t))
{
    int count = 0;
    ct_cell_t cell;
    for (int index = 0; ct_cell_next(&line, columns->separator, &cell); index++)
        for (int slot = 0; slot < used; slot++)
            count += columns->used[slot].index == index && is_kind(cell);
    return count;
}

/* Whether a line under the header is a row of data, rather than units or a title. */
static bool is_data(const ct_columns_t *columns, const char *line)
{
    return columns->separator &&
           count_cells(columns, ct_columns_used(columns) - columns->time_is_guess, line,
                       ct_cell_is_number) > 0;
}

static void note_fault(search_t *self, const ct_error_t *problem)
{
    self->fault = *problem;
    if (!self->lines->from_matlab)
        ct_error_set(&self->fault, "row %" PRId64 ": %s", self->lines->number, problem->text);
}

/* Whether a line with headings that are numbers is a header, as in `t,1,2` or pandas' `0,1,2`. */
static bool has_numbers_as_names(const search_t *self, const char *line)
{
    ct_columns_t columns;
    if (ct_columns_find(&columns, line, self->options, NULL) != CT_HEADER_YES || !columns.by_name)
        return false;
    double last = 0, value;
    int numbers = 0;
    for (ct_cell_t cell; ct_cell_next(&line, columns.separator, &cell);) {
        if (!ct_number_parse(cell.text, cell.length, '.', &value))
            continue;
        if (numbers++ > 0 && value != last + 1)
            return false;
        last = value;
    }
    return true;
}

/* With columns given by number, the first line with more numbers than words in them is data.
 * A line above it is its header only if it is as wide. */
static bool begins_numbered_data(search_t *self, const char *line)
{
    if (has_numbers_as_names(self, line))
        return false;
    ct_columns_t *header = self->columns, columns;
    for (const char *separator = ";\t|, "; *separator; separator++) {
        ct_error_t problem;
        if (ct_columns_count(&columns, line, *separator, self->options, &problem) !=
            CT_HEADER_YES) {
            if (ct_line_width(line, *separator) > 1 && !*self->fault.text)
                note_fault(self, &problem);
            continue;
        }
        int used = columns.n + columns.m;
        int numbers = count_cells(&columns, used, line, ct_cell_is_number);
        int words = used - numbers - count_cells(&columns, used, line, ct_cell_is_missing);
        if (numbers <= words)
            continue;
        if (header->separator != *separator || header->count < ct_line_width(line, *separator) ||
            header->count > columns.count + (*separator != ' '))
            *header = columns;
        return true;
    }
    return false;
}

/* A title may hold labelled values too, so it takes two such lines in a row. */
static ct_status_t try_labels(search_t *self, const char *line, ct_error_t *error)
{
    ct_labels_t *labels;
    ct_columns_t columns;
    CT_TRY(ct_labels_new(line, &labels, error));
    ct_error_t problem;
    ct_header_t header =
        labels ? ct_columns_find(&columns, ct_labels_header(labels), self->options, &problem)
               : CT_HEADER_NO;
    if (header == CT_HEADER_FAULTY)
        note_fault(self, &problem);
    bool labelled = header == CT_HEADER_YES && is_data(&columns, ct_labels_row(labels, line));
    if (labelled && self->labelled) {
        self->found = true;
        self->lines->labels = labels;
        *self->columns = columns;
        CT_TRY(ct_log_lines_put_back(self->lines, line, self->lines->number, error));
        return ct_log_lines_put_back(self->lines, self->labelled, self->labelled_number, error);
    }
    ct_labels_destroy(&labels);
    free(self->labelled);
    self->labelled = labelled ? strdup(line) : NULL;
    self->labelled_number = self->lines->number;
    return labelled && !self->labelled ? CT_FAIL_MEMORY(error) : CT_OK;
}

/* A title may mention the columns too, so the header is the last such line above the data. */
static void try_header(search_t *self, const char *line)
{
    ct_columns_t columns;
    ct_error_t problem;
    ct_header_t header = ct_columns_find(&columns, line, self->options, &problem);
    if (header == CT_HEADER_FAULTY)
        note_fault(self, &problem);
    if (header != CT_HEADER_YES)
        return;
    bool units_row = ct_columns_are_numbered(self->options) && !columns.by_name &&
                     columns.separator == self->columns->separator &&
                     columns.count == self->columns->count && self->header_is_full;
    if (!units_row) {
        *self->columns = columns;
        self->header_is_full = ct_line_width(line, columns.separator) > 1;
    }
}

static ct_status_t try_line(search_t *self, const char *line, ct_error_t *error)
{
    if (!ct_line_is_comment(line)) {
        bool numbered = ct_columns_are_numbered(self->options) && !self->columns->by_name;
        self->found = numbered ? begins_numbered_data(self, line) : is_data(self->columns, line);
        if (self->found)
            return ct_log_lines_put_back(self->lines, line, self->lines->number, error);
        CT_TRY(try_labels(self, line, error));
    }
    if (!self->found && !self->labelled)
        try_header(self, line);
    return CT_OK;
}

static ct_status_t search(search_t *self, ct_error_t *error)
{
    const char *line = NULL;
    for (int passed = 0; passed < CT_MAX_TITLE_ROWS && !self->found; passed++) {
        CT_TRY(ct_log_lines_next(self->lines, self->columns->separator, &line, error));
        if (!line)
            break;
        if (!ct_line_is_blank(line))
            CT_TRY(try_line(self, line, error));
    }
    if (self->found)
        return CT_OK;
    if (self->columns->separator)
        return CT_FAIL(error, CT_ERR_INPUT, "there are no rows of numbers %s",
                       self->columns->by_name ? "under the header" : "in those columns");
    if (*self->fault.text)
        return CT_FAIL(error, CT_ERR_INPUT, "%s", self->fault.text);
    const ct_recording_options_t *options = self->options;
    return CT_FAIL(error, CT_ERR_INPUT,
                   "no header%s has the columns %s and %s; give their names, or their numbers "
                   "from 1, with --states and --inputs",
                   line ? " in the first 1000 rows" : "",
                   options->states ? options->states : "x1...",
                   options->inputs ? options->inputs : "u1...");
}

ct_status_t ct_header_find(ct_log_lines_t *lines, const ct_recording_options_t *options,
                           ct_columns_t *columns, ct_error_t *error)
{
    search_t self = {.lines = lines, .options = options, .columns = columns};
    ct_status_t status = search(&self, error);
    free(self.labelled);
    return status;
}
