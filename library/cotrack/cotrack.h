/* libcotrack: optimal output tracking for a plant whose model is not known.
 *
 * The plant is x+ = Ax + Bu + c, y = Cx + Su, with n states, m inputs and p outputs. A leader with
 * q states runs v+ = Ev and asks for y = -Fv. The library is never told A, B or c. From samples it
 * finds
 *
 *     u = -Kx + T zeta + u0
 *
 * where K minimizes the sum of x'Qx + u'Ru, as dlqr's does, and zeta is an estimate of v.
 *
 *     a learner      turns samples that you already have into gains
 *     a controller   explores a live plant, tracks, cancels loads, and learns again if it changes
 *     an observer    estimates (E, F, v) from what its neighbours tell it
 *
 * Matrices are arrays of doubles, row by row. Pointers are borrowed for the call only. A field
 * left at zero has its default. Only the _new functions and cotrack_controller_resume allocate. A
 * _new that fails sets *out to NULL. `error` may be NULL. The library opens no file or socket,
 * starts no thread and prints nothing.
 *
 * Use an object from one thread at a time, except as cotrack_controller_learn allows.
 * Any number of threads may learn at once, each with its own object. The library uses the process's
 * OpenBLAS. If that is a serial build, the threads take turns in it, and the program must not call
 * it while another thread learns. */

/* A compiled program keeps working with later releases. The structs that you fill in never change:
 * a new option is a new cotrack_setting_t key. Those that the library owns grow only at the end. */
#ifndef COTRACK_COTRACK_H
#define COTRACK_COTRACK_H

#include <stdbool.h>
#include <stddef.h>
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

/* For a plant that has a delay, or states that are not measured, ask for a history of h ticks, or
 * for COTRACK_AUTO to have it chosen. h (n + m) is limited to 512. */
#define COTRACK_AUTO (-1)

/* A key of a scenario's `learning`, with the same values and default. A method is an array of
 * these, ended by one with no key:
 *
 *     {{"algorithm", "q-learning", 0}, {"tolerance", NULL, 1e-6}, {"beta.step", NULL, 0.1}, {0}}
 *
 * Give "exploration.sin" or "exploration.cos" once for each frequency. K0 is in the task. */
typedef struct {
    const char *key;
    const char *word; /* A choice, "auto", "true" or "false"; NULL for a number. */
    double number;
} cotrack_setting_t;

/* How K came about, and how far to trust it. The names are those of `cotrack learn --json`. */
typedef struct {
    int stabilizing_iterations, improving_iterations;
    int64_t regulator_iterations; /* 0 under the direct regulator. */
    int discounts;                /* How many there are in `gamma`. A long list is thinned. */
    const double *gamma; /* The rising discounts. Only the last is 1 or more, and is saved. */
    double rho;          /* The spectral radius of A - BK, as the samples give it. */
    int rank, full_rank; /* Of the samples [x; u], and the most that it can be. */
    double condition;    /* Of those samples, scaled, on the directions that they span. */
    double residual;     /* The largest share of a state that no linear plant explains. */
    const double *noise; /* n: each state's RMS residual; 0 for exact samples. */
    bool instruments;    /* Noise was met with instrumental variables. */
    /* Why K is doubtful, why T is, and K's error in words. Each may be "". */
    const char *doubt, *feedforward_doubt, *accuracy;
} cotrack_diagnostics_t;

/* The plant in terms of the task's own n states and m inputs, for a history of h ticks:
 *
 *     x(t + 1) = A [x(t); ...; x(t - h + 1)] + B [u(t); ...; u(t - h + 1)] + c */
typedef struct {
    const double *A, *B, *c; /* n x hn, n x hm and n. */
} cotrack_model_t;

/* Owned by the learner or controller, and kept up to date by it. With a history, x stands here for
 * [x(t); ...; x(t - h + 1); u(t - 1); ...; u(t - h + 1)], and n for its size. */
typedef struct {
    const double *K, *P;     /* m x n and n x n; NULL until learned. The least cost is x'Px. */
    const double *T, *X, *U; /* m x q, n x q and m x q; NULL until solved. T = U + KX. */
    const double *u0;        /* m; NULL until T is solved. */
    int64_t samples;         /* That K was learned from. */
    /* Why learning failed or the gains are doubtful; else, under noise, how accurate K is; else "".
     */
    const char *message;
    const double *A, *B,
        *c;            /* n x n, n x m and n: the plant as the samples show it; NULL with K. */
    int history;       /* h; 0 until there is a K. */
    double gain_error; /* An estimate of K's relative error. */
    bool usable;       /* The samples show that K stabilizes the plant. */
    /* These are NULL with K. */
    const double *u_hold; /* m: u = -Kx + u_hold keeps the plant near its operating point. */
    const cotrack_model_t *model;
    const cotrack_diagnostics_t *diagnostics;
} cotrack_gains_t;

/* ---- Learner ---- */

typedef struct cotrack_learner cotrack_learner_t;

cotrack_status_t cotrack_learner_new(const cotrack_task_t *task, cotrack_learner_t **out,
                                     cotrack_error_t *error);
cotrack_status_t cotrack_learner_new_with_history(const cotrack_task_t *task, int history,
                                                  cotrack_learner_t **out, cotrack_error_t *error);
/* `method` may be NULL. The keys for exploring and relearning play no part. */
cotrack_status_t cotrack_learner_new_with_method(const cotrack_task_t *task,
                                                 const cotrack_setting_t *method,
                                                 cotrack_learner_t **out, cotrack_error_t *error);
void cotrack_learner_destroy(cotrack_learner_t **self);

/* The input u took the plant from x to x_next. Add samples in order of time: where x is the last
 * x_next, they count as one run, and runs let the learner see through measurement noise. */
cotrack_status_t cotrack_learner_add(cotrack_learner_t *self, const double *x, const double *u,
                                     const double *x_next, cotrack_error_t *error);
/* Learns K and P from every sample so far; and T, X, U and u0 too, unless E and F are NULL. */
cotrack_status_t cotrack_learner_solve(cotrack_learner_t *self, const double *E, const double *F,
                                       cotrack_error_t *error);
const cotrack_gains_t *cotrack_learner_gains(const cotrack_learner_t *self);
/* As cotrack_controller_save, once the gains are usable. A controller can resume from them. */
size_t cotrack_learner_save(const cotrack_learner_t *self, void *buffer, size_t capacity);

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
/* The same, but it stays exact while up to `tolerate` neighbours lie. `leader` is the neighbour
 * that is the leader itself, which is trusted, or -1. Without it, 2 tolerate + 1 neighbours are
 * needed. The weights, `freshest` and `mu` play no part. */
cotrack_status_t cotrack_observer_new_resilient(const cotrack_observer_options_t *options,
                                                int tolerate, int leader, cotrack_observer_t **out,
                                                cotrack_error_t *error);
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
    const double
        *x_limit; /* n: a state past it ends exploration, and is counted after; default none. */
    bool learns_apart; /* Steps never learn: you call cotrack_controller_learn. */
} cotrack_controller_options_t;

/* What a real plant may need besides. A bound may have infinite entries, and replaces that side of
 * u_limit or x_limit. */
typedef struct {
    const double *u_min, *u_max; /* m */
    const double *du_max;        /* m: the most that an input may change in a tick. */
    const double *x_min, *x_max; /* n */
    const double *u_trim; /* m: to explore about; default 0, or the middle of bounds that do not
                             surround 0. */
    const double
        *x_hold; /* n: where to hold the plant until it follows; default: where it starts. */
    int history; /* Ticks, or COTRACK_AUTO; default 1. */
    int64_t disturbance_memory; /* In ticks; default: 40, and longer under noise. */
    bool no_disturbance_observer;
    bool no_relearning;
} cotrack_rig_t;

typedef enum {
    COTRACK_WAITING,
    COTRACK_EXPLORING, /* Under K0. */
    COTRACK_REFINING,  /* Still exploring, under a learned gain, and perhaps following. */
    COTRACK_TRACKING,
    COTRACK_FAILED
} cotrack_phase_t;

typedef struct cotrack_controller cotrack_controller_t;

/* `options` may be NULL. */
cotrack_status_t cotrack_controller_new(const cotrack_task_t *task,
                                        const cotrack_controller_options_t *options,
                                        cotrack_controller_t **out, cotrack_error_t *error);
/* The same. `rig` may be NULL too. */
cotrack_status_t cotrack_controller_new_for_rig(const cotrack_task_t *task,
                                                const cotrack_controller_options_t *options,
                                                const cotrack_rig_t *rig,
                                                cotrack_controller_t **out, cotrack_error_t *error);
/* The same. `method` may be NULL too. What it sets overrules `options` and `rig`. */
cotrack_status_t cotrack_controller_new_with_method(const cotrack_task_t *task,
                                                    const cotrack_controller_options_t *options,
                                                    const cotrack_rig_t *rig,
                                                    const cotrack_setting_t *method,
                                                    cotrack_controller_t **out,
                                                    cotrack_error_t *error);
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

/* Owned by the controller, and changed by each step. */
typedef struct {
    bool following;    /* The leader. Under noise that begins long before COTRACK_TRACKING. */
    int64_t relearned; /* How often it has found that the plant changed. */
    int64_t limit_violations;  /* How often the state has left its limits while following. */
    const double *disturbance; /* n: what it expects to be added to the next x, besides c. */
} cotrack_progress_t;

const cotrack_progress_t *cotrack_controller_progress(const cotrack_controller_t *self);
cotrack_phase_t cotrack_controller_phase(const cotrack_controller_t *self);
const cotrack_gains_t *cotrack_controller_gains(const cotrack_controller_t *self);

/* Returns the size in bytes of the saved gains, and writes them if `capacity` is that large. It
 * returns 0 unless the controller is following or tracking. Any machine can read the bytes. */
size_t cotrack_controller_save(const cotrack_controller_t *self, void *buffer, size_t capacity);
/* Before the first step: takes up what a controller or learner saved, in place of exploring. The
 * task must have the same n, m, Q and R, and allow as long a history. T is solved anew for this
 * task's outputs and the leader of the first step. COTRACK_ERROR_INPUT, for bytes that are damaged
 * or for another task, changes nothing. It allocates, and frees that before it returns. */
cotrack_status_t cotrack_controller_resume(cotrack_controller_t *self, const void *saved,
                                           size_t size, cotrack_error_t *error);

#ifdef __cplusplus
}
#endif

#endif
