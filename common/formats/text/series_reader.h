/* Which rows and columns of a saved table are the series. matrix_csv.c feeds it the lines. */
#ifndef CT_SERIES_READER_H
#define CT_SERIES_READER_H

#include "matrix_rows.h"

typedef enum { CT_COLUMN_UNKNOWN, CT_COLUMN_TEXT, CT_COLUMN_NUMBERS } ct_column_kind_t;

typedef struct {
    ct_rows_t *rows;    /* Where the numbers go. Its `series` says which are wanted. */
    const char *header; /* Borrowed: the title that names the time, or else the last. */
    char header_separator;
    char point;
    int width;                       /* The cells of a whole row; 0 before the first. */
    int columns[CT_MAX_MATRIX_SIDE]; /* Those that are read, the time first. */
    int column_count;
    ct_column_kind_t kinds[CT_MAX_MATRIX_SIDE];
    int gaps, first_gap_line;
    int text_columns, first_text_column;
} ct_series_reader_t; /* Starts as zeros, but for `rows`. */

/* Takes a line from above the numbers. */
void ct_series_see_title(ct_series_reader_t *self, const char *line, char separator);
/* The header's, if it names the time and the row has it too; or else 0. A row's text may hold any.
 */
char ct_series_separator(const ct_series_reader_t *self, const char *first_row);
/* Takes each later line, before any is read, to find the columns that hold only text. */
void ct_series_survey_row(ct_series_reader_t *self, const char *line, char separator);
/* Takes each of them again. `labelled`: the first column names the rows. */
ct_status_t ct_series_read_row(ct_series_reader_t *self, const char *line, int line_number,
                               char separator, bool labelled, ct_error_t *error);

#endif
