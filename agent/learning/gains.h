/* What learning produces: the gains of u = -Kx + T zeta + u0, and how they came about. */
#ifndef CT_GAINS_H
#define CT_GAINS_H

#include "history.h"
#include "status.h"

#include <stdint.h>

/* One evaluation and improvement. */
typedef struct {
    double gamma, rho; /* The discount, and rho(A - BK) as the data gives it. */
    ct_mat_t K;        /* The gain that was evaluated. */
    ct_mat_t P, H;
    int iteration; /* From 0. A long history is thinned, so this may skip. */
} ct_iterate_t;

/* How far to trust the gains. */
typedef struct {
    int rank;          /* Of the samples [x; u]; n + m when full. */
    double condition;  /* Of those samples, scaled, on the directions they span. */
    double residual;   /* The largest share of a state that no linear plant explains. */
    double rho;        /* rho(A - BK), as the data gives it. */
    double gain_error; /* An estimate of |K - K*| / max(|K|, 1e-3); 1 or more short of rank. */
    bool instruments;  /* Noise was met with instrumental variables. */
    bool usable;       /* The samples show that K stabilizes the plant, for all their errors. */
} ct_diagnostics_t;

/* What the samples say of the plant: all that is needed to solve for T again. In a fit and its
 * gains, x is the xi of history.h, and n is its size. */
typedef struct {
    int history;    /* In ticks. */
    ct_mat_t AB, c; /* n x (n + m) and n x 1: x+ = AB [x; u] + c. */
    ct_mat_t error; /* Random draws of AB's error, side by side: from 1 to CT_MAX_DRAWS. */
    ct_mat_t scale; /* (n + m) x 1: the relative sizes of the states and inputs. */
    ct_mat_t noise; /* n x 1: each state's RMS residual; 0 for exact samples. */
} ct_fit_t;

static inline ct_history_t ct_fit_history(const ct_fit_t *fit)
{
    int m = fit->AB.cols - fit->AB.rows;
    return (ct_history_t){fit->AB.cols / fit->history - m, m, fit->history};
}

static inline int ct_fit_draws(const ct_fit_t *fit)
{
    return fit->error.cols / fit->AB.cols;
}

static inline ct_mat_t ct_fit_draw(const ct_fit_t *fit, int k)
{
    return ct_mat_cols(fit->error, k * fit->AB.cols, fit->AB.cols);
}

static inline bool ct_fit_is_exact(const ct_fit_t *fit)
{
    for (int i = 0; i < fit->noise.rows; i++)
        if (fit->noise.data[i] != 0)
            return false;
    return true;
}

/* A disturbance observer of order d, and the input that cancels what it sees. With r the fit's
 * residual in the k measured values, and eta of k x d:
 *
 *     eta+ = eta E' + (r - eta h) L',    u += G vec(eta)
 *
 * If its modes include a constant, that is eta's first column. */
typedef struct {
    ct_mat_t E, h, L; /* d x d, d x 1 and d x 1. No matrices until it is designed; d may be 0. */
    ct_mat_t G;       /* m x kd */
    bool constant;
    double uncertainty; /* The greatest of the response, at any mode that it should hold. */
    double memory;      /* In ticks. */
} ct_rejection_t;

/* The course of the gradient iteration for the regulator equations. */
typedef struct {
    int64_t steps; /* 0 under the direct solve. */
    /* 2 x count, thinned: a step, and the distance of [X; U] there from the direct solution. */
    ct_mat_t errors;
} ct_descent_t;

typedef struct {
    ct_mat_t K, P;        /* No matrices until there is a gain. */
    ct_mat_t u_hold;      /* With K: u = -Kx + u_hold keeps the plant near its operating point. */
    ct_mat_t T, X, U, u0; /* No matrices until the regulator equations are solved. */
    int64_t samples;
    int stabilizing_iterations, improving_iterations;
    const ct_iterate_t *history;
    int history_count; /* For a large plant, the later iterates have no matrices. */
    double last_gamma; /* The discount, 1 or more, that ended the stabilizing iterations. */
    ct_diagnostics_t diagnostics;
    ct_fit_t fit;
    ct_descent_t descent;
    ct_rejection_t rejection;
    /* Why K is doubtful, and why T is; NULL or "" when it is not. */
    const char *doubt, *feedforward_doubt;
    const char *accuracy; /* K's error in words, if the samples are not exact; else NULL or "". */
} ct_gains_t;

/* Both doubts as one message; "" when there are none. */
static inline void ct_gains_doubts(const ct_gains_t *gains, ct_error_t *message)
{
    const char *gain = gains->doubt ? gains->doubt : "";
    const char *feedforward = gains->feedforward_doubt ? gains->feedforward_doubt : "";
    ct_error_set(message, "%s%s%s", gain, *gain && *feedforward ? "; " : "", feedforward);
}

/* The doubts; or, without any, the accuracy. */
static inline void ct_gains_message(const ct_gains_t *gains, ct_error_t *message)
{
    ct_gains_doubts(gains, message);
    if (!message->text[0] && gains->accuracy)
        ct_error_set(message, "%s", gains->accuracy);
}

enum { CT_MAX_HISTORY = 256, CT_MAX_DESCENT_POINTS = 64, CT_MAX_DRAWS = 6 };

#endif
