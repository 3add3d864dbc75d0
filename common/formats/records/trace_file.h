/* A trace on the disk: a header and whole rows, whatever happens to the file between writes. */
#ifndef CT_TRACE_FILE_H
#define CT_TRACE_FILE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* If the file begins with `header`: cuts off a torn or zero-filled end, gives the tick of the last
 * row, or -1, and returns true. */
bool ct_trace_file_take_up(const char *path, const char *header, int64_t *last_tick);

typedef struct {
    size_t size; /* Of the rows that are now in the file. */
    bool began;  /* They are the first in it. */
    int cause;   /* Why not all are: an errno, EEXIST for a file with another header. Or 0. */
} ct_appended_t;

/* Adds as many whole rows as fit. A file that is missing or empty gets the header first. */
ct_appended_t ct_trace_file_append(const char *path, const char *header, const char *rows,
                                   size_t size);

#endif
