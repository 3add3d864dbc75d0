/* A setting is declared once, as a row of a table. The row says what users call it, what it may be,
 * where it is kept and what it means. The scenario's reader and writer, the flags of `cotrack
 * learn` and the test of docs/scenario.md all work from the rows.
 *
 * The method's tables are in options.c, and the rest of a scenario's in spec/scenario_settings.c.
 */
#ifndef CT_SETTING_H
#define CT_SETTING_H

#include "status.h"

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define CT_AUTO (-1)         /* For the settings marked "or auto". */
#define CT_OFF 0             /* For those marked "or off". */
#define CT_FOREVER INT64_MAX /* A tick that never comes. */
#define CT_MAX_TICK 0x1p53   /* Past this a double, and so JSON, skips whole numbers. */

/* How a value is written, and the C type that keeps it. */
typedef enum {
    CT_AS_NUMBER,       /* double */
    CT_AS_WHOLE,        /* int64_t */
    CT_AS_SEED,         /* uint64_t */
    CT_AS_MILLISECONDS, /* int64_t, in nanoseconds */
    CT_AS_SIZE,         /* int; 0 if it is left out */
    CT_AS_CHOICE,       /* An enum: the index among `choices`. */
    CT_AS_SWITCH,       /* bool */

    CT_AS_MATRIX, /* ct_mat_t, as are the next five */
    CT_AS_VECTOR,
    CT_AS_SEMIDEFINITE,  /* A cost's weight; I if it is left out. */
    CT_AS_DEFINITE,      /* The same. */
    CT_AS_LEADER_MATRIX, /* An E, sampled with the leader's `discretize`. */
    CT_AS_MEASURE,       /* Its rows are the CT_N of every setting that is read after it. */
    CT_AS_BOUNDS,        /* ct_bounds_t: a map of `keys`, or a vector for plus or minus that. */

    CT_AS_TEXT, /* const char *, as are the next three */
    CT_AS_PUBLIC_KEY,
    CT_AS_ENDPOINT,
    CT_AS_DIRECTORY, /* Of a plant's command. */
    CT_AS_COMMAND,   /* const char *const * */
    CT_AS_ADDRESS,   /* ct_address_t */
    CT_AS_BIND,      /* The same, with the port of the node's address if it has none. */

    CT_AS_MAP,        /* A struct, described by `keys`. */
    CT_AS_MAP_OR_OFF, /* The same; `off` sets its first key, a whole number, to CT_OFF. */
    CT_AS_CHANGES,    /* An array of such structs, each starting with its tick, in their order. */
    CT_AS_GROUP,      /* No key of its own: its `keys` stand in the same map. */
    CT_AS_SECTION,    /* Read and written by the code of the section that it belongs to. */
} ct_setting_type_t;

/* The values that a number may take. */
typedef struct {
    double min, max;
    bool above_min, below_max; /* The bound itself is excluded. */
    bool or_auto;              /* `auto` reads as CT_AUTO. */
} ct_range_t;

/* A matrix's sides: states, inputs, outputs or the leader's states. They index an array of sizes,
 * in which 0 is a size not yet known. The first matrix that has such a side settles it. */
typedef enum { CT_ANY_SIZE, CT_N, CT_M, CT_P, CT_Q, CT_SIDE_COUNT } ct_side_t;

/* What it means to leave a matrix out. Any other value takes its `initial` unless it is required.
 */
typedef enum {
    CT_ABSENT_IS_ZERO,   /* Kept as no matrix, as is a written 0. */
    CT_ABSENT_IS_FILLED, /* Kept as a matrix of zeros. */
    CT_ABSENT_IS_NONE,   /* Kept as no matrix, which differs from a written 0. */
    CT_ABSENT_IS_ERROR,
} ct_absent_t;

typedef struct ct_setting {
    const char *key; /* NULL ends a table. */
    ct_setting_type_t type;
    size_t offset;  /* In the struct that the table describes. */
    double initial; /* The default of a number, choice or switch. INFINITY is CT_FOREVER. */
    ct_absent_t absent;
    bool is_flag; /* Also `--KEY`, for a command that takes this table. */
    /* The first release's nodes refuse the key, so it is not written while it has its default. */
    bool is_new;
    ct_range_t range;
    const char *out_of_range;   /* If set, `range` holds for a vector's entries; this says why. */
    const char *const *choices; /* Ended by NULL. */
    ct_side_t rows, cols;
    const char *expected;           /* For errors: explains a shape, or what is missing. */
    const struct ct_setting *keys;  /* What it holds. */
    size_t item_size, count_offset; /* Of changes; the count is an int. */
    const char *help;               /* One sentence. The reference page starts with it. */
} ct_setting_t;

/* Parts of a row. */
#define CT_REQUIRED .absent = CT_ABSENT_IS_ERROR
#define CT_OPTIONAL .absent = CT_ABSENT_IS_NONE
#define CT_NEW .is_new = true
#define CT_DEFAULT(value) .initial = (value)
#define CT_DEFAULT_AUTO .initial = CT_AUTO, .range.or_auto = true
#define CT_BETWEEN(least, most) .range.min = (least), .range.max = (most)
#define CT_POSITIVE .range.max = INFINITY, .range.above_min = true
#define CT_NOT_NEGATIVE .range.max = INFINITY
#define CT_FRACTION .range.max = 1, .range.above_min = true, .range.below_max = true
#define CT_TICKS_FROM(first) CT_BETWEEN(first, CT_MAX_TICK)
#define CT_SHAPE(height, width, meaning) .rows = (height), .cols = (width), .expected = (meaning)
#define CT_LENGTH(length, meaning) .rows = (length), .expected = (meaning)
#define CT_GROUP(table) "", CT_AS_GROUP, .keys = (table)

/* Where `base`, a struct that the setting's table describes, keeps the value. */
static inline void *ct_setting_in(const ct_setting_t *self, const void *base)
{
    return (char *)base + self->offset;
}

/* Gives a number, choice or switch its default, and does so for each one in a map. */
void ct_setting_reset(const ct_setting_t *self, void *base);
void ct_settings_reset(const ct_setting_t *table, void *base);

bool ct_range_holds(ct_range_t range, double value);
/* "a number above 0, or `auto`". A maximum as large as CT_MAX_TICK is left unsaid, unless `found`
 * is past it. */
ct_error_t ct_range_describe(ct_range_t range, const char *noun, double found);
/* "a, b or c", from words that NULL ends. */
ct_error_t ct_words_join(const char *const *words, const char *last_separator);

#endif
