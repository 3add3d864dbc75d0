#include "follower_private.h"

#include "random.h"
#include "simulated_plant.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static uint64_t fingerprint(const ct_task_t *task, const ct_plant_t *plant)
{
    const ct_mat_t matrices[] = {task->C, task->S, task->Q, task->R, task->offset};
    uint64_t key = (uint64_t)task->q;
    for (int i = 0; i < CT_COUNT(matrices); i++)
        key = ct_fingerprint_add(key, matrices[i]);
    return plant->fingerprint(plant, key);
}

static void destroy(ct_role_t *role)
{
    ct_follower_t *self = (ct_follower_t *)role;
    ct_plant_destroy(&self->plant);
    ct_controller_destroy(&self->controller);
    ct_observer_destroy(&self->observer);
    ct_arena_release(&self->arena);
    free(self);
}

static void lay_out_row(ct_follower_t *self)
{
    const ct_task_t *task = self->task;
    const char *header = ct_header_extend(&self->arena, "t,phase", "x", task->n);
    header = ct_header_extend(&self->arena, header, "u", task->m);
    header = ct_header_extend(&self->arena, header, "y", task->p);
    header = ct_header_extend(&self->arena, header, "zeta", task->q);
    self->row.count = task->n + task->m + task->p + task->q;
    self->row.values = self->x = CT_ARENA_NEW(&self->arena, double, self->row.count);
    if (self->arena.failed)
        return;
    self->role.header = ct_arena_printf(&self->arena, "%s\n", header);
    self->u = self->x + task->n;
    self->y = self->u + task->m;
    self->zeta = self->y + task->p;
}

static ct_status_t assemble(ct_follower_t *self, ct_error_t *error)
{
    const ct_node_spec_t *spec = self->spec;
    const ct_task_t *task = self->task;
    lay_out_row(self);
    self->measured = CT_ARENA_NEW(&self->arena, double, task->n);
    self->lost = CT_ARENA_NEW(&self->arena, bool, spec->hears_count);
    double *weights = CT_ARENA_NEW(&self->arena, double, spec->hears_count);
    if (self->arena.failed)
        return CT_FAIL_MEMORY(error);
    for (int i = 0; i < spec->hears_count; i++)
        weights[i] = spec->hears[i].weight;

    uint64_t key = ct_random_derive_text(self->scenario->seed, "exploration");
    CT_TRY(ct_observer_new(&spec->agent->observer, task->q, task->p, weights, spec->hears_count,
                           &self->observer, error));
    CT_TRY(ct_controller_new(task, &spec->agent->learning, ct_random_derive_text(key, spec->name),
                             &self->controller, error));
    ct_follower_show_progress(self);
    for (int i = 0; i < spec->hears_count; i++)
        if (spec->hears[i].node == CT_LEADER)
            ct_observer_trust(self->observer, i);
    self->role.estimate = ct_observer_estimate(self->observer);
    self->role.fingerprint = fingerprint(task, self->plant);
    return CT_OK;
}

ct_status_t ct_follower_new(const ct_scenario_t *scenario, int node, ct_plant_t **plant,
                            ct_events_t *events, ct_role_t **out, ct_error_t *error)
{
    ct_follower_t *self = malloc(sizeof *self);
    if (!self) {
        ct_plant_destroy(plant);
        return CT_FAIL_MEMORY(error);
    }
    const ct_node_spec_t *spec = &scenario->nodes[node];
    *self = (ct_follower_t){.scenario = scenario,
                            .spec = spec,
                            .task = &spec->agent->task,
                            .events = events,
                            .plant = *plant,
                            .reading = CT_READING_NONE};
    *plant = NULL;
    ct_status_t status = assemble(self, error);
    if (status == CT_OK)
        *out = &self->role;
    else
        destroy(&self->role);
    return status;
}

static ct_status_t create(const ct_scenario_t *scenario, int node, bool waits, ct_events_t *events,
                          ct_role_t **out, ct_error_t *error)
{
    (void)waits;
    ct_plant_t *plant;
    assert(!ct_plant_is_across_socket(&scenario->nodes[node].agent->plant));
    CT_TRY(ct_simulated_plant_new(scenario, node, &plant, error));
    return ct_follower_new(scenario, node, &plant, events, out, error);
}

static int64_t tick_of(const ct_follower_t *self)
{
    return ct_observer_estimate(self->observer)->tick;
}

static void note_neighbours(ct_follower_t *self)
{
    for (int i = 0; i < self->spec->hears_count; i++) {
        if (ct_observer_has_lost(self->observer, i) == self->lost[i])
            continue;
        const char *name = self->scenario->nodes[self->spec->hears[i].node].name;
        self->lost[i] = !self->lost[i];
        ct_events_add(self->events, tick_of(self), self->lost[i] ? "lost" : "back", name,
                      self->lost[i] ? "lost %s" : "%s is back", name);
    }
}

static void note_quorum(ct_follower_t *self)
{
    if (ct_observer_lacks_quorum(self->observer) == self->lacks_quorum)
        return;
    self->lacks_quorum = !self->lacks_quorum;
    ct_events_add(self->events, tick_of(self), self->lacks_quorum ? "no_quorum" : "quorum", NULL,
                  "%s",
                  self->lacks_quorum ? "too few neighbours confirm the news of the leader"
                                     : "enough neighbours confirm the news of the leader");
}

static ct_status_t advance(ct_role_t *role, const ct_estimate_t *const *heard, ct_error_t *error)
{
    (void)error;
    ct_follower_t *self = (ct_follower_t *)role;
    for (int i = 0; i < self->spec->hears_count; i++)
        if (heard[i])
            ct_observer_hear(self->observer, i, heard[i]);
    note_neighbours(self);
    note_quorum(self);
    if (!ct_observer_step(self->observer))
        ct_controller_fail(
            self->controller,
            "the observer's estimate overflowed: the leader grows, or observer.mu is "
            "too large for this graph. `cotrack check` tells which");
    role->estimate =
        ct_observer_is_joining(self->observer) ? NULL : ct_observer_estimate(self->observer);
    return CT_OK;
}

static ct_status_t jump(ct_role_t *role, int64_t tick, ct_error_t *error)
{
    (void)error;
    ct_observer_jump(((ct_follower_t *)role)->observer, tick);
    return CT_OK;
}

static bool has_state(const ct_follower_t *self)
{
    return self->reading == CT_READING_NEXT || self->reading == CT_READING_AFTER_GAP;
}

static void measure(ct_role_t *role, bool late)
{
    ct_follower_t *self = (ct_follower_t *)role;
    ct_plant_t *plant = self->plant;
    if (self->reading == CT_READING_FAILED)
        return;
    /* A tick whose time has passed is skipped, unless the plant is simulated. */
    ct_error_t problem;
    self->reading = late && !plant->state
                        ? CT_READING_NONE
                        : plant->measure(plant, tick_of(self), self->measured, &problem);
    ct_follower_note_plant(self);
    if (self->reading == CT_READING_FAILED)
        ct_controller_fail(self->controller, problem.text);
    if (!has_state(self))
        return;
    const ct_estimate_t *estimate = ct_observer_estimate(self->observer);
    ct_controller_measure(self->controller,
                          &(ct_measurement_t){.tick = estimate->tick,
                                              .x = self->measured,
                                              .follows = self->reading == CT_READING_NEXT,
                                              .displaced = plant->displaced,
                                              .E = ct_estimate_E(estimate),
                                              .F = ct_estimate_F(estimate),
                                              .zeta = ct_estimate_zeta(estimate).data,
                                              .informed = estimate->origin != CT_NO_ORIGIN,
                                              .settled = ct_observer_is_settled(self->observer)});
}

static void act(ct_role_t *role)
{
    ct_follower_t *self = (ct_follower_t *)role;
    const ct_task_t *task = self->task;
    const ct_estimate_t *estimate = ct_observer_estimate(self->observer);
    bool driven = has_state(self);
    if (driven) {
        const double *x = self->plant->exact ? self->plant->exact : self->measured;
        memcpy(self->x, x, task->n * sizeof(double));
        ct_controller_act(self->controller, self->u);
        driven = self->plant->apply(self->plant, estimate->tick, self->u);
    }
    if (driven) {
        ct_mat_apply(self->y, task->C, self->x); /* Equation (2). */
        if (task->S.data)
            ct_mat_apply_add(self->y, 1, task->S, self->u);
    } else {
        ct_mat_fill(ct_mat_view(self->x, task->n + task->m + task->p, 1), NAN);
    }
    memcpy(self->zeta, ct_estimate_zeta(estimate).data, task->q * sizeof(double));
    ct_follower_note_progress(self);
    self->row.tick = estimate->tick;
    self->row.phase = role->phase;
    role->row = self->reading == CT_READING_FAILED ? NULL : &self->row;
    role->output = ct_mat_is_finite(ct_mat_view(self->y, task->p, 1)) ? self->y : NULL;
}

static bool begin_work(ct_role_t *role)
{
    ct_follower_t *self = (ct_follower_t *)role;
    if (!ct_controller_begin_work(self->controller))
        return false;
    self->work_learns = ct_controller_work_learns(self->controller);
    return true;
}

static void work(ct_role_t *role)
{
    ct_controller_work(((ct_follower_t *)role)->controller);
}

static void end_work(ct_role_t *role, int64_t took_ns)
{
    ct_follower_t *self = (ct_follower_t *)role;
    ct_controller_end_work(self->controller);
    if (self->work_learns)
        self->learn_us = (double)took_ns / 1e3;
}

static void drain(ct_role_t *role)
{
    ct_plant_t *plant = ((ct_follower_t *)role)->plant;
    if (plant->drain)
        plant->drain(plant);
}

static const char *why_uninformed(const ct_follower_t *self)
{
    if (self->spec->agent->observer.rule != CT_RULE_RESILIENT || self->spec->hops <= 1)
        return "nothing from the leader ever reached it, so it had no reference to track; look at "
               "its links and at the scenario's faults";
    if (ct_observer_has_voters(self->observer))
        return "enough neighbours had news of the leader, but too few ever agreed, so it had no "
               "reference to track. Some may lie, or have unequal delays behind a trajectory of "
               "dense points or under `old_messages: hold`; a leader that starts at rest lets "
               "honest ones agree";
    return "too few of its neighbours ever agreed about the leader, so it had no reference to "
           "track; `cotrack check` tells whether the graph has enough for `observer.tolerate`";
}

static const char *conclude(ct_role_t *role)
{
    ct_follower_t *self = (ct_follower_t *)role;
    if (*self->first_fault.text)
        ct_controller_fail(self->controller, self->first_fault.text);
    if (self->plant->absent) {
        const char *trouble = self->plant->trouble.text;
        ct_error_t cause;
        ct_error_set(&cause, "the plant at %s was not answering when the run ended%s%s",
                     self->spec->agent->plant.endpoint, *trouble ? "; " : "", trouble);
        ct_controller_fail(self->controller, cause.text);
    }
    if (ct_observer_estimate(self->observer)->origin == CT_NO_ORIGIN)
        ct_controller_fail(self->controller, why_uninformed(self));
    ct_controller_conclude(self->controller);
    ct_follower_note_progress(self);
    return self->phase == CT_PHASE_FAILED ? ct_controller_message(self->controller) : NULL;
}

const ct_role_kind_t ct_follower_kind = {
    .name = "agent",
    .create = create,
    .destroy = destroy,
    .advance = advance,
    .jump = jump,
    .measure = measure,
    .act = act,
    .begin_work = begin_work,
    .work = work,
    .end_work = end_work,
    .join = ct_follower_join,
    .keep_gains = ct_follower_keep_gains,
    .drain = drain,
    .conclude = conclude,
    .describe = ct_follower_describe,
    .describe_gains = ct_follower_describe_gains,
    .save = ct_follower_save,
};
