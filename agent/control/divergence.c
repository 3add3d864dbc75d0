#include "divergence.h"

/* A record in the last of this many parts of the run is recent. */
enum { LAST_PARTS = 10 };

static const double FAR = 100;
/* A record must beat the last by this factor, so that settling toward a limit soon sets none. */
static const double RECORD = 1.05;
/* The recent size is a peak that fades by this a tick, to bridge the troughs of an oscillation. */
static const double FADING = 0.9;

void ct_divergence_watch(ct_divergence_t *self, double size, double asked)
{
    self->ticks++;
    if (self->first_ticks > 0 && size > 0) {
        self->first_ticks--;
        asked = size > asked ? size : asked;
    }
    if (asked > self->ordinary)
        self->ordinary = asked;
    self->recent = size > FADING * self->recent ? size : FADING * self->recent;
    /* A state that has been caught may diverge again, from below its old record. */
    if (self->recent < self->record / FAR)
        self->record = FAR * self->recent;
    if (size > RECORD * self->record) {
        self->record = size;
        self->record_at = self->ticks;
    }
}

void ct_divergence_forgive(ct_divergence_t *self)
{
    self->record_at = 0;
}

bool ct_divergence_is_asked(const ct_divergence_t *self)
{
    return !(self->recent > FAR * self->ordinary);
}

bool ct_divergence_found(const ct_divergence_t *self)
{
    return !ct_divergence_is_asked(self) && self->recent > self->record / 10 &&
           self->ticks - self->record_at <= self->ticks / LAST_PARTS;
}
