/* Which columns of a log hold the states, the inputs, the time and the run. */
#ifndef CT_COLUMNS_H
#define CT_COLUMNS_H

#include "options.h"
#include "recording.h"
#include "table_lines.h"

typedef struct {
    int index; /* From 0. */
    char name[48];
} ct_column_t;

typedef struct {
    char separator; /* 0: there is no header yet. */
    int count;      /* Of all columns. */
    bool headed;    /* Else the columns have only numbers. */
    bool by_name;   /* Every column asked for has that heading, so a number is a name too. */
    int n, m;
    bool timed;
    bool time_is_guess; /* It counts only if its values prove to be times. */
    bool counts_ticks;  /* The time goes up by 1 a sample, whatever the rows suggest. */
    ct_column_t used[CT_MAX_PLANT_SIZE + 1]; /* The states, the inputs, then the time. */
    bool has_runs;
    ct_column_t run;
} ct_columns_t;

static inline int ct_columns_used(const ct_columns_t *self)
{
    return self->n + self->m + self->timed;
}

typedef enum {
    CT_HEADER_NO,
    CT_HEADER_FAULTY, /* It names some of the columns; the error says what is wrong. */
    CT_HEADER_YES,
} ct_header_t;

/* For a message: "column 2 (x1)", or "column 2" without a header. */
ct_error_t ct_columns_describe(const ct_columns_t *self, int slot);

/* Tries a line as the header. `self` changes only on CT_HEADER_YES. */
ct_header_t ct_columns_find(ct_columns_t *self, const char *line,
                            const ct_recording_options_t *options, ct_error_t *error);

/* Whether the states and inputs are all given by number, so that the log needs no header. */
bool ct_columns_are_numbered(const ct_recording_options_t *options);
/* Tries a line as the first row of a log without a header. */
ct_header_t ct_columns_count(ct_columns_t *self, const char *line, char separator,
                             const ct_recording_options_t *options, ct_error_t *error);

#endif
