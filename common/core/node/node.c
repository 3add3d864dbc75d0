#include "node.h"

#include "json_values.h"
#include "node_report.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* What ct_node_offer and ct_node_hand_over need, to do a sender's part. */
static void model_senders(ct_node_t *self, int index)
{
    const ct_scenario_t *scenario = self->scenario;
    int count = self->spec->hears_count;
    self->subscription = ct_subscription(scenario, index);
    self->layouts = CT_ARENA_NEW(&self->arena, ct_state_layout_t, count);
    if (self->subscription.heartbeat)
        self->triggers = CT_ARENA_NEW(&self->arena, ct_trigger_t, count);
    for (int i = 0; i < count && !self->arena.failed; i++) {
        const char *sender = scenario->nodes[self->spec->hears[i].node].name;
        self->layouts[i] = ct_state_layout(sender, scenario->q, scenario->p);
        if (self->triggers)
            self->triggers[i] = ct_trigger_new(scenario, &self->arena);
    }
}

ct_status_t ct_node_new(const ct_role_kind_t *kind, const ct_scenario_t *scenario, int index,
                        int lookahead, bool waits, ct_node_t **out, ct_error_t *error)
{
    ct_node_t *self = *out = malloc(sizeof *self);
    if (!self)
        return CT_FAIL_MEMORY(error);
    const ct_node_spec_t *spec = &scenario->nodes[index];
    *self = (ct_node_t){.scenario = scenario,
                        .spec = spec,
                        .kind = kind,
                        .first_output = -1,
                        .last_output = -1,
                        .status = "running"};
    self->inboxes = CT_ARENA_NEW(&self->link_arena, ct_inbox_t, spec->hears_count);
    self->heard = CT_ARENA_NEW(&self->arena, const ct_estimate_t *, spec->hears_count);
    self->last_outputs = CT_ARENA_NEW(&self->arena, double, CT_LAST_OUTPUTS * scenario->p);
    if (spec->agent)
        self->score = ct_score_new(scenario, scenario->ticks, spec->agent->task.offset.data,
                                   spec->agent->tolerance, &self->arena);
    for (int i = 0; i < spec->hears_count && !self->link_arena.failed; i++)
        self->inboxes[i] =
            ct_inbox_new(scenario, spec->hears[i].node, index, lookahead, &self->link_arena);
    self->liar = ct_liar_new(scenario, scenario->schedule, index, NULL, &self->link_arena);
    self->arena.failed |= self->link_arena.failed;
    model_senders(self, index);
    ct_status_t status = self->arena.failed ? CT_FAIL_MEMORY(error)
                                            : kind->create(scenario, index, waits, &self->events,
                                                           &self->role, error);
    if (status != CT_OK)
        ct_node_destroy(out);
    return status;
}

void ct_node_destroy(ct_node_t **self)
{
    ct_node_t *node = *self;
    if (!node)
        return;
    if (node->role)
        node->kind->destroy(node->role);
    ct_events_release(&node->events);
    ct_arena_release(&node->link_arena);
    ct_arena_release(&node->arena);
    free(node);
    *self = NULL;
}

/* Moves the inboxes and the liar to `arena`, and hands back the one that they were in. */
static ct_status_t reschedule(ct_node_t *self, const ct_schedule_t *schedule, ct_arena_t *arena,
                              ct_error_t *error)
{
    const ct_scenario_t *scenario = self->scenario;
    ct_inbox_t *inboxes = CT_ARENA_NEW(arena, ct_inbox_t, self->spec->hears_count);
    for (int i = 0; i < self->spec->hears_count && !arena->failed; i++)
        inboxes[i] = ct_inbox_rescheduled(&self->inboxes[i], scenario, schedule, self->tick, arena);
    ct_liar_t liar =
        ct_liar_new(scenario, schedule, (int)(self->spec - scenario->nodes), &self->liar, arena);
    if (arena->failed)
        return CT_FAIL_MEMORY(error);
    self->inboxes = inboxes;
    self->liar = liar;
    ct_arena_t before = self->link_arena;
    self->link_arena = *arena;
    *arena = before;
    return CT_OK;
}

ct_status_t ct_node_set_schedule(ct_node_t *self, const ct_schedule_t *schedule, ct_error_t *error)
{
    ct_arena_t arena = {0};
    ct_status_t status = reschedule(self, schedule, &arena, error);
    ct_arena_release(&arena);
    return status;
}

const ct_estimate_t *ct_node_message(ct_node_t *self)
{
    const ct_estimate_t *estimate = self->role->estimate;
    return estimate ? ct_liar_tell(&self->liar, estimate) : NULL;
}

ct_receipt_t ct_node_receive(ct_node_t *self, int link, const ct_estimate_t *message, int64_t sent)
{
    ct_inbox_t *inbox = &self->inboxes[link];
    int64_t dropped = inbox->figures.dropped;
    if (!ct_inbox_put(inbox, message, sent, self->tick))
        return CT_RECEIPT_REJECTED;
    return inbox->figures.dropped > dropped ? CT_RECEIPT_DROPPED : CT_RECEIPT_ACCEPTED;
}

ct_receipt_t ct_node_offer(ct_node_t *self, int link, const ct_estimate_t *state)
{
    ct_trigger_t *trigger = self->triggers ? &self->triggers[link] : NULL;
    if (trigger && !ct_trigger_fires(trigger, self->subscription, state))
        return CT_RECEIPT_ACCEPTED;
    ct_receipt_t receipt = ct_node_receive(self, link, state, 1);
    if (trigger && receipt != CT_RECEIPT_REJECTED)
        ct_trigger_sent(trigger, state, receipt == CT_RECEIPT_ACCEPTED);
    return receipt;
}

void ct_node_hand_over(ct_node_t *self, int link, const ct_estimate_t *state)
{
    ct_link_figures_t *figures = &self->inboxes[link].figures;
    int64_t sent = figures->sent;
    ct_node_offer(self, link, state);
    if (figures->sent > sent)
        figures->bytes += ct_state_size(self->layouts[link], state, figures->sent);
}

static void take_messages(ct_node_t *self)
{
    for (int i = 0; i < self->spec->hears_count; i++)
        self->heard[i] = ct_inbox_take(&self->inboxes[i], self->tick);
}

ct_status_t ct_node_advance(ct_node_t *self, ct_error_t *error)
{
    take_messages(self);
    CT_TRY(self->kind->advance(self->role, self->heard, error));
    self->tick++;
    self->acted = false;
    return CT_OK;
}

ct_status_t ct_node_jump(ct_node_t *self, int64_t tick, ct_error_t *error)
{
    if (tick <= self->tick)
        return CT_OK;
    CT_TRY(self->kind->jump(self->role, tick, error));
    self->tick = tick;
    self->acted = false;
    return CT_OK;
}

void ct_node_measure(ct_node_t *self, bool late)
{
    if (self->kind->measure)
        self->kind->measure(self->role, late);
}

void ct_node_work(ct_node_t *self, int64_t (*clock_ns)(void))
{
    if (!self->kind->begin_work || !self->kind->begin_work(self->role))
        return;
    int64_t began_ns = clock_ns();
    self->kind->work(self->role);
    self->kind->end_work(self->role, clock_ns() - began_ns);
}

static double *output_slot(const ct_node_t *self, int64_t tick)
{
    return &self->last_outputs[tick % CT_LAST_OUTPUTS * self->scenario->p];
}

static void score_output(ct_node_t *self)
{
    const ct_estimate_t *estimate = self->role->estimate;
    const double *yd = self->reference;
    double estimated[CT_MAX_OUTPUTS];
    if (!yd && estimate && estimate->origin != CT_NO_ORIGIN) {
        memset(estimated, 0, estimate->p * sizeof(double));
        ct_mat_apply_add(estimated, -1, ct_estimate_F(estimate), ct_estimate_zeta(estimate).data);
        yd = estimated;
    }
    self->score->against_leader = self->reference != NULL;
    ct_score_add(self->score, self->tick, self->role->output, yd);
}

void ct_node_act(ct_node_t *self)
{
    self->kind->act(self->role);
    self->acted = true;
    if (!self->role->output)
        return;
    if (self->score)
        score_output(self);
    if (self->first_output < 0 || self->tick - self->last_output >= CT_LAST_OUTPUTS)
        self->first_output = self->tick;
    else
        for (int64_t skipped = self->last_output + 1; skipped < self->tick; skipped++)
            *output_slot(self, skipped) = NAN;
    memcpy(output_slot(self, self->tick), self->role->output, self->scenario->p * sizeof(double));
    self->last_output = self->tick;
}

void ct_node_join(ct_node_t *self, int64_t tick, const json_t *saved)
{
    if (saved) {
        ct_node_inherit(self, saved);
        ct_events_add(&self->events, tick, "restarted", NULL, "restarted from its saved state");
    } else {
        ct_events_add(&self->events, tick, "joined", NULL, "joined the run under way");
    }
    if (!self->kind->join)
        return;
    self->tick = tick;
    ct_error_t problem;
    if (self->kind->join(self->role, tick, saved, &problem) != CT_OK)
        ct_events_add(&self->events, tick, "state_unused", NULL, "the saved state is not used: %s",
                      problem.text);
}

void ct_node_keep_gains(ct_node_t *self, const json_t *saved)
{
    ct_error_t problem = {"it is from another run"};
    if (self->kind->keep_gains &&
        self->kind->keep_gains(self->role, self->tick, saved, &problem) == CT_OK)
        ct_events_add(&self->events, self->tick, "gains_kept", NULL,
                      "keeps the gains that it learned in another run");
    else
        ct_events_add(&self->events, self->tick, "state_unused", NULL,
                      "the saved state is not used: %s", problem.text);
}

void ct_node_conclude(ct_node_t *self, const char *failure)
{
    if (self->acted)
        take_messages(self); /* The last tick's are of no use, but they did arrive. */
    if (failure)
        ct_events_add(&self->events, self->tick, "aborted", NULL, "%s", failure);
    else if (self->kind->conclude)
        failure = self->kind->conclude(self->role);
    self->failure = failure ? ct_arena_printf(&self->arena, "%s", failure) : NULL;
    self->status = failure ? "failed" : self->spec->agent ? "tracking" : "ok";
}
