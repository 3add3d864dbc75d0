#include "disturbance.h"

#include <math.h>

/* The smooth eta's time constant, in memories. A longer one removes little more noise, and takes
 * longer to catch up with a load. w is fitted over one memory. */
enum { SMOOTHING = 4 };

/* A lead whose square is this many times its mean is trusted before it has predicted anything, so
 * that a sudden load is met at once. */
static const double SUDDEN = 10;

void ct_disturbance_init(ct_disturbance_t *self, int n, int max_order, bool smooths,
                         ct_arena_t *arena)
{
    *self = (ct_disturbance_t){.smooths = smooths,
                               .eta = ct_mat_new(arena, n, max_order),
                               .estimate = ct_mat_new(arena, n, 1),
                               .quick = ct_mat_new(arena, n, max_order),
                               .lead = ct_mat_new(arena, n, max_order),
                               .regressor = CT_ARENA_NEW(arena, double, n),
                               .innovation = CT_ARENA_NEW(arena, double, n),
                               .room = ct_mat_new(arena, n, max_order)};
    self->eta.cols = self->quick.cols = self->lead.cols = 0;
}

void ct_disturbance_clear(ct_disturbance_t *self)
{
    self->eta.cols = self->quick.cols = self->lead.cols = 0;
    ct_mat_fill(self->estimate, 0);
}

static void start_from_eta(ct_disturbance_t *self)
{
    self->quick.cols = self->lead.cols = self->eta.cols;
    ct_mat_copy(self->quick, self->eta);
    ct_mat_fill(self->lead, 0);
    ct_mat_fill(ct_mat_view(self->regressor, self->eta.rows, 1), 0);
    self->product = self->square = 0;
    self->weight = 1;
}

void ct_disturbance_restore(ct_disturbance_t *self, ct_mat_t eta)
{
    self->eta.cols = eta.cols;
    ct_mat_copy(self->eta, eta);
    start_from_eta(self);
}

void ct_disturbance_adopt(ct_disturbance_t *self, const ct_rejection_t *design)
{
    if (self->eta.cols != design->E.rows) {
        self->eta.cols = design->E.rows;
        ct_mat_fill(self->eta, 0);
        if (design->constant)
            ct_mat_copy(ct_mat_cols(self->eta, 0, 1), self->estimate);
        start_from_eta(self);
    }
    ct_mat_apply(self->estimate.data, self->eta, design->h.data);
}

/* Entry i of eta h. */
static double output(ct_mat_t eta, int i, const ct_rejection_t *design)
{
    double sum = 0;
    for (int k = 0; k < eta.cols; k++)
        sum += CT_AT(eta, i, k) * design->h.data[k];
    return sum;
}

/* eta <- eta E' + innovation L' */
static void advance(ct_disturbance_t *self, ct_mat_t eta, const ct_rejection_t *design)
{
    ct_mat_t next = ct_mat_cols(self->room, 0, eta.cols);
    for (int k = 0; k < eta.cols; k++)
        for (int i = 0; i < eta.rows; i++) {
            double sum = design->L.data[k] * self->innovation[i];
            for (int l = 0; l < eta.cols; l++)
                sum += CT_AT(design->E, k, l) * CT_AT(eta, i, l);
            CT_AT(next, i, k) = sum;
        }
    if (!ct_mat_is_finite(next))
        ct_mat_fill(next, 0);
    ct_mat_copy(eta, next);
}

static double deviation(const ct_gains_t *gains, const ct_residual_t *residual, int i)
{
    return gains->fit.noise.data[i] + residual->rounding[i];
}

/* Regresses r - smooth h on the lead, as it was foreseen a tick earlier: a sensor's noise is in two
 * residuals in a row, and would bias w toward 0. */
static void regress(ct_disturbance_t *self, const ct_gains_t *gains, const ct_residual_t *residual,
                    double memory)
{
    self->product *= 1 - 1 / memory;
    self->square *= 1 - 1 / memory;
    for (int i = 0; i < self->lead.rows; i++) {
        double unit = deviation(gains, residual, i), x = self->regressor[i] / unit;
        double y = (self->innovation[i] + output(self->lead, i, &gains->rejection)) / unit;
        self->product += x * y;
        self->square += x * x;
    }
    if (!isfinite(self->product + self->square))
        self->product = self->square = 0;
}

static double weigh(const ct_disturbance_t *self, const ct_gains_t *gains,
                    const ct_residual_t *residual, double memory)
{
    double square = 0;
    for (int i = 0; i < self->lead.rows; i++) {
        double x = output(self->lead, i, &gains->rejection) / deviation(gains, residual, i);
        square += x * x;
    }
    if (square >= SUDDEN * self->square / memory)
        return 1;
    return fmin(fmax(self->product / self->square, 0), 1);
}

static void blend(ct_disturbance_t *self, const ct_gains_t *gains, const ct_residual_t *residual)
{
    const ct_rejection_t *design = &gains->rejection;
    double memory = fmax(design->memory, 1); /* A saved design may hold anything. */
    if (residual)
        regress(self, gains, residual, memory);

    advance(self, self->lead, design);
    double Lh = output(ct_mat_view(design->L.data, 1, design->L.rows), 0, design);
    for (int i = 0; i < self->lead.rows; i++)
        self->regressor[i] = output(self->lead, i, design) - Lh * self->innovation[i];
    ct_mat_scale(self->lead, 1 - 1 / (SMOOTHING * memory));

    if (residual)
        self->weight = weigh(self, gains, residual, memory);
    ct_mat_add_scaled(self->eta, self->weight - 1, self->lead);
}

void ct_disturbance_step(ct_disturbance_t *self, const ct_gains_t *gains,
                         const ct_residual_t *residual)
{
    const ct_rejection_t *design = &gains->rejection;
    for (int i = 0; i < self->quick.rows; i++)
        self->innovation[i] = residual ? residual->r[i] - output(self->quick, i, design) : 0;
    advance(self, self->quick, design);
    ct_mat_copy(self->eta, self->quick);
    if (self->smooths && !ct_fit_is_exact(&gains->fit))
        blend(self, gains, residual);
    ct_mat_apply(self->estimate.data, self->eta, design->h.data);
}
