/* The leader's exosystem, the paper's equation (4), with the scenario's trajectory and changes. */
#ifndef CT_REFERENCE_H
#define CT_REFERENCE_H

#include "estimate.h"
#include "spline.h"

typedef struct {
    ct_estimate_t now; /* Read only. Its zeta is v. */
    const ct_leader_spec_t *spec;
    int changes_applied;
    ct_spline_t path;  /* Of a leader with a trajectory. */
    int64_t next_knot; /* The tick at which the path next sets v, or CT_FOREVER. */
} ct_reference_t;

/* Starts at tick 0, borrowing `spec`. Its owner may go on to give it changes with
 * ct_leader_add_change, for ticks after `now.tick`. False if the arena fails. */
bool ct_reference_start(ct_reference_t *self, const ct_leader_spec_t *spec, ct_arena_t *arena);
/* Equation (4): v+ = Ev. False, with nothing changed, if v would overflow. */
bool ct_reference_step(ct_reference_t *self);
/* As many steps as lead to `tick`, in a time that grows with their logarithm. False if v would
 * overflow; it then stands at an earlier tick. */
bool ct_reference_run_to(ct_reference_t *self, int64_t tick);
/* Equation (4): y_d = -Fv. */
void ct_reference_output(const ct_reference_t *self, double *yd);

#endif
