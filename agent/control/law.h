/* The control law in force, without the probe and the limits. It is one of
 *
 *     u = trim - K0 (x - x0)                   before there is a gain; x0 is the task's, or 0
 *     u = -Kx + u_hold                         holding the plant at its operating point
 *     u = -Kx + T zeta + u0 + G vec(eta)       following the leader
 *
 * and moves from one to the next gradually, unless the plant is ideal and has no limits. */
#ifndef CT_LAW_H
#define CT_LAW_H

#include "approach.h"
#include "disturbance.h"
#include "gain_store.h"
#include "state.h"

typedef struct {
    ct_gain_store_t store;
    bool closed; /* The store's K is in force, and not K0. */
    bool following;
    bool limited;  /* The task has limits. */
    bool rejects;  /* The disturbance observer is not turned off. */
    double X_size; /* The norm of the store's X, while following. */
    ct_disturbance_t disturbance;
    ct_approach_t approach;
    ct_mat_t K0, u_first; /* u = -K0 x + u_first */
    ct_mat_t zeta;        /* At this tick. */
    ct_mat_t expected;    /* zeta at the next, if the leader does not change. */
    ct_mat_t scratch;     /* m x 1 */
} ct_law_t;

typedef enum {
    CT_ADOPT_TO_HOLD,
    CT_ADOPT_TO_FOLLOW,  /* Gradually. */
    CT_ADOPT_TO_RECOVER, /* To follow at once, since the law in force has gone wrong. */
    CT_ADOPT_FEEDFORWARD /* To follow gradually, with the K and the fit that are in force. */
} ct_adoption_t;

void ct_law_init(ct_law_t *self, const ct_task_t *task, const ct_learning_options_t *options,
                 const double *trim, bool limited, ct_arena_t *arena);

/* Takes the leader's state, `elapsed` ticks after the last, and the residual if there is one. */
void ct_law_observe(ct_law_t *self, int64_t elapsed, ct_mat_t E, const double *zeta,
                    const ct_residual_t *residual);
/* Puts gains in force, before this tick's input. */
void ct_law_adopt(ct_law_t *self, const ct_gains_t *gains, ct_adoption_t how,
                  const ct_state_t *state);
/* Stops following. */
void ct_law_hold(ct_law_t *self);
/* Goes back to K0, until the next adoption. */
void ct_law_open(ct_law_t *self);

static inline ct_mat_t ct_law_gain(const ct_law_t *self)
{
    return self->closed ? self->store.gains.K : self->K0;
}

/* Equation (6): adds the law's input to u, once a tick. Without a state, it omits the feedback. */
void ct_law_apply(ct_law_t *self, double *u, const ct_state_t *state);

#endif
