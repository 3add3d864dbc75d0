/* A recorded log of states and inputs, as people save it, read as a stream of samples
 * (x, u, x+) in memory that does not depend on its length. docs/learn.md has the rules. */
#ifndef CT_RECORDING_H
#define CT_RECORDING_H

#include "status.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct ct_recording ct_recording_t;

typedef struct {
    const char *states, *inputs; /* Column names, set apart by commas; NULL: x1... and u1... */
    const char *time;            /* A column's name, or "none"; NULL: one of the usual names. */
    double period;               /* Between two samples; 0: found from the first rows. */
} ct_recording_options_t;

typedef struct {
    const double *x, *u, *x_next; /* Valid until the next sample. `x` is NULL at the end. */
    bool follows;                 /* `x` is the last sample's `x_next`. */
} ct_recorded_sample_t;

typedef struct {
    int n, m;
    const char *const *names; /* Of the states, the inputs and the time (NULL if there is none). */
    double period;            /* 0 without a time column. */
    int64_t rows, samples;    /* So far. */
    int64_t gaps, holes;      /* Pairs of rows left out: for their times, for a missing value. */
    int64_t first_break;      /* The row that ends the first such pair, or 0. */
} ct_recording_facts_t;

/* Reads as far as the first rows; "-" is standard input. The options' text must outlive the
 * reader. Errors name the row and the column, and leave it to the caller to name the file. */
ct_status_t ct_recording_open(const char *path, const ct_recording_options_t *options,
                              ct_recording_t **out, ct_error_t *error);
void ct_recording_close(ct_recording_t **self);

ct_status_t ct_recording_next(ct_recording_t *self, ct_recorded_sample_t *sample,
                              ct_error_t *error);
const ct_recording_facts_t *ct_recording_facts(const ct_recording_t *self);

#endif
