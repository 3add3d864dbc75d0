/* The CSV reader: a file in any encoding as lines, in fixed memory, and a line as cells. Quoting
 * follows RFC 4180. What the cells mean, and which lines are data, is left to the caller. */
#ifndef CT_CSV_H
#define CT_CSV_H

#include "status.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct ct_csv ct_csv_t;

/* "-" is standard input. Errors leave it to the caller to name the file. */
ct_status_t ct_csv_open(const char *path, ct_csv_t **out, ct_error_t *error);
void ct_csv_close(ct_csv_t **self);
/* Goes back to the first line. A pipe cannot. */
ct_status_t ct_csv_rewind(ct_csv_t *self, ct_error_t *error);

/* The next line, valid until the next call; NULL at the end. A cell in quotes may hold line ends,
 * where a cell begins after one of `separators`. */
ct_status_t ct_csv_next(ct_csv_t *self, const char *separators, const char **line,
                        ct_error_t *error);
/* The same for a file without quotes that a crash may have damaged. It passes over a line that is
 * too long, holds zero bytes or has no line end, and a read error ends the file. */
const char *ct_csv_next_intact(ct_csv_t *self);
/* From here on a run of zero bytes, such as a power cut leaves, is read as one '?'. */
void ct_csv_allow_zeros(ct_csv_t *self);
/* Whether the last line had a line end. */
bool ct_csv_line_ended(const ct_csv_t *self);
/* Where the last line began, counting from 1. */
int64_t ct_csv_line_number(const ct_csv_t *self);

typedef struct {
    const char *text; /* Not terminated. */
    size_t length;
} ct_cell_t;

/* Takes the next cell as it is written, and moves *line on; false after the last. No separator
 * counts between quotes. A space as `separator` stands for any run of spaces. */
bool ct_cell_next_raw(const char **line, char separator, ct_cell_t *cell);
/* The same for a log, whose remarks may hold inch marks: only a quote that begins a cell counts.
 * Tabs pass for spaces, and the cell comes without the spaces and quotes around it. */
bool ct_cell_next(const char **line, char separator, ct_cell_t *cell);

ct_cell_t ct_cell_of(const char *text);
ct_cell_t ct_cell_trim(ct_cell_t cell, const char *unwanted);
/* Writes the text that a raw cell stands for, with a terminator: cell.length + 1 bytes at most. */
void ct_cell_unquote(char *out, ct_cell_t cell);
/* In any letter case. */
bool ct_cell_is(ct_cell_t cell, const char *word);
/* Empty, or a word for no value, such as NaN. */
bool ct_cell_is_missing(ct_cell_t cell);
/* ',' if it has one, else '.' if it has one, else 0. */
char ct_cell_decimal_mark(ct_cell_t cell);

#endif
