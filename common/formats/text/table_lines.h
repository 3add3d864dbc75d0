/* The lines of a table as people save it: titles, a header, comments and rows. */
#ifndef CT_TABLE_LINES_H
#define CT_TABLE_LINES_H

#include "csv.h"

#define CT_SEPARATORS ",;\t|"
enum { CT_MAX_TITLE_ROWS = 1000 };

bool ct_line_is_blank(const char *line);
bool ct_line_is_comment(const char *line);
/* Up to the last cell that is not empty. */
int ct_line_width(const char *line, char separator);
/* With either decimal mark. */
bool ct_cell_is_number(ct_cell_t cell);

/* The names that a column may have, in any letter case, ended by NULL. */
typedef const char *const *ct_headings_t;

/* The first column of a line that has one of the names, or -1. The line may be a comment. */
int ct_line_find_heading(const char *line, char separator, ct_headings_t names);

typedef struct {
    const ct_headings_t *columns; /* Those that a header must name. */
    int count;
    bool (*is_row)(const char *line); /* Beyond doubt, so that no header is sought below it. */
} ct_table_kind_t;

/* Passes over the titles of a file that has just been opened, and returns its header, which is
 * valid until the next line is read. `*separator` is the header's, or '\n' if it has one cell. With
 * no header, they are NULL and 0, and nothing is passed over. */
ct_status_t ct_csv_find_header(ct_csv_t *csv, ct_table_kind_t kind, const char **header,
                               char *separator, ct_error_t *error);

#endif
