/* The leader's trajectory: v+ = Ev and y_d = -Fv, with the scenario's changes. */
#ifndef CT_REFERENCE_H
#define CT_REFERENCE_H

#include "estimate.h"
#include "scenario.h"

typedef struct {
    ct_estimate_t now; /* Read only. Its zeta is v. */
    const ct_leader_spec_t *spec;
    int changes_made;
} ct_reference_t;

/* Starts at tick 0, borrowing `spec`. False if the arena fails. */
bool ct_reference_start(ct_reference_t *self, const ct_leader_spec_t *spec, ct_arena_t *arena);
/* Moves on one tick. False, with nothing changed, if v would overflow. */
bool ct_reference_step(ct_reference_t *self);
void ct_reference_output(const ct_reference_t *self, double *yd);

#endif
