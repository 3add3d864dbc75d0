/* Which rows and columns of a saved table are the series. matrix_csv.c feeds it the lines. */
#ifndef CT_SERIES_READER_H
#define CT_SERIES_READER_H

#include "matrix_rows.h"

typedef struct {
    ct_rows_t *rows;    /* Where the numbers go. Its `series` says which are wanted. */
    const char *header; /* Borrowed: the title that names the time, or else the last. */
    char header_separator;
    char point;
    int width;                       /* The cells of a whole row; 0 before the first. */
    int columns[CT_MAX_MATRIX_SIDE]; /* Those that are read, the time first. */
    int column_count;
    int gaps, first_gap_line;
} ct_series_reader_t; /* Starts as zeros, but for `rows`. */

/* Takes a line from above the numbers. */
void ct_series_see_title(ct_series_reader_t *self, const char *line, char separator);
/* Takes any later line. `labelled`: the first column names the rows. */
ct_status_t ct_series_read_row(ct_series_reader_t *self, const char *line, int line_number,
                               char separator, bool labelled, ct_error_t *error);

#endif
