/* What a follower drives: a plant simulated from A and B, or one across a socket. Each tick the
 * follower measures, then applies an input. */
#ifndef CT_PLANT_H
#define CT_PLANT_H

#include "status.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef enum {
    CT_READING_NEXT,      /* One step after the last reading, under the last input. */
    CT_READING_AFTER_GAP, /* Sound, but not known to follow the last one. So is the first. */
    CT_READING_NONE,      /* Nothing new at this tick, and no input may be applied. */
    CT_READING_FAILED,    /* The plant is of no more use; the error says why. */
} ct_reading_t;

typedef struct ct_plant ct_plant_t;

/* A kind of plant puts this first in its own struct. */
struct ct_plant {
    /* Writes the measured state, which is finite, unless the reading is NONE or FAILED. */
    ct_reading_t (*measure)(ct_plant_t *self, int64_t tick, double *x, ct_error_t *error);
    /* Applies u from `tick` to the next. Follows a measurement at that tick that gave a state.
     * False, and nothing is applied, if we have been held up since for so long that it is stale. */
    bool (*apply)(ct_plant_t *self, int64_t tick, const double *u);
    /* Optional. Waits for the last input to take effect. Destroying the plant does so too. */
    void (*drain)(ct_plant_t *self);
    void (*destroy)(ct_plant_t *self);
    /* Adds the plant's model to the fingerprint by which a saved state is recognised. */
    uint64_t (*fingerprint)(const ct_plant_t *self, uint64_t key);
    /* A simulated plant's true state and then the inputs on their way, the newest first. A restart
     * may overwrite them. NULL for any other plant. */
    double *state;
    int state_size;
    /* A simulated plant's last reading, without noise or rounding; NULL for any other. */
    const double *exact;
    /* It has yet to answer, or has gone, or has been silent for far longer than a late reply. */
    bool absent;
    /* The last reading may be far from the one before: the plant was away, or moved unwatched. */
    bool displaced;

    /* In real time no reading fails. These tell what went wrong instead. */
    ct_error_t trouble; /* Why it is not being driven now; or empty. */
    int64_t faults;     /* How many replies have held no usable state. */
};

static inline void ct_plant_destroy(ct_plant_t **self)
{
    if (*self)
        (*self)->destroy(*self);
    *self = NULL;
}

#endif
