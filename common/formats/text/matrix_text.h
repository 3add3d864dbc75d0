/* Matrices, as people type and save them. The text is UTF-8 with \n line ends: see decode.h. */
#ifndef CT_MATRIX_TEXT_H
#define CT_MATRIX_TEXT_H

#include "mat.h"
#include "status.h"

enum {
    CT_MAX_MATRIX_SIDE = 512,
    CT_MAX_SERIES_COLUMNS = 64,      /* That may be chosen. */
    CT_MAX_SERIES_NUMBERS = 2000000, /* Written out in full, they still fit in a scenario. */
};

/* A series is a table with a row for each time. Only its size in all is limited. As CSV it is read
 * like a log: a row that lacks a value and a column of text are left out, its header may be
 * repeated, and the column that the header calls the time is moved to the front. */
typedef struct {
    /* NULL, or the only columns to read, in this order: headings or numbers from 1, ended by NULL.
     */
    const char *const *columns;
} ct_series_t;

typedef struct {
    ct_mat_t M;
    bool flat; /* A plain run of numbers, which the writer may mean as a row or as a column. */
    bool lost_column; /* One column of a table whose every row has an empty cell after it. */
    int gaps, first_gap_line;            /* The rows of a series that were left out. */
    int text_columns, first_text_column; /* And its columns, counted from 1. */
} ct_written_matrix_t;

/* Why such a column is not taken as a diagonal. */
#define CT_LOST_COLUMN                                                                             \
    "every row of the file ends in an empty cell, so a column may be lost; fill it in, or write "  \
    "a diagonal without the separators"

/* Reads a number, MATLAB's [0 1; -1 -0.2] or a list of rows such as [[0, 1], [-1, -0.2]]. Commas
 * and the outer brackets are optional, a line end also ends a row unless it follows a comma or
 * "...", % starts a comment, and a final ' transposes. */
ct_status_t ct_matrix_parse(ct_arena_t *arena, const char *text, ct_written_matrix_t *out,
                            ct_error_t *error);

/* Reads a table whose cells are set apart by commas, semicolons, tabs or spaces. Unless commas
 * set them apart, cells may have decimal commas. Titles and a header above the numbers, a column
 * of row labels under an empty heading, quotes, comments and empty rows are passed over. Text in
 * brackets goes to ct_matrix_parse. Errors name the line. */
ct_status_t ct_matrix_parse_csv(ct_arena_t *arena, const char *text, ct_written_matrix_t *out,
                                ct_error_t *error);

/* The same, from a file in any encoding. Of a MATLAB file it reads the variable that `path` gives,
 * as in plant.mat:Ad; or else the one called `key`, or the only one. Errors also name the file. */
ct_status_t ct_matrix_load(ct_arena_t *arena, const char *path, const char *key,
                           ct_written_matrix_t *out, ct_error_t *error);

/* Those three, for a series, or with NULL for a matrix. */
ct_status_t ct_table_parse(ct_arena_t *arena, const char *text, const ct_series_t *series,
                           ct_written_matrix_t *out, ct_error_t *error);
ct_status_t ct_table_parse_csv(ct_arena_t *arena, const char *text, const ct_series_t *series,
                               ct_written_matrix_t *out, ct_error_t *error);
ct_status_t ct_table_load(ct_arena_t *arena, const char *path, const char *key,
                          const ct_series_t *series, ct_written_matrix_t *out, ct_error_t *error);

/* Whether a file is in one of MATLAB's binary formats. `save -ascii` writes text, under any name.
 */
bool ct_is_mat_file(const char *path);

/* Gives a variable of a MATLAB file as CSV. `variable` may be NULL. */
typedef ct_status_t ct_matrix_reader_t(ct_arena_t *arena, const char *path, const char *variable,
                                       const char *key, char **text, ct_error_t *error);
/* A program that may read MATLAB files calls this once, as it starts. The others refuse them. */
void ct_matrix_read_mat_with(ct_matrix_reader_t *reader);

#endif
