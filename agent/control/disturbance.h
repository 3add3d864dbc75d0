/* The state of the disturbance observer that ct_rejection_t describes. The residual holds the input
 * that was really applied, so a saturated input winds nothing up.
 *
 * Under noise that observer's eta, `quick` here, jitters, and G passes the jitter to the input. So
 * the eta in force lies between it and a smooth one, its average along the modes of E:
 *
 *     eta = smooth + w lead,    lead = quick - smooth,    0 <= w <= 1
 *
 * w is the least-squares weight with which the lead has predicted the recent residuals: near 0
 * while it is only noise, and near 1 while a load arrives or drifts. This is a convex combination
 * of adaptive filters. Unless it `smooths`, and on an exact fit, eta is the quick one. */
#ifndef CT_DISTURBANCE_H
#define CT_DISTURBANCE_H

#include "residual.h"

typedef struct {
    bool smooths;
    ct_mat_t eta;      /* n x d, packed. d is 0 until there is a design. */
    ct_mat_t estimate; /* n x 1: eta h, which is expected to be added to the next x+. */
    ct_mat_t quick, lead;
    double weight;
    double product, square; /* w's regression: discounted sums, in units of the fit's noise. */
    double *regressor;      /* lead h for the next residual, without the last one's part in it. */
    double *innovation;     /* r - quick h */
    ct_mat_t room;          /* For the next eta, at its largest. */
} ct_disturbance_t;

void ct_disturbance_init(ct_disturbance_t *self, int n, int max_order, bool smooths,
                         ct_arena_t *arena);
void ct_disturbance_clear(ct_disturbance_t *self);
/* Goes on from a saved eta, which fits the room. */
void ct_disturbance_restore(ct_disturbance_t *self, ct_mat_t eta);

/* Takes up a design. One of the same order goes on from eta. Another starts from the present
 * estimate, taken as constant. */
void ct_disturbance_adopt(ct_disturbance_t *self, const ct_rejection_t *design);

/* Moves on one tick, under the design and the fit of `gains`. `residual` is NULL if the tick has
 * none. */
void ct_disturbance_step(ct_disturbance_t *self, const ct_gains_t *gains,
                         const ct_residual_t *residual);

#endif
