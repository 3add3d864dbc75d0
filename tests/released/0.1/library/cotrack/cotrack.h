/* libcotrack: optimal output tracking for a plant whose model is not known.
 *
 * The plant is x+ = Ax + Bu, y = Cx + Su, with n states, m inputs and p outputs. A leader with q
 * states runs v+ = Ev and asks for y = -Fv. The library never sees A or B. From samples it finds
 *
 *     u = -Kx + T zeta + u0
 *
 * where K minimizes the sum of x'Qx + u'Ru, as dlqr's does, and zeta is an estimate of v.
 *
 *     a learner      turns samples that you already have into gains
 *     a controller   explores a live plant, learns, and then tracks
 *     an observer    estimates (E, F, v) from what its neighbours tell it
 *
 * Matrices are arrays of doubles, row by row. Pointers are borrowed for the call only. A field
 * left at zero has its default. Only the _new functions allocate; on failure they set *out to
 * NULL. `error` may be NULL. The library opens no file or socket, starts no thread and prints
 * nothing. Use an object from one thread at a time, except as cotrack_controller_learn allows.
 * With a serial OpenBLAS, only one thread of the process may be learning at a time. */
#ifndef COTRACK_COTRACK_H
#define COTRACK_COTRACK_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Of the library that is loaded, as in "0.1.0". */
const char *cotrack_version(void);

typedef enum {
    COTRACK_OK = 0,
    COTRACK_ERROR_INPUT,   /* An argument is wrong, and was not used. */
    COTRACK_ERROR_NUMERIC, /* The data allows no result. */
    COTRACK_ERROR_MEMORY
} cotrack_status_t;

typedef struct {
    char text[768]; /* The cause and, where there is one, the remedy. */
} cotrack_error_t;

typedef struct {
    int states, inputs;         /* n and m, with n + m <= 512. */
    int outputs, leader_states; /* p <= 512 and q <= 64. For a learner of K alone, both may be 0. */
    const double *C;            /* p x n */
    const double *S;            /* p x m; default 0. */
    const double *Q;            /* n x n; default I. Its symmetric part is used: semidefinite. */
    const double *R;            /* m x m; default I. Its symmetric part is used: definite. */
    const double *offset;       /* p: track -Fv + offset; default 0. */
    const double *K0;           /* m x n: the first gain, which need not stabilize; default 0. */
} cotrack_task_t;

/* Owned by the learner or controller, and kept up to date by it. */
typedef struct {
    const double *K, *P;     /* m x n and n x n; NULL until learned. The least cost is x'Px. */
    const double *T, *X, *U; /* m x q, n x q and m x q; NULL until solved. T = U + KX. */
    const double *u0;        /* m; NULL until T is solved. */
    int64_t samples;         /* That K was learned from. */
    const char *message;     /* Why learning failed or the gains are doubtful; "" if all is well. */
} cotrack_gains_t;

/* ---- Learner ---- */

typedef struct cotrack_learner cotrack_learner_t;

cotrack_status_t cotrack_learner_new(const cotrack_task_t *task, cotrack_learner_t **out,
                                     cotrack_error_t *error);
void cotrack_learner_destroy(cotrack_learner_t **self);

/* The input u took the plant from x to x_next. Add samples in order of time: where x is the last
 * x_next, they count as one run, and runs let the learner see through measurement noise. */
cotrack_status_t cotrack_learner_add(cotrack_learner_t *self, const double *x, const double *u,
                                     const double *x_next, cotrack_error_t *error);
/* Learns K and P from every sample so far; and T, X, U and u0 too, unless E and F are NULL. */
cotrack_status_t cotrack_learner_solve(cotrack_learner_t *self, const double *E, const double *F,
                                       cotrack_error_t *error);
const cotrack_gains_t *cotrack_learner_gains(const cotrack_learner_t *self);

/* ---- Observer ---- */

/* What nodes tell each other. The leader's own is its (E, F, v), with `origin` equal to `tick`. */
typedef struct {
    int64_t tick;               /* The tick that zeta is for. */
    int64_t origin;             /* The newest leader tick that it descends from; -1 for none. */
    const double *E, *F, *zeta; /* q x q, p x q and q. */
    bool settled;               /* News no longer moves it. The leader's own is settled. */
} cotrack_estimate_t;

typedef struct {
    int outputs, leader_states;
    int neighbours;        /* How many nodes this one hears. They are numbered from 0. */
    const double *weights; /* One for each, above 0; default 1. */
    bool freshest;         /* Adopt the newest estimate heard, in place of the consensus rule. */
    double mu;             /* The consensus gain; default 1 / the sum of the weights heard. */
    int64_t stale_after;   /* Ticks of silence after which a neighbour is left out; default 50. */
} cotrack_observer_options_t;

typedef struct cotrack_observer cotrack_observer_t;

/* Starts at tick 0, knowing nothing. */
cotrack_status_t cotrack_observer_new(const cotrack_observer_options_t *options,
                                      cotrack_observer_t **out, cotrack_error_t *error);
void cotrack_observer_destroy(cotrack_observer_t **self);

/* Takes a neighbour's estimate for the present tick or an earlier one. They may be lost, late,
 * repeated or out of order. */
cotrack_status_t cotrack_observer_hear(cotrack_observer_t *self, int neighbour,
                                       const cotrack_estimate_t *estimate, cotrack_error_t *error);
/* Moves on one tick. If the update overflows it fails, and the values stay as they were. */
cotrack_status_t cotrack_observer_step(cotrack_observer_t *self, cotrack_error_t *error);
/* Owned by the observer, and changed by each step. */
const cotrack_estimate_t *cotrack_observer_estimate(const cotrack_observer_t *self);

/* ---- Controller ---- */

typedef struct {
    double exploration;    /* The amplitude of the noise added to u while learning; default 0.1. */
    uint64_t seed;         /* Of that noise. */
    int64_t samples;       /* For the final gains; default: as few as will do. */
    const double *u_limit; /* m: inputs are clipped to +-u_limit; default none. */
    const double *x_limit; /* n: a state past it ends exploration; default none. */
    bool learns_apart;     /* Steps never learn: you call cotrack_controller_learn. */
} cotrack_controller_options_t;

typedef enum {
    COTRACK_WAITING,
    COTRACK_EXPLORING, /* Under K0. */
    COTRACK_REFINING,  /* Still exploring, under a learned gain. */
    COTRACK_TRACKING,
    COTRACK_FAILED
} cotrack_phase_t;

typedef struct cotrack_controller cotrack_controller_t;

/* `options` may be NULL. */
cotrack_status_t cotrack_controller_new(const cotrack_task_t *task,
                                        const cotrack_controller_options_t *options,
                                        cotrack_controller_t **out, cotrack_error_t *error);
void cotrack_controller_destroy(cotrack_controller_t **self);

/* Takes the state measured at leader->tick, and writes the input to apply until the next tick.
 * Ticks must increase. Where one is skipped, the two states around it are not learned from.
 * COTRACK_ERROR_INPUT leaves u as it was, and counts as a skipped tick. COTRACK_ERROR_NUMERIC means
 * that the controller has failed for good; u is still finite and within its limits. */
cotrack_status_t cotrack_controller_step(cotrack_controller_t *self, const double *x,
                                         const cotrack_estimate_t *leader, double *u,
                                         cotrack_error_t *error);
/* With `learns_apart`: does the long computation that a step has asked for, and returns whether
 * there was one. It may run on another thread while steps go on, and neither waits for the other.
 * The next step after it puts the result in force. */
bool cotrack_controller_learn(cotrack_controller_t *self);

cotrack_phase_t cotrack_controller_phase(const cotrack_controller_t *self);
const cotrack_gains_t *cotrack_controller_gains(const cotrack_controller_t *self);

#ifdef __cplusplus
}
#endif

#endif
