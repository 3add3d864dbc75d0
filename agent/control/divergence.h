/* Tells whether the state is diverging: it is far larger than anything asked of it, and is still
 * setting records. */
#ifndef CT_DIVERGENCE_H
#define CT_DIVERGENCE_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    int first_ticks; /* In which the state moves. They show how far the probe takes it. */
    double ordinary; /* The largest size that the state has had a reason for. */
    double record, recent;
    int64_t ticks, record_at;
} ct_divergence_t; /* The caller sets `first_ticks`, and the rest to 0. */

/* Each tick: the size of the state, and the size that the reference asks for. */
void ct_divergence_watch(ct_divergence_t *self, double size, double asked);
/* For a new gain, which answers only for the records that are set from now on. */
void ct_divergence_forgive(ct_divergence_t *self);
/* The state is not far larger than what has been asked of it. */
bool ct_divergence_is_asked(const ct_divergence_t *self);
bool ct_divergence_found(const ct_divergence_t *self);

#endif
