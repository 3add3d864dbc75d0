#include "simulated_plant.h"

#include "random.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    ct_plant_t plant;
    const ct_plant_spec_t *spec;
    ct_dynamics_t dynamics; /* Of the last step. */
    int order, n;           /* The sizes of x and of a reading. */
    uint64_t process_key, measurement_key;
    int64_t reached; /* The tick that the last step led to; -1 before any. */
    int overflowed;  /* The state that overflowed, counting from 1; or 0. */
    double *exact, *next;
    double storage[]; /* For `plant.state`, `exact` and `next`. */
} simulated_t;

static void add_noise(double *x, ct_mat_t deviations, uint64_t key, int64_t tick)
{
    if (!deviations.data)
        return;
    key = ct_random_derive(key, (uint64_t)tick);
    for (int i = 0; i < deviations.rows; i++)
        x[i] += deviations.data[i] * ct_random_normal(ct_random_derive(key, (uint64_t)i));
}

/* Unlike step * round(x / step), this cannot overflow for a small step, and never gives -0. */
static void quantize(double *x, ct_mat_t steps)
{
    for (int i = 0; i < steps.rows; i++)
        if (steps.data[i] > 0)
            x[i] -= remainder(x[i], steps.data[i]);
}

/* Keeps `next` in `x`, or notes which of its entries overflowed. */
static void keep_if_finite(simulated_t *self, double *x, int count)
{
    for (int i = 0; i < count && !self->overflowed; i++)
        if (!isfinite(self->next[i]))
            self->overflowed = i + 1;
    if (!self->overflowed)
        memcpy(x, self->next, (size_t)count * sizeof *x);
}

static ct_reading_t measure(ct_plant_t *plant, int64_t tick, double *x, ct_error_t *error)
{
    simulated_t *self = (simulated_t *)plant;
    if (self->spec->measure.data)
        ct_mat_apply(self->exact, self->spec->measure, plant->state);
    else
        memcpy(self->exact, plant->state, (size_t)self->n * sizeof *x);
    memcpy(self->next, self->exact, (size_t)self->n * sizeof *x);
    add_noise(self->next, self->spec->measurement_noise, self->measurement_key, tick);
    quantize(self->next, self->spec->quantize);
    keep_if_finite(self, x, self->n);
    if (self->overflowed)
        return CT_FAIL(error, CT_READING_FAILED,
                       "the plant's state ran away: x%d overflowed at tick %" PRId64,
                       self->overflowed, tick);
    return tick == self->reached ? CT_READING_NEXT : CT_READING_AFTER_GAP;
}

/* Equation (1), with a delay, a bias and process noise. */
static bool apply(ct_plant_t *plant, int64_t tick, const double *u)
{
    simulated_t *self = (simulated_t *)plant;
    int m = self->spec->B.cols, waiting = plant->state_size - self->order;
    double *queue = plant->state + self->order;
    ct_dynamics_move(&self->dynamics, self->spec, tick);
    ct_mat_apply(self->next, self->dynamics.A, plant->state);
    ct_mat_apply_add(self->next, 1, self->dynamics.B, waiting ? queue + waiting - m : u);
    for (int i = 0; i < self->dynamics.bias.rows; i++)
        self->next[i] += self->dynamics.bias.data[i];
    add_noise(self->next, self->spec->process_noise, self->process_key, tick);
    keep_if_finite(self, plant->state, self->order);
    if (waiting && !self->overflowed) {
        memmove(queue + m, queue, (size_t)(waiting - m) * sizeof *u);
        memcpy(queue, u, (size_t)m * sizeof *u);
    }
    self->reached = tick + 1;
    return true;
}

static uint64_t fingerprint(const ct_plant_t *plant, uint64_t key)
{
    const ct_plant_spec_t *spec = ((const simulated_t *)plant)->spec;
    key = ct_fingerprint_add(ct_fingerprint_add(key, spec->A), spec->B);
    /* Each only if it is given, since states saved without them must still be recognised. */
    if (spec->measure.data)
        key = ct_fingerprint_add(key, spec->measure);
    return spec->delay ? ct_random_derive(key, (uint64_t)spec->delay) : key;
}

static void destroy(ct_plant_t *plant)
{
    free(plant);
}

ct_status_t ct_simulated_plant_new(const ct_scenario_t *scenario, int node, ct_plant_t **out,
                                   ct_error_t *error)
{
    const ct_plant_spec_t *spec = &scenario->nodes[node].agent->plant;
    uint64_t key = ct_random_derive_text(scenario->seed, scenario->nodes[node].name);
    int order = spec->A.rows, n = spec->measure.data ? spec->measure.rows : order;
    int state_size = order + (int)spec->delay * spec->B.cols;
    size_t doubles = (size_t)state_size + (size_t)n + (size_t)(n > order ? n : order);
    *out = NULL;
    simulated_t *self = calloc(1, sizeof *self + doubles * sizeof(double));
    if (!self)
        return CT_FAIL_MEMORY(error);
    self->plant = (ct_plant_t){.measure = measure,
                               .apply = apply,
                               .destroy = destroy,
                               .fingerprint = fingerprint,
                               .state = self->storage,
                               .state_size = state_size,
                               .exact = self->storage + state_size};
    self->spec = spec;
    self->order = order;
    self->n = n;
    self->process_key = ct_random_derive_text(key, "process noise");
    self->measurement_key = ct_random_derive_text(key, "measurement noise");
    self->reached = -1;
    self->exact = self->storage + state_size;
    self->next = self->exact + n;
    if (spec->x0.data)
        ct_mat_copy(ct_mat_view(self->plant.state, order, 1), spec->x0);
    *out = &self->plant;
    return CT_OK;
}
