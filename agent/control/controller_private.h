/* A controller's parts. controller.c has its tick, controller_work.c what leads to a job and what
 * follows from one, and controller_outcome.c the ways in which it ends. */
#ifndef CT_CONTROLLER_PRIVATE_H
#define CT_CONTROLLER_PRIVATE_H

#include "change.h"
#include "controller.h"
#include "divergence.h"
#include "exploration.h"
#include "job.h"
#include "law.h"
#include "saturation.h"

/* No real state is this large, and the squares of larger ones would soon overflow. */
#define CT_OVERFLOWING_STATE 1e100

struct ct_controller {
    ct_phase_t phase;
    int64_t tick, start;
    bool needs_leader; /* Sampling waits for the observer. */
    bool relearns;
    ct_progress_t progress;
    int64_t following_since;
    int64_t clipped_at;  /* The last tick at which u was clipped while following, or -1. */
    int64_t clipped_for; /* Ticks in a row, while following. */
    const ct_advice_t *advice;
    ct_error_t message;
    ct_error_t setback;   /* The last job's error; "" after a success. */
    ct_error_t suspicion; /* The last sign that the plant is not stabilizable, or "". */

    ct_state_t state;
    ct_limits_t limits;
    ct_law_t law;
    ct_exploration_t exploration;
    double *trim, *probe;

    double excursion; /* The farthest that the state has been from its start at a learning. */
    bool sampling;    /* The last state and input begin a sample. */
    bool chained;     /* They also end one. */
    int64_t due, cap; /* The samples at which to learn, and the most to take. */

    ct_residual_t residual;
    ct_change_t change;
    ct_change_kind_t alarm; /* That has yet to be acted on. */
    bool disturbed;         /* The fit in force has left more than rounding. */
    bool stale;             /* It is from before a change. */
    ct_divergence_t divergence;
    double offset_size;

    ct_mat_t E, F;        /* As last observed. */
    int64_t moving_ticks; /* How many in a row have changed them. */
    bool informed, settled;
    bool outdated;     /* T has not been tried for that leader. */
    bool was_outdated; /* When the job began. If its gains are not adopted, T still is. */
    bool unsolvable;   /* It has been, in vain. */

    ct_job_t job;
    bool working;
    int64_t worked_at;
    ct_arena_t arena;
};

static inline bool is_exploring(const ct_controller_t *self)
{
    return self->phase == CT_PHASE_EXPLORING || self->phase == CT_PHASE_REFINING;
}

/* Acts on the change detector's alarm. Not while working. */
void ct_controller_handle_alarm(ct_controller_t *self);

/* Fails on a state that overflows, or that passes its limit before following. Counts it after. */
void ct_controller_check_state(ct_controller_t *self, const double *x);
/* Enters the tracking phase, as of that tick. */
void ct_controller_stop_exploring(ct_controller_t *self, int64_t tick);

#endif
