/* A follower's controller through its whole life: it explores, learns from what it saw, follows the
 * leader under law.h, and learns again if the plant changes. It sees measurements and the
 * observer's estimates, nothing else. Each tick:
 *
 *     ct_controller_measure(c, &measurement);
 *     if (ct_controller_begin_work(c)) {
 *         ct_controller_work(c);
 *         ct_controller_end_work(c);
 *     }
 *     ct_controller_act(c, u);
 *
 * In real time ct_controller_work runs on another thread, while ticks go on under the gains in
 * force. Nothing is allocated after ct_controller_new. The calls on the tick's path are short and
 * use no BLAS. */
#ifndef CT_CONTROLLER_H
#define CT_CONTROLLER_H

#include "advice.h"
#include "gains.h"
#include "options.h"
#include "status.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct ct_controller ct_controller_t;

typedef enum {
    CT_PHASE_WAITING,   /* For `start`, or for the observer to settle. */
    CT_PHASE_EXPLORING, /* Under K0. */
    CT_PHASE_REFINING,  /* Still exploring, under a learned gain, and perhaps following. */
    CT_PHASE_TRACKING,
    CT_PHASE_FAILED,
} ct_phase_t;

const char *ct_phase_name(ct_phase_t phase);

typedef struct {
    int64_t tick;    /* Increasing; it may skip. */
    const double *x; /* Finite. */
    bool follows;    /* x is one step of the plant after the last x, under the last u. */
    bool displaced;  /* The readings before x say nothing of how the plant came to it. */
    ct_mat_t E, F;   /* The observer's estimates at this tick. */
    const double *zeta;
    bool informed; /* They descend from the leader, however roughly. */
    bool settled;  /* They are informed, and the last update changed them by rounding at most. */
} ct_measurement_t;

/* What a controller has to tell besides its gains, and what a restart carries over. */
typedef struct {
    int64_t samples;
    int64_t learned_at;       /* The first tick after exploration, or -1. */
    int64_t relearned;        /* How often it has found that the plant changed. */
    int64_t limit_violations; /* How often the state has left its limits while following. */
    int violated;             /* An entry of x that is past its limit now, or -1. */
    bool following;           /* The leader; it may be refining too. */
    ct_mat_t u;               /* The last input. */
    ct_mat_t eta;             /* The disturbance observer's state, of any width from 0. */
    ct_mat_t disturbance;     /* What it expects to be added to x+. */
} ct_progress_t;

/* Copies what it needs from `task` and `options`. `key` seeds the exploration. */
ct_status_t ct_controller_new(const ct_task_t *task, const ct_learning_options_t *options,
                              uint64_t key, ct_controller_t **out, ct_error_t *error);
void ct_controller_destroy(ct_controller_t **self);
/* As ct_learner_set_advice. */
void ct_controller_set_advice(ct_controller_t *self, const ct_advice_t *advice);

void ct_controller_measure(ct_controller_t *self, const ct_measurement_t *measurement);
/* The input for the tick just measured: finite, and within the limits. */
void ct_controller_act(ct_controller_t *self, double *u);

/* True if there is something to compute and no work is under way; its inputs are then set aside. */
bool ct_controller_begin_work(ct_controller_t *self);
/* The long part. It touches nothing that the other calls do. */
void ct_controller_work(ct_controller_t *self);
/* Whether the work just begun is a learning, and not only a new T. */
bool ct_controller_work_learns(const ct_controller_t *self);
/* Puts the outcome in force. */
void ct_controller_end_work(ct_controller_t *self);

/* Fails for a cause outside the controller. The first cause stands. */
void ct_controller_fail(ct_controller_t *self, const char *cause);
/* The run is over: a controller that is following has reached the tracking phase, unless its state
 * is diverging. Any other fails, saying what it still lacked. */
void ct_controller_conclude(ct_controller_t *self);
/* Takes up the gains of a controller that was following, in place of exploring. Unless `progress`
 * has a `learned_at`, it refines them again. The matrices of `progress` may be missing. */
ct_status_t ct_controller_resume(ct_controller_t *self, const ct_gains_t *gains,
                                 const ct_progress_t *progress, ct_error_t *error);

ct_phase_t ct_controller_phase(const ct_controller_t *self);
/* Why it failed, or why its gains are doubtful, or how accurate they are; "" if they are exact. */
const char *ct_controller_message(const ct_controller_t *self);
/* Its matrices are the controller's own, and change at each tick. */
ct_progress_t ct_controller_progress(const ct_controller_t *self);
/* Changes only in ct_controller_end_work and ct_controller_resume, so another thread may read it
 * between those. */
const ct_gains_t *ct_controller_gains(const ct_controller_t *self);

#endif
