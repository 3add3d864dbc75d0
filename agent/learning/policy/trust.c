#include "trust.h"

#include "doubling.h"
#include "hidden_modes.h"
#include "linalg.h"

#include <math.h>
#include <stdio.h>

/* A gain smaller than this is judged by its absolute error. */
static const double SMALL_GAIN = 1e-3;
/* The promise is 1e-6. The estimate is a standard deviation, so it must be well inside that. */
static const double DOUBTFUL_ERROR = 2e-7;
/* The estimate of a bias is rougher, and needs a wider margin. */
static const double DOUBTFUL_BIAS = 2e-8;
/* A first draw this harmless makes more of them pointless. */
static const double HARMLESS_ERROR = 1e-10;
/* A systematic misfit that costs K less than this needs a figure, and no warning. */
static const double TOLERABLE_BIAS = 0.02;
/* A gain this uncertain says nothing. */
static const double WORTHLESS_ERROR = 0.2;
/* Within this of the unit circle, the radius is checked against its own uncertainty. */
static const double NEAR_CIRCLE = 1e-3;

/* The estimates share much of a bias, so each is further from the truth than from the others. */
static const double BIAS_PER_GAP = 2;

/* A discount this near its bound has stalled. */
static const double STALLED = 1e-6;
/* Noise does not make a marginal mode seem this unstable, once the instruments are in use. */
static const double CLEARLY_UNSTABLE = 1.02;

/* Once the iteration has raised the suspicion, a coupling this weak counts as none. */
static const double NO_COUPLING = 1e-9;
/* An error needs few digits. */
static const double ROUGHLY = 1e-4;

#define MAYBE_UNSTABILIZABLE                                                                       \
    "the samples do not show how the input reaches what they take for a mode of modulus %.3g; "    \
    "try %s"

typedef struct {
    double gain; /* In the Frobenius norm. */
    double rho;
} scatter_t;

/* How the optimal gain moves, to first order, when [A B] moves by `error`. With L = A - BK, and dL
 * its change at a fixed K:  dP = L'dP L + dL'PL + L'P dL,  H22 dK = dB'PL + B'(dP L + P dL). */
static ct_status_t shift_gain(ct_mat_t dK, ct_mat_t AB, ct_mat_t error, const ct_gains_t *gains,
                              ct_mat_t H, ct_work_t work)
{
    int n = dK.cols, m = dK.rows;
    ct_mat_t L = ct_closed_loop(AB, gains->K, &work), dL = ct_closed_loop(error, gains->K, &work);
    ct_mat_t PL = ct_work_mul(&work, gains->P, L), dP = ct_work_tmul(&work, dL, PL);
    ct_mat_symmetrize(dP);
    ct_mat_scale(dP, 2);
    ct_mat_t source = ct_work_copy(&work, dP);
    if (ct_doubling_lyapunov(dP, L, source, ROUGHLY, work) != CT_OK)
        CT_TRY(ct_mat_lyapunov(dP, L, source, work));
    ct_mat_t moved = ct_work_mul(&work, dP, L);
    ct_mat_mul_add(moved, 1, gains->P, dL);
    ct_mat_tmul(dK, ct_mat_cols(error, n, m), PL);
    ct_mat_tmul_add(dK, 1, ct_mat_cols(AB, n, m), moved);
    return ct_mat_solve(dK, ct_mat_block(H, n, n, m, m), dK, work);
}

/* What one draw of the estimate's error does to the gain, and to the radius if that is near 1. */
static scatter_t try_error(ct_mat_t AB, ct_mat_t error, const ct_gains_t *gains, ct_mat_t H,
                           ct_work_t work)
{
    ct_mat_t K = ct_work_mat(&work, gains->K.rows, gains->K.cols);
    if (shift_gain(K, AB, error, gains, H, work) != CT_OK)
        return (scatter_t){.gain = INFINITY, .rho = INFINITY};
    scatter_t scatter = {.gain = ct_mat_norm(K)};
    if (gains->diagnostics.rho > 1 - NEAR_CIRCLE) {
        ct_mat_t other = ct_work_copy(&work, AB);
        ct_mat_add_scaled(other, 1, error);
        ct_mat_add_scaled(K, 1, gains->K);
        double rho = ct_mat_spectral_radius(ct_closed_loop(other, K, &work), work);
        scatter.rho = fabs(rho - gains->diagnostics.rho);
    }
    return scatter;
}

/* Root mean squares over the fit's first draw and those that this adds, with the gain's relative to
 * `size`. */
static scatter_t measure_scatter(const ct_identification_t *estimate, ct_gains_t *gains, ct_mat_t H,
                                 double size, ct_work_t work)
{
    scatter_t sum = try_error(estimate->AB, gains->fit.error, gains, H, work);
    bool harmless = estimate->exact && sum.gain <= HARMLESS_ERROR * size && sum.rho == 0;
    int draws = harmless ? 1 : CT_MAX_DRAWS;
    gains->fit.error.cols *= draws;
    for (int draw = 1; draw < draws; draw++) {
        ct_mat_t error = ct_fit_draw(&gains->fit, draw);
        ct_identification_draw_error(estimate, error, draw, work);
        scatter_t one = try_error(estimate->AB, error, gains, H, work);
        sum = (scatter_t){hypot(sum.gain, one.gain), hypot(sum.rho, one.rho)};
    }
    return (scatter_t){sum.gain / sqrt(draws) / size, sum.rho / sqrt(draws)};
}

/* A systematic misfit does not average out, so the scatter misses it. But it pulls each weighting
 * of the samples another way, and the gap between their gains shows its size. */
static double measure_bias(const ct_identification_t *estimate, const ct_gains_t *gains, ct_mat_t H,
                           ct_work_t work)
{
    if (!estimate->systematic)
        return 0;
    ct_mat_t gap = ct_work_mat(&work, estimate->AB.rows, estimate->AB.cols);
    double widest = 0;
    for (int i = 0; i < CT_COUNT(estimate->rivals); i++) {
        ct_mat_copy(gap, estimate->rivals[i]);
        ct_mat_add_scaled(gap, -1, estimate->AB);
        widest = fmax(widest, try_error(estimate->AB, gap, gains, H, work).gain);
    }
    return BIAS_PER_GAP * widest;
}

static bool stabilizes_rivals(const ct_identification_t *estimate, ct_mat_t K, ct_work_t work)
{
    ct_mat_t none = ct_work_zeros(&work, estimate->AB.rows, estimate->AB.cols);
    return !estimate->systematic || (ct_stabilizes(K, estimate->rivals[0], none, work) &&
                                     ct_stabilizes(K, estimate->rivals[1], none, work));
}

static bool stabilizes_richer(const ct_identification_t *estimate, ct_mat_t K, ct_work_t work)
{
    if (estimate->richer.h == 0)
        return true;
    ct_mat_t loop =
        ct_closed_loop(estimate->richer_AB,
                       ct_history_widen(K, estimate->history, estimate->richer, &work), &work);
    return ct_mat_is_stable(loop, work);
}

/* How far K is from the optimum for the estimate itself, through a loose tolerance, rounding, or
 * the regression's own error: the length of one more factored step. */
static double shortfall(const ct_problem_t *problem, const ct_course_t *course, ct_mat_t K,
                        ct_work_t work)
{
    if (problem->evaluator->follows_estimate &&
        course->change <= DOUBTFUL_ERROR / 100 * ct_mat_norm(K))
        return 0;
    ct_mat_t P = ct_work_mat(&work, K.cols, K.cols), next = ct_work_mat(&work, K.rows, K.cols);
    ct_mat_t H = ct_work_mat(&work, course->H.rows, course->H.rows);
    if (ct_evaluate_factored(problem->estimate->AB, P, H, K, 1, problem->Q, problem->R, work) !=
            CT_OK ||
        ct_improve(next, H, work) != CT_OK)
        return INFINITY;
    return ct_mat_distance(next, K);
}

typedef struct {
    const char *cause, *remedy;
} reason_t;

static reason_t reason_for_error(const ct_problem_t *problem, bool from_iteration)
{
    const ct_advice_t *advice = problem->advice;
    ct_remedies_t own = problem->evaluator->remedies(advice);
    if (from_iteration)
        return (reason_t){own.error_cause, own.error_remedy};
    if (problem->estimate->systematic)
        return (reason_t){"the misfit is systematic, not white noise, so the figure is rough and "
                          "more samples may not help; the plant may be nonlinear, have a delay or "
                          "a state that is not measured, or be under a disturbance that varies;",
                          "keeping it nearer to an equilibrium"};
    if (!problem->estimate->exact)
        return (reason_t){"the samples are noisy or the plant is not linear, in which case the "
                          "error may be far larger; against noise,",
                          advice->more_data};
    return (reason_t){"some directions are barely excited;", advice->more_data};
}

/* The error in K that needs no warning. */
static double tolerable_error(const ct_problem_t *problem, bool from_iteration)
{
    const ct_identification_t *estimate = problem->estimate;
    if (estimate->exact)
        return estimate->systematic ? DOUBTFUL_BIAS : DOUBTFUL_ERROR;
    if (!estimate->tested)
        return DOUBTFUL_ERROR;
    return estimate->systematic || from_iteration ? TOLERABLE_BIAS : INFINITY;
}

static void write_doubt(const ct_problem_t *problem, ct_gain_store_t *store, bool from_iteration,
                        bool marginal)
{
    const ct_diagnostics_t *found = &store->gains.diagnostics;
    const ct_identification_t *estimate = problem->estimate;
    int size = estimate->AB.cols;
    reason_t reason = reason_for_error(problem, from_iteration);
    if (!estimate->exact)
        snprintf(store->accuracy, sizeof store->accuracy,
                 "K has a relative error of about %.1e, from %s; for less, try %s",
                 found->gain_error,
                 estimate->systematic ? "a systematic misfit"
                                      : "samples that are noisy or not quite linear",
                 reason.remedy);
    if (estimate->too_short)
        snprintf(store->doubt, sizeof store->doubt,
                 "doubtful gain: K has a relative error of %.1e or more%s. A history of %d ticks "
                 "explains most of the misfit, as it would for a delay, a state that is not "
                 "measured or a strong nonlinearity; try %s",
                 found->gain_error, found->usable ? "" : ", and may not stabilize the plant",
                 estimate->richer.h, problem->advice->longer_history);
    else if (estimate->pure_feedback)
        snprintf(
            store->doubt, sizeof store->doubt,
            "doubtful gain: an input varies apart from the state by no more than the noise, as "
            "under pure feedback, so the samples may show the controller and not the plant; try %s",
            problem->advice->richer_input);
    else if (estimate->missing_rank > 0)
        snprintf(store->doubt, sizeof store->doubt,
                 "doubtful gain: the samples have rank %d of %d, so K is learned only on the "
                 "directions visited; start from a state that excites the others, or use a richer "
                 "input signal",
                 found->rank, size);
    else if (estimate->count == size)
        snprintf(store->doubt, sizeof store->doubt,
                 "doubtful gain: any %d samples fit some plant exactly, so noise would not show; "
                 "one more would tell",
                 size);
    else if (marginal && estimate->exact)
        snprintf(store->doubt, sizeof store->doubt,
                 "doubtful gain: the samples cannot tell the closed loop's radius, %.9g, from 1; "
                 "the input may not reach a mode on the unit circle, or Q may not see it",
                 found->rho);
    else if (found->gain_error > tolerable_error(problem, from_iteration))
        snprintf(store->doubt, sizeof store->doubt,
                 "doubtful gain: K has a relative error of about %.1e, because %s try %s",
                 found->gain_error, reason.cause, reason.remedy);
    else if (!found->usable)
        snprintf(store->doubt, sizeof store->doubt,
                 "doubtful gain: the samples do not show that K stabilizes the plant: the closed "
                 "loop's radius is %.4g, but within their error it may be above 1; try %s",
                 found->rho, reason.remedy);
}

static bool misses_marginal_mode(const ct_problem_t *problem, ct_work_t work)
{
    if (ct_is_positive_definite(problem->Q, work))
        return false;
    const double *scale = problem->estimate->scale;
    ct_mat_t At = ct_work_transpose(&work, ct_mat_cols(problem->estimate->AB, 0, problem->Q.rows));
    ct_mat_t Q = ct_work_copy(&work, problem->Q);
    ct_mat_scale_rows(At, scale);
    ct_mat_divide_cols(At, scale);
    ct_mat_scale_rows(Q, scale);
    return ct_hidden_mode(At, Q, NO_COUPLING, 1 - NO_COUPLING, 1 + NO_COUPLING, work) > 0;
}

ct_cause_t ct_trust_diagnose(const ct_problem_t *problem, const ct_course_t *course, ct_work_t work)
{
    if (course->cause != CT_CAUSE_PRECISION)
        return course->cause;
    /* As gamma closes in on its bound, the cost outgrows the precision of all the rest. */
    if (course->least_gap < STALLED && !course->stabilized)
        return CT_CAUSE_UNSTABILIZABLE;
    return misses_marginal_mode(problem, work) ? CT_CAUSE_UNDETECTABLE : CT_CAUSE_PRECISION;
}

ct_cause_t ct_trust_assess(const ct_problem_t *problem, const ct_course_t *course,
                           ct_gain_store_t *store, ct_findings_t *findings, ct_work_t work)
{
    ct_gains_t *gains = &store->gains;
    const ct_identification_t *estimate = problem->estimate;
    double size = fmax(ct_mat_norm(gains->K), SMALL_GAIN), margin = 1 - gains->diagnostics.rho;
    scatter_t scatter = measure_scatter(problem->estimate, gains, course->H, size, work);
    double own = shortfall(problem, course, gains->K, work) / size;
    double bias = measure_bias(problem->estimate, gains, course->H, work) / size;
    gains->diagnostics.gain_error = fmin(scatter.gain + bias + own, 1e9);

    /* Rounding lets the input touch, and Q glimpse, a mode that is truly hidden from them. */
    bool marginal = !(scatter.rho < WORTHLESS_ERROR * margin);
    if (course->least_gap < STALLED &&
        (scatter.gain > WORTHLESS_ERROR ||
         (marginal && course->least_gap < NO_COUPLING && margin < NO_COUPLING)))
        return CT_CAUSE_UNSTABILIZABLE;
    if (margin < 10 * NEAR_CIRCLE && margin < (1 - course->stable_rho) / 2 &&
        misses_marginal_mode(problem, work))
        return CT_CAUSE_UNDETECTABLE;
    bool certain = ct_fit_draws(&gains->fit) == 1 ||
                   ct_share_stabilized(gains->K, &gains->fit, CT_SAFETY_FACTOR, work) == 1;
    findings->stabilizing = certain || ct_share_stabilized(gains->K, &gains->fit, 1, work) == 1;
    gains->diagnostics.usable =
        certain && !(marginal && estimate->exact) && !estimate->pure_feedback &&
        estimate->missing_rank == 0 && estimate->count > estimate->AB.cols &&
        stabilizes_richer(estimate, gains->K, work) && stabilizes_rivals(estimate, gains->K, work);
    write_doubt(problem, store, own > scatter.gain + bias, marginal);
    findings->weakly_stabilizable = estimate->tested && !findings->stabilizing &&
                                    scatter.gain > WORTHLESS_ERROR &&
                                    course->hardest_rho > CLEARLY_UNSTABLE;
    if (findings->weakly_stabilizable)
        snprintf(store->doubt, sizeof store->doubt, "doubtful gain: " MAYBE_UNSTABILIZABLE,
                 course->hardest_rho, problem->advice->more_data);
    return CT_CAUSE_NONE;
}

static bool shows_any_input(const ct_identification_t *estimate)
{
    for (int j = estimate->AB.rows; j < estimate->AB.cols; j++)
        for (int i = 0; i < estimate->AB.rows; i++)
            if (fabs(CT_AT(estimate->AB, i, j)) * estimate->scale[j] >
                NO_COUPLING * estimate->scale[i])
                return true;
    return false;
}

void ct_trust_explain(const ct_problem_t *problem, const ct_findings_t *findings,
                      const ct_gains_t *gains, ct_error_t *error)
{
    const ct_identification_t *estimate = problem->estimate;
    const ct_advice_t *advice = problem->advice;
    ct_remedies_t own = problem->evaluator->remedies(advice);
    long long samples = gains->samples;
    switch (findings->cause) {
    case CT_CAUSE_EXCITATION:
        if (estimate->input_rank < problem->R.rows && estimate->missing_rank == 0)
            ct_error_set(error,
                         "too little excitation: the input only echoes the state, as under pure "
                         "feedback; every input must vary independently of the state, so try %s",
                         advice->richer_input);
        else if (estimate->input_rank < problem->R.rows)
            ct_error_set(error,
                         "too little excitation: %lld samples have rank %d of %d; every input must "
                         "vary independently of the state, so try %s",
                         samples, estimate->rank, estimate->AB.cols, advice->richer_input);
        else
            ct_error_set(error,
                         "too little excitation: after %lld samples the regression is short of its "
                         "rank by %d; try %s; or else %s",
                         samples, findings->missing_rank, advice->richer_input,
                         advice->factored_evaluation);
        break;
    case CT_CAUSE_UNSTABILIZABLE:
        if (!estimate->exact)
            ct_error_set(error, MAYBE_UNSTABILIZABLE, findings->modulus, advice->more_data);
        else if (estimate->unmoved >= 0 && fabs(findings->modulus - 1) < STALLED)
            ct_error_set(error,
                         "x%d never changed in %lld samples: either the input does not reach it, "
                         "so that the plant is not stabilizable, or it moves by less than its "
                         "sensor resolves; leave it out of the state, or try %s",
                         estimate->unmoved + 1, samples, advice->stronger_input);
        else if (!shows_any_input(estimate))
            ct_error_set(error,
                         "the input moved nothing in %lld samples: either it does not reach an "
                         "unstable mode of modulus %.6g, so that the plant is not stabilizable, or "
                         "it acts later than that; check the actuator, or give a `history` that "
                         "is longer than its delay",
                         samples, findings->modulus);
        else
            ct_error_set(
                error,
                "the input does not reach an unstable mode of modulus %.6g, so the plant is "
                "not stabilizable; add an actuator, or leave that mode out of the state",
                findings->modulus);
        break;
    case CT_CAUSE_UNDETECTABLE:
        ct_error_set(error, "Q does not see a marginal mode, one on the unit circle, so the "
                            "optimal gain leaves it drifting; give every state some weight in Q");
        break;
    case CT_CAUSE_SLOW_STEP:
        ct_error_set(error,
                     "the discount had reached only %.6g after %d stabilizing iterations; try %s",
                     gains->last_gamma, gains->stabilizing_iterations, advice->faster_step);
        break;
    default:
        ct_error_set(error,
                     "policy iteration lost stability to noise or rounding, on samples with "
                     "condition %.1e and residual %.1e; try %s%s",
                     estimate->condition, estimate->residual, own.instability_remedy, own.or_else);
    }
}
