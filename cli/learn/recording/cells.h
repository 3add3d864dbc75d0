/* The cells of one line of a table. */
#ifndef CT_CELLS_H
#define CT_CELLS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const char *text; /* Not terminated. Without the spaces and quotes around it. */
    size_t length;
} ct_cell_t;

/* Takes the next cell and moves *line on; false after the last. A space as `separator` stands for
 * any run of spaces and tabs. */
bool ct_cell_next(const char **line, char separator, ct_cell_t *cell);

ct_cell_t ct_cell_trim(ct_cell_t cell, const char *unwanted);
/* In any letter case. */
bool ct_cell_is(ct_cell_t cell, const char *word);
/* Empty, or one of the ways in which programs write that there is no value. */
bool ct_cell_is_missing(ct_cell_t cell);

#endif
