/* The method's settings, as plain values. The scenario reader fills them in, and the observer and
 * the learner take them without knowing that scenarios exist. Matrices are borrowed; one that is
 * left out has its stated default. */
#ifndef CT_OPTIONS_H
#define CT_OPTIONS_H

#include "mat.h"
#include "setting.h"

enum {
    CT_MAX_PLANT_SIZE = 512,     /* n + m */
    CT_MAX_LEADER_STATES = 64,   /* q */
    CT_MAX_OUTPUTS = 512,        /* p */
    CT_MAX_TOLERATED = 100,      /* Liars: a vote takes time in the square of this. */
    CT_MAX_REGRESSION_SIZE = 40, /* n + m + q: the regression has half its square in unknowns. */
};

typedef enum { CT_RULE_CONSENSUS, CT_RULE_FRESHEST, CT_RULE_RESILIENT } ct_rule_t;
typedef enum { CT_OLD_ADVANCE, CT_OLD_HOLD } ct_old_messages_t;

typedef struct {
    ct_rule_t rule;
    ct_old_messages_t old_messages; /* Holding is the naive baseline, for experiments. */
    double mu;                      /* Or auto: 1 / the sum of the weights heard. */
    int64_t stale_after;            /* Ticks of silence after which a neighbour is left out. */
    int64_t tolerate;               /* Under `resilient`: the most liars among the neighbours. */
    ct_mat_t E0, F0, zeta0;         /* The first estimates; default 0. */
} ct_observer_options_t;

typedef enum { CT_ALGORITHM_SPI, CT_ALGORITHM_Q_LEARNING } ct_algorithm_t;
typedef enum { CT_EVALUATION_FACTORED, CT_EVALUATION_REGRESSION } ct_evaluation_t;
typedef enum { CT_STEP_SPECTRAL, CT_STEP_SCHEME1, CT_STEP_SCHEME2 } ct_step_t;
typedef enum { CT_REGULATOR_DIRECT, CT_REGULATOR_GRADIENT } ct_regulator_method_t;

/* Seeded uniform noise in [-amplitude, amplitude], independent per input; or, when frequencies
 * are given, amplitude * (sum of sin(w t) + sum of cos(w t)). */
typedef struct {
    double amplitude;
    ct_mat_t sin, cos; /* Columns of frequencies, in radians a tick. */
} ct_exploration_options_t;

typedef struct {
    ct_algorithm_t algorithm;
    ct_evaluation_t evaluation;
    ct_step_t step;
    ct_regulator_method_t regulator;
    double step_fraction;         /* The paper's a; or auto: see ct_learning_step_fraction. */
    double tolerance;             /* Relative change at which policy iteration stops. */
    double beta_first, beta_step; /* The paper's list of first discounts to try. */
    double alpha0;
    double kappa;               /* The gradient iteration's step; or auto: 1 / rho(Omega'Omega). */
    double regulator_tolerance; /* Change at which the gradient iteration stops. */
    int64_t start;              /* First tick sampled; or auto: as early as is sound. */
    int64_t samples;            /* For the final gains; or auto: as few as will do. */
    int64_t history;            /* Ticks of measurements and inputs in the state; or auto. */
    ct_mat_t K0;                /* m x n; default 0. */
    ct_exploration_options_t exploration;
    bool relearn;               /* Learn again when the plant changes. */
    int64_t disturbance_memory; /* Of the disturbance observer, in ticks; or auto; or off. */
} ct_learning_options_t;

/* The regressions use zeta as data, so unless told when to start, they wait until it has settled.
 */
static inline bool ct_learning_awaits_observer(const ct_learning_options_t *options)
{
    return options->start == CT_AUTO && options->evaluation == CT_EVALUATION_REGRESSION;
}

/* Columns, either of which may be left out. An entry without that bound is infinite. */
typedef struct {
    ct_mat_t min, max;
} ct_bounds_t;

typedef struct {
    ct_bounds_t u; /* Inputs are clipped to these. */
    ct_bounds_t x; /* A state past them ends exploration, and is counted after that. */
    ct_mat_t du;   /* m x 1: the most that an input may change in a tick. */
} ct_limits_t;

typedef struct {
    ct_mat_t u; /* m x 1: the trim; default 0, or the middle of limits that do not surround 0. */
    ct_mat_t x; /* n x 1: where to hold the plant until it follows; default: where it starts. */
} ct_operating_point_t;

/* All that a follower knows about its own task. It has no A and no B. */
typedef struct {
    int n, m, p, q;  /* States, inputs, outputs, and the leader's states. */
    ct_mat_t C, S;   /* y = Cx + Su */
    ct_mat_t Q, R;   /* Symmetric; Q semidefinite, R definite. */
    ct_mat_t offset; /* p x 1, added to the reference; default 0. */
    ct_limits_t limits;
    ct_operating_point_t operating_point;
} ct_task_t;

/* The bounds +-limit. It borrows the limit, and takes room for its negative from the arena. */
ct_bounds_t ct_bounds_symmetric(ct_mat_t limit, ct_arena_t *arena);

/* The keys of the observer's options, and those of the learner's, which take two maps. */
extern const ct_setting_t ct_observer_settings[], ct_learning_settings[], ct_disturbance_settings[];

ct_observer_options_t ct_observer_defaults(void);
ct_learning_options_t ct_learning_defaults(void);
/* The given fraction; else 0.9 for the spectral step and the paper's 0.5 for its schemes. */
double ct_learning_step_fraction(const ct_learning_options_t *options);

/* How users spell each choice: indexed by the enum, and ended by NULL. */
extern const char *const ct_rule_names[];
extern const char *const ct_old_messages_names[];
extern const char *const ct_algorithm_names[];
extern const char *const ct_evaluation_names[];
extern const char *const ct_step_names[];
extern const char *const ct_regulator_names[];

#endif
