#include "log_lines.h"

#include "columns.h"
#include "matfile.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

ct_status_t ct_log_lines_open(ct_log_lines_t *self, const char *path,
                              const ct_recording_options_t *options, ct_error_t *error)
{
    self->from_matlab = strcmp(path, "-") != 0 && ct_is_mat_file(path);
    return self->from_matlab
               ? ct_matfile_open_log(path, options->states, options->inputs, &self->csv, error)
               : ct_csv_open(path, &self->csv, error);
}

void ct_log_lines_close(ct_log_lines_t *self)
{
    ct_csv_close(&self->csv);
    ct_labels_destroy(&self->labels);
    while (self->held_count > 0)
        free(self->held[--self->held_count].text);
    free(self->taken);
    self->taken = NULL;
}

ct_status_t ct_log_lines_next(ct_log_lines_t *self, char separator, const char **line,
                              ct_error_t *error)
{
    if (self->held_count > 0) {
        free(self->taken);
        *line = self->taken = self->held[--self->held_count].text;
        self->number = self->held[self->held_count].number;
    } else {
        char own[] = {separator, '\0'};
        CT_TRY(ct_csv_next(self->csv, separator ? own : CT_SEPARATORS, line, error));
        self->number = ct_csv_line_number(self->csv) - self->from_matlab;
    }
    if (self->labels && *line && !ct_line_is_blank(*line) && !ct_line_is_comment(*line))
        *line = ct_labels_row(self->labels, *line);
    return CT_OK;
}

ct_status_t ct_log_lines_put_back(ct_log_lines_t *self, const char *line, int64_t number,
                                  ct_error_t *error)
{
    assert(self->held_count < CT_COUNT(self->held));
    char *copy = strdup(line);
    if (!copy)
        return CT_FAIL_MEMORY(error);
    self->held[self->held_count].text = copy;
    self->held[self->held_count++].number = number;
    return CT_OK;
}
