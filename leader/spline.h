/* A path through points: one quintic from each to the next, with continuous position, velocity and
 * acceleration. It is at rest before the first point and after the last. Time is in ticks.
 *
 * Its state is a trajectory's v: the p outputs, then their velocities, and so on up to the fifth
 * derivatives. */
#ifndef CT_SPLINE_H
#define CT_SPLINE_H

#include "spec.h"

/* One output at one point. */
typedef struct {
    double position, velocity, acceleration;
} ct_knot_t;

typedef struct {
    int count, p;
    double *times;
    ct_knot_t *knots; /* p for each time. */
} ct_spline_t;

/* `points` has a row for each: a time later than the one above it, then the outputs. From one point
 * to the next every output is monotonic, so it never overshoots, and a repeated point is a pause.
 * On failure the arena has failed. */
ct_spline_t ct_spline_through(ct_mat_t points, ct_arena_t *arena);

/* From `tick` on, leaves its present motion for `target`, and is at rest there `within` ticks
 * later. What it was before `tick` is forgotten. */
void ct_spline_divert(ct_spline_t *self, int64_t tick, const double *target, int64_t within);

/* Writes the state at `tick`, and returns the next tick at which to ask again, or
 * CT_FOREVER. Until then v+ = Ev. The time taken grows with the logarithm of the number of points.
 */
int64_t ct_spline_state(const ct_spline_t *self, int64_t tick, double *v);

#endif
