/* What a node tells its listeners in place of its estimate, while a `liar` fault names it. Its
 * noise is a function of the seed, its name and the tick. */
#ifndef CT_LIAR_H
#define CT_LIAR_H

#include "estimate.h"
#include "timeline.h"

typedef struct {
    ct_timeline_t timeline;
    ct_estimate_t lie, frozen;
    bool is_frozen;
} ct_liar_t;

/* Borrows the schedule. It stays frozen where `before` was, unless that is NULL. On failure the
 * arena has failed. */
ct_liar_t ct_liar_new(const ct_scenario_t *scenario, const ct_schedule_t *schedule, int node,
                      const ct_liar_t *before, ct_arena_t *arena);
/* `truth` itself, or a lie that is valid until the next call. */
const ct_estimate_t *ct_liar_tell(ct_liar_t *self, const ct_estimate_t *truth);

#endif
