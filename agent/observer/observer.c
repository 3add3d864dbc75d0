#include "observer.h"

#include "duration.h"
#include "vote.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

/* One update that changes nothing can be chance, as when E has arrived and zeta is a tick behind
 * it. */
enum { UPDATES_TO_SETTLE = 2 };

typedef struct {
    double weight;
    ct_estimate_t kept; /* Its newest message, with zeta advanced to kept.tick. */
    int64_t sent_at;    /* That message's own tick, or -1. */
    int64_t heard_at;
    bool usable;
} neighbour_t;

struct ct_observer {
    ct_observer_options_t options;
    ct_estimate_t now, next;
    neighbour_t *neighbours;
    int neighbour_count;
    const neighbour_t *leader; /* Or NULL. */
    ct_vote_t vote;
    int64_t unconfirmed_ticks;
    bool joining, has_new_message;
    int converged_updates;
    ct_arena_t arena;
};

ct_status_t ct_observer_new(const ct_observer_options_t *options, int q, int p,
                            const double *weights, int neighbour_count, ct_observer_t **out,
                            ct_error_t *error)
{
    assert(q <= CT_MAX_LEADER_STATES);
    ct_observer_t *self = *out = calloc(1, sizeof *self);
    if (!self)
        return CT_FAIL_MEMORY(error);
    self->options = *options;
    self->now = ct_estimate_new(&self->arena, q, p);
    self->next = ct_estimate_new(&self->arena, q, p);
    self->neighbours = CT_ARENA_NEW(&self->arena, neighbour_t, neighbour_count);
    self->neighbour_count = neighbour_count;
    if (options->rule == CT_RULE_RESILIENT)
        self->vote = ct_vote_new((int)options->tolerate, neighbour_count, &self->arena);
    for (int j = 0; j < neighbour_count && !self->arena.failed; j++)
        self->neighbours[j] = (neighbour_t){
            .weight = weights[j], .kept = ct_estimate_new(&self->arena, q, p), .sent_at = -1};
    if (self->arena.failed) {
        ct_observer_destroy(out);
        return CT_FAIL_MEMORY(error);
    }
    if (options->E0.data)
        ct_mat_copy(ct_estimate_E(&self->now), options->E0);
    if (options->F0.data)
        ct_mat_copy(ct_estimate_F(&self->now), options->F0);
    if (options->zeta0.data)
        ct_mat_copy(ct_estimate_zeta(&self->now), options->zeta0);
    return CT_OK;
}

void ct_observer_destroy(ct_observer_t **self)
{
    if (*self)
        ct_arena_release(&(*self)->arena);
    free(*self);
    *self = NULL;
}

void ct_observer_trust(ct_observer_t *self, int neighbour)
{
    self->leader = &self->neighbours[neighbour];
}

void ct_observer_hear(ct_observer_t *self, int neighbour, const ct_estimate_t *message)
{
    assert(message->tick <= self->now.tick);
    neighbour_t *from = &self->neighbours[neighbour];
    if (message->tick <= from->sent_at)
        return;
    ct_estimate_copy(&from->kept, message);
    from->sent_at = message->tick;
    from->heard_at = self->now.tick;
    from->usable = true;
    self->has_new_message = true;
}

/* zeta <- E zeta */
static void multiply(ct_mat_t zeta, ct_mat_t E)
{
    double product[CT_MAX_LEADER_STATES];
    ct_mat_apply(product, E, zeta.data);
    memcpy(zeta.data, product, (size_t)zeta.rows * sizeof(double));
}

/* Compensates each message's delay. */
static void propagate_neighbours(ct_observer_t *self)
{
    for (int j = 0; j < self->neighbour_count; j++) {
        neighbour_t *from = &self->neighbours[j];
        if (ct_observer_has_lost(self, j))
            from->usable = false;
        if (from->usable && self->options.old_messages == CT_OLD_ADVANCE)
            from->usable = ct_estimate_propagate(&from->kept, self->now.tick);
    }
}

/* The first of the neighbours with the newest origin, if that is `oldest` or later; else NULL. */
static const ct_estimate_t *freshest(const ct_observer_t *self, int64_t oldest)
{
    const ct_estimate_t *best = NULL;
    for (int j = 0; j < self->neighbour_count; j++) {
        const neighbour_t *from = &self->neighbours[j];
        if (from->usable && from->kept.origin >= (best ? best->origin + 1 : oldest))
            best = &from->kept;
    }
    return best;
}

/* Equations (5a) and (5b), and (5c) before its product with E:
 * next = now + mu sum_j a_j (kept_j - now). An automatic mu is 1 / sum_j a_j. */
static void consensus_update(ct_observer_t *self)
{
    double degree = 0;
    for (int j = 0; j < self->neighbour_count; j++)
        if (self->neighbours[j].usable)
            degree += self->neighbours[j].weight;

    const double *now = self->now.values;
    double *next = self->next.values;
    int size = ct_estimate_size(self->now.q, self->now.p);
    ct_estimate_copy(&self->next, &self->now);
    for (int j = 0; j < self->neighbour_count; j++) {
        const neighbour_t *from = &self->neighbours[j];
        if (!from->usable)
            continue;
        double mu = self->options.mu;
        double gain = mu == CT_AUTO ? from->weight / degree : mu * from->weight;
        for (int i = 0; i < size; i++)
            next[i] += gain * (from->kept.values[i] - now[i]);
        self->next.origin = ct_max(self->next.origin, from->kept.origin);
    }
}

/* False if the neighbours gave nothing to go on. */
static bool resilient_update(ct_observer_t *self)
{
    bool hears_leader = self->leader && self->leader->usable;
    ct_estimate_copy(&self->next, hears_leader ? &self->leader->kept : &self->now);
    for (int j = 0; j < self->neighbour_count && !hears_leader; j++)
        if (self->neighbours[j].usable)
            ct_vote_cast(&self->vote, &self->neighbours[j].kept);
    bool updated = hears_leader || ct_vote_count(&self->vote, &self->next);

    if (hears_leader || self->next.origin > self->now.origin)
        self->unconfirmed_ticks = 0;
    else if (freshest(self, self->now.origin + 1))
        self->unconfirmed_ticks++;
    return updated;
}

/* Detects the convergence that Lemma 1 promises. Without a new message the estimate does not move
 * either, so such an update does not count. */
static void check_convergence(ct_observer_t *self)
{
    bool converged =
        self->now.origin != CT_NO_ORIGIN && ct_estimates_agree(&self->next, &self->now);
    if (!converged)
        self->converged_updates = 0;
    else if (self->has_new_message && self->converged_updates < UPDATES_TO_SETTLE)
        self->converged_updates++;
    self->has_new_message = false;
}

bool ct_observer_step(ct_observer_t *self)
{
    propagate_neighbours(self);
    ct_mat_t E = ct_estimate_E(&self->next);
    if (self->options.rule == CT_RULE_RESILIENT) {
        if (resilient_update(self))
            self->joining = false;
    } else if (self->joining || self->options.rule == CT_RULE_FRESHEST) {
        const ct_estimate_t *best = freshest(self, ct_max(self->now.origin, 0));
        ct_estimate_copy(&self->next, best ? best : &self->now);
        self->joining = self->joining && !best;
    } else {
        consensus_update(self);
        E = ct_estimate_E(&self->now);
    }
    check_convergence(self);
    multiply(ct_estimate_zeta(&self->next), E); /* Completes (5c). */

    int64_t tick = self->now.tick + 1;
    bool finite = ct_estimate_is_finite(&self->next);
    if (finite)
        ct_estimate_copy(&self->now, &self->next);
    self->now.tick = tick;
    return finite;
}

void ct_observer_jump(ct_observer_t *self, int64_t tick)
{
    for (int j = 0; j < self->neighbour_count; j++) {
        self->neighbours[j].heard_at += tick - self->now.tick;
        self->neighbours[j].usable = false;
    }
    if (!ct_estimate_propagate(&self->now, tick))
        self->now.tick = tick;
}

void ct_observer_join(ct_observer_t *self, int64_t tick, const ct_estimate_t *saved)
{
    if (saved && saved->tick <= tick) {
        ct_estimate_copy(&self->next, saved);
        if (ct_estimate_propagate(&self->next, tick))
            ct_estimate_copy(&self->now, &self->next);
    }
    self->now.tick = tick;
    self->joining = true;
    for (int j = 0; j < self->neighbour_count; j++)
        self->neighbours[j].heard_at = tick;
}

bool ct_observer_is_joining(const ct_observer_t *self)
{
    return self->joining;
}

const ct_estimate_t *ct_observer_estimate(const ct_observer_t *self)
{
    return &self->now;
}

bool ct_observer_is_settled(const ct_observer_t *self)
{
    return self->converged_updates >= UPDATES_TO_SETTLE;
}

bool ct_observer_lacks_quorum(const ct_observer_t *self)
{
    return self->unconfirmed_ticks > self->options.stale_after;
}

bool ct_observer_has_voters(const ct_observer_t *self)
{
    int voters = 0;
    for (int j = 0; j < self->neighbour_count; j++)
        voters += self->neighbours[j].usable && self->neighbours[j].kept.origin != CT_NO_ORIGIN;
    return voters > self->options.tolerate;
}

bool ct_observer_has_lost(const ct_observer_t *self, int neighbour)
{
    return self->now.tick - self->neighbours[neighbour].heard_at > self->options.stale_after;
}
