#include "boundary.h"
#include "observer.h"

#include <math.h>
#include <stdlib.h>

enum { MAX_NEIGHBOURS = 1 << 20 };

struct cotrack_observer {
    ct_observer_t *observer;
    int neighbours;
    ct_estimate_t heard;
    cotrack_estimate_t estimate;
    double *E, *F; /* By rows. */
    ct_arena_t arena;
};

static void publish(cotrack_observer_t *self)
{
    const ct_estimate_t *now = ct_observer_estimate(self->observer);
    self->estimate = (cotrack_estimate_t){.tick = now->tick,
                                          .origin = now->origin,
                                          .E = ct_export(self->E, ct_estimate_E(now)),
                                          .F = ct_export(self->F, ct_estimate_F(now)),
                                          .zeta = ct_estimate_zeta(now).data,
                                          .settled = ct_observer_is_settled(self->observer)};
}

static ct_status_t check_options(const cotrack_observer_options_t *given, ct_error_t *error)
{
    CT_TRY(ct_check_range("outputs", given->outputs, 1, CT_MAX_OUTPUTS, error));
    CT_TRY(ct_check_range("leader_states", given->leader_states, 1, CT_MAX_LEADER_STATES, error));
    CT_TRY(ct_check_range("neighbours", given->neighbours, 1, MAX_NEIGHBOURS, error));
    CT_TRY(ct_check_range("stale_after", given->stale_after, 0, INT64_MAX, error));
    for (int j = 0; given->weights && j < given->neighbours; j++)
        if (!isfinite(given->weights[j]) || given->weights[j] <= 0)
            return CT_FAIL(error, CT_ERR_INPUT, "weights[%d] must be finite and above 0", j);
    if (!isfinite(given->mu) || given->mu < 0)
        return CT_FAIL(error, CT_ERR_INPUT, "mu must be finite, and not below 0");
    return CT_OK;
}

static ct_status_t set_up(cotrack_observer_t *self, const cotrack_observer_options_t *given,
                          ct_observer_options_t options, int leader, ct_error_t *error)
{
    CT_TRY(check_options(given, error));
    CT_TRY(ct_check_range("tolerate", options.tolerate, 0, CT_MAX_TOLERATED, error));
    CT_TRY(ct_check_range("leader", leader, -1, given->neighbours - 1, error));
    int p = given->outputs, q = given->leader_states;
    self->neighbours = given->neighbours;
    self->heard = ct_estimate_new(&self->arena, q, p);
    self->E = CT_ARENA_NEW(&self->arena, double, q *q);
    self->F = CT_ARENA_NEW(&self->arena, double, p *q);
    double *weights = CT_ARENA_NEW(&self->arena, double, given->neighbours);
    if (self->arena.failed)
        return CT_FAIL_MEMORY(error);
    for (int j = 0; j < given->neighbours; j++)
        weights[j] = given->weights ? given->weights[j] : 1;

    if (given->mu > 0)
        options.mu = given->mu;
    if (given->stale_after > 0)
        options.stale_after = given->stale_after;
    CT_TRY(ct_observer_new(&options, q, p, weights, given->neighbours, &self->observer, error));
    if (leader >= 0)
        ct_observer_trust(self->observer, leader);
    publish(self);
    return CT_OK;
}

static cotrack_status_t create(const cotrack_observer_options_t *given,
                               ct_observer_options_t options, int leader, cotrack_observer_t **out,
                               cotrack_error_t *error)
{
    ct_error_t problem;
    *out = calloc(1, sizeof **out);
    ct_status_t status =
        *out ? set_up(*out, given, options, leader, &problem) : CT_FAIL_MEMORY(&problem);
    if (status != CT_OK)
        cotrack_observer_destroy(out);
    return ct_report(status, &problem, error);
}

cotrack_status_t cotrack_observer_new(const cotrack_observer_options_t *options,
                                      cotrack_observer_t **out, cotrack_error_t *error)
{
    ct_observer_options_t rule = ct_observer_defaults();
    rule.rule = options->freshest ? CT_RULE_FRESHEST : CT_RULE_CONSENSUS;
    return create(options, rule, -1, out, error);
}

cotrack_status_t cotrack_observer_new_resilient(const cotrack_observer_options_t *options,
                                                int tolerate, int leader, cotrack_observer_t **out,
                                                cotrack_error_t *error)
{
    ct_observer_options_t rule = ct_observer_defaults();
    rule.rule = CT_RULE_RESILIENT;
    rule.tolerate = tolerate;
    return create(options, rule, leader, out, error);
}

void cotrack_observer_destroy(cotrack_observer_t **self)
{
    if (!*self)
        return;
    ct_observer_destroy(&(*self)->observer);
    ct_arena_release(&(*self)->arena);
    free(*self);
    *self = NULL;
}

static ct_status_t hear(cotrack_observer_t *self, int neighbour, const cotrack_estimate_t *estimate,
                        ct_error_t *error)
{
    ct_estimate_t *heard = &self->heard;
    CT_TRY(ct_check_range("neighbour", neighbour, 0, self->neighbours - 1, error));
    CT_TRY(ct_check_range("tick", estimate->tick, 0, self->estimate.tick, error));
    CT_TRY(ct_check_range("origin", estimate->origin, CT_NO_ORIGIN, estimate->tick, error));
    CT_TRY(ct_import(ct_estimate_E(heard), "E", estimate->E, error));
    CT_TRY(ct_import(ct_estimate_F(heard), "F", estimate->F, error));
    CT_TRY(ct_import(ct_estimate_zeta(heard), "zeta", estimate->zeta, error));
    heard->tick = estimate->tick;
    heard->origin = estimate->origin;
    ct_observer_hear(self->observer, neighbour, heard);
    return CT_OK;
}

cotrack_status_t cotrack_observer_hear(cotrack_observer_t *self, int neighbour,
                                       const cotrack_estimate_t *estimate, cotrack_error_t *error)
{
    ct_error_t problem;
    return ct_report(hear(self, neighbour, estimate, &problem), &problem, error);
}

cotrack_status_t cotrack_observer_step(cotrack_observer_t *self, cotrack_error_t *error)
{
    static const ct_error_t overflow = {
        "the estimate of the leader overflowed: mu may be too large, or the leader may grow"};
    bool finite = ct_observer_step(self->observer);
    publish(self);
    return ct_report(finite ? CT_OK : CT_ERR_NUMERIC, &overflow, error);
}

const cotrack_estimate_t *cotrack_observer_estimate(const cotrack_observer_t *self)
{
    return &self->estimate;
}
