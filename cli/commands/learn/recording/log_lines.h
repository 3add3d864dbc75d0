/* A log file as lines of cells. Labelled values, as in `x1:0.5, u1:2`, and the variables of a
 * MATLAB file come out as plain cells. */
#ifndef CT_LOG_LINES_H
#define CT_LOG_LINES_H

#include "labels.h"
#include "recording.h"
#include "table_lines.h"

typedef struct {
    ct_csv_t *csv;
    bool from_matlab;    /* So that the header is row 0, and the rest are numbered as there. */
    int64_t number;      /* Of the last line. */
    ct_labels_t *labels; /* Owned; NULL unless the values are labelled. */
    /* Lines that were put back, the next one last. They are owned, as is the one last taken. */
    struct {
        char *text;
        int64_t number;
    } held[2];
    int held_count;
    char *taken;
} ct_log_lines_t; /* Start with zeros. */

ct_status_t ct_log_lines_open(ct_log_lines_t *self, const char *path,
                              const ct_recording_options_t *options, ct_error_t *error);
void ct_log_lines_close(ct_log_lines_t *self);

/* The next line, valid until the next call; NULL at the end. `separator` is 0 while unknown. */
ct_status_t ct_log_lines_next(ct_log_lines_t *self, char separator, const char **line,
                              ct_error_t *error);
/* Makes a copy of `line` the next one. There is room for two. */
ct_status_t ct_log_lines_put_back(ct_log_lines_t *self, const char *line, int64_t number,
                                  ct_error_t *error);

#endif
