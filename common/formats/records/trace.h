/* A node's CSV trace. Rows gather in memory, and the file only ever gains whole rows. One thread
 * may add while another flushes. No file stays open, so a process can have thousands, and one that
 * is moved, removed or emptied is begun anew. */
#ifndef CT_TRACE_H
#define CT_TRACE_H

#include "row.h"
#include "status.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct ct_trace ct_trace_t;

/* Starts folder/name.csv, for the ticks that are multiples of `every`. With `append`, a trace there
 * is continued: a torn last row goes, and ticks that it has are not added again. One with other
 * columns is set aside. With `every` 0 there is no trace: *out is NULL, which the calls below
 * accept. If only the header could not be written, *out is usable despite the failure. */
ct_status_t ct_trace_open(const char *folder, const char *name, const char *header, int64_t every,
                          bool append, ct_trace_t **out, ct_error_t *error);
/* Flushes, as far as it can. */
void ct_trace_destroy(ct_trace_t **self);

/* Never touches the disk. Returns how many bytes now wait for it. Past 16 MB, rows are lost. */
size_t ct_trace_add(ct_trace_t *self, const ct_row_t *row);
/* The same for folder/name.disturbance.csv, with the columns t, d1, d2... That file begins with its
 * first row, so a node that has none to add leaves none. */
size_t ct_trace_add_disturbance(ct_trace_t *self, const ct_row_t *row);
/* Rows that cannot be written wait for the next flush. Fails too if a row was lost since the last.
 */
ct_status_t ct_trace_flush(ct_trace_t *self, ct_error_t *error);

/* Counts for both files together, since the trace was opened. */
typedef struct {
    int64_t lost, waiting; /* Rows. */
    int64_t rotations;     /* How often a file was found gone or empty, and begun anew. */
} ct_trace_counts_t;

/* Never touches the disk. */
ct_trace_counts_t ct_trace_counts(ct_trace_t *self);
/* Counts the rows that still wait as lost, and forgets them. No flush may be under way. */
void ct_trace_abandon(ct_trace_t *self);

#endif
