#include "simulation.h"

#include "agent_kind.h"
#include "clock.h"
#include "leader.h"
#include "memory_use.h"
#include "node_report.h"
#include "node_trace.h"
#include "random.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A node's trace is flushed every TRACE_MEMORY / nodes bytes, clamped to these bounds. */
enum { TRACE_MEMORY = 32 << 20, MIN_FLUSH = 4096, MAX_FLUSH = 256 << 10 };
/* In a large fleet, the cache misses on a node cost several times as much as its tick. So it
 * runs a stride of ticks at a time, and its states wait in its listeners' inboxes. */
enum { MAX_STRIDE = 32, INBOX_MEMORY = 32 << 20 };

typedef struct {
    ct_node_t *node; /* NULL while an agent is down. */
    ct_trace_t *trace;
    int *links; /* For each listener, which of its inboxes is ours. */
    int listed;
    int64_t ticks, down_at, up_at;
    json_t *saved; /* While it is down. */
} member_t;

struct ct_simulation {
    const ct_scenario_t *scenario;
    ct_role_kind_t agent_kind;
    member_t *members;
    json_t **results;
    int64_t ticks, began_ns;
    int stride;
    double *references; /* The leader's y_d at each tick of a stride, to score the agents by. */
    size_t flush_bytes;
    ct_node_figures_t figures;
    ct_arena_t arena;
};

static int choose_stride(const ct_scenario_t *scenario)
{
    int64_t links = 0;
    for (int i = 1; i < scenario->node_count; i++) {
        if (scenario->nodes[i].agent->plant.endpoint)
            return 1; /* It may be slow, or coupled to the others. */
        links += scenario->nodes[i].hears_count;
    }
    int64_t state_bytes = (int64_t)(sizeof(ct_estimate_t) +
                                    sizeof(double) * ct_estimate_size(scenario->q, scenario->p));
    return (int)ct_min(1 + INBOX_MEMORY / ct_max(links * state_bytes, 1), MAX_STRIDE);
}

static ct_status_t make_node(ct_simulation_t *self, int index, ct_error_t *error)
{
    return ct_node_new(index == CT_LEADER ? &ct_leader_kind : &self->agent_kind, self->scenario,
                       index, self->stride, true, &self->members[index].node, error);
}

static ct_status_t populate(ct_simulation_t *self, const char *folder, ct_error_t *error)
{
    self->agent_kind = ct_agent_kind();
    const ct_scenario_t *scenario = self->scenario;
    self->members = CT_ARENA_NEW(&self->arena, member_t, scenario->node_count);
    self->results = CT_ARENA_NEW(&self->arena, json_t *, scenario->node_count);
    self->references = CT_ARENA_NEW(&self->arena, double, self->stride * scenario->p);
    for (int i = 0; i < scenario->node_count && !self->arena.failed; i++)
        self->members[i].links = CT_ARENA_NEW(&self->arena, int, scenario->nodes[i].listener_count);
    if (self->arena.failed)
        return CT_FAIL_MEMORY(error);

    for (int i = 0; i < scenario->node_count; i++) {
        const ct_node_spec_t *spec = &scenario->nodes[i];
        member_t *member = &self->members[i];
        for (int link = 0; link < spec->hears_count; link++) {
            member_t *source = &self->members[spec->hears[link].node];
            source->links[source->listed++] = link;
        }
        member->down_at = ct_next_tick_down(scenario, i, 0);
        CT_TRY(make_node(self, i, error));
        if (folder && scenario->trace_every > 0)
            CT_TRY(ct_trace_open(folder, spec->name, member->node->role->header,
                                 scenario->trace_every, false, &member->trace, error));
    }
    return CT_OK;
}

ct_status_t ct_simulation_new(const ct_scenario_t *scenario, const char *folder,
                              ct_simulation_t **out, ct_error_t *error)
{
    ct_simulation_t *self = *out = malloc(sizeof *self);
    if (!self)
        return CT_FAIL_MEMORY(error);
    *self = (ct_simulation_t){
        .scenario = scenario,
        .stride = choose_stride(scenario),
        .flush_bytes = ct_min(ct_max(TRACE_MEMORY / scenario->node_count, MIN_FLUSH), MAX_FLUSH),
        .figures = {.run = ct_random_derive((uint64_t)ct_wall_clock_ns(), (uint64_t)getpid()) | 1,
                    .pid = getpid(),
                    .lateness_p99_us = NAN}};
    ct_status_t status = populate(self, folder, error);
    self->began_ns = ct_clock_ns();
    if (status != CT_OK)
        ct_simulation_destroy(out);
    return status;
}

void ct_simulation_destroy(ct_simulation_t **self)
{
    ct_simulation_t *simulation = *self;
    if (!simulation)
        return;
    for (int i = 0; !simulation->arena.failed && i < simulation->scenario->node_count; i++) {
        ct_trace_destroy(&simulation->members[i].trace);
        ct_node_destroy(&simulation->members[i].node);
        json_decref(simulation->members[i].saved);
        json_decref(simulation->results[i]);
    }
    ct_arena_release(&simulation->arena);
    free(simulation);
    *self = NULL;
}

/* A leader that is down only falls silent: its trajectory goes on, and so does its trace. */
static ct_status_t crash(ct_simulation_t *self, int index, ct_error_t *error)
{
    member_t *member = &self->members[index];
    member->up_at = ct_next_tick_up(self->scenario, index, self->ticks);
    member->down_at = ct_next_tick_down(self->scenario, index, member->up_at);
    member->saved = ct_node_result(member->node, &self->figures);
    if (!member->saved || !ct_node_save(member->node, member->saved))
        return CT_FAIL_MEMORY(error);
    if (index == CT_LEADER)
        ct_events_release(&member->node->events); /* They come back with the saved state. */
    else
        ct_node_destroy(&member->node);
    return CT_OK;
}

static ct_status_t restart(ct_simulation_t *self, int index, ct_error_t *error)
{
    member_t *member = &self->members[index];
    if (!member->node)
        CT_TRY(make_node(self, index, error));
    ct_node_join(member->node, self->ticks, member->saved);
    json_decref(member->saved);
    member->saved = NULL;
    return CT_OK;
}

static void publish(ct_simulation_t *self, const member_t *from)
{
    const ct_node_spec_t *spec = from->node->spec;
    const ct_estimate_t *estimate = ct_node_message(from->node);
    for (int i = 0; estimate && !from->saved && i < spec->listener_count; i++) {
        ct_node_t *listener = self->members[spec->listeners[i]].node;
        if (listener)
            ct_node_hand_over(listener, from->links[i], estimate);
    }
}

static ct_status_t take_turn(ct_simulation_t *self, member_t *member, ct_error_t *error)
{
    ct_node_t *node = member->node;
    if (node->acted)
        CT_TRY(ct_node_advance(node, error));
    publish(self, member);
    ct_node_measure(node, false);
    ct_node_work(node, ct_clock_ns);
    int p = self->scenario->p;
    double *reference = &self->references[node->tick % self->stride * p];
    node->reference = reference;
    ct_node_act(node);
    if (!node->spec->agent)
        memcpy(reference, node->role->output, p * sizeof *reference);
    if (member->trace && ct_node_trace(node, member->trace) >= self->flush_bytes)
        return ct_trace_flush(member->trace, error);
    return CT_OK;
}

/* Runs a node until it has done `ticks`, and the nodes that it hears only as far as it needs. */
static ct_status_t bring_to(ct_simulation_t *self, int index, int64_t ticks, ct_error_t *error)
{
    const ct_node_spec_t *spec = &self->scenario->nodes[index];
    for (member_t *member = &self->members[index]; member->ticks < ticks; member->ticks++) {
        for (int i = 0; i < spec->hears_count; i++)
            CT_TRY(bring_to(self, spec->hears[i].node, member->ticks, error));
        if (member->node)
            CT_TRY(take_turn(self, member, error));
    }
    return CT_OK;
}

/* Crashes and restarts what is due, and brings `*until` forward to the next such tick. */
static ct_status_t follow_crashes(ct_simulation_t *self, int64_t *until, ct_error_t *error)
{
    for (int i = 0; i < self->scenario->node_count; i++) {
        const member_t *member = &self->members[i];
        if (self->ticks == member->down_at)
            CT_TRY(crash(self, i, error));
        else if (member->saved && self->ticks == member->up_at)
            CT_TRY(restart(self, i, error));
        *until = ct_min(*until, member->saved ? member->up_at : member->down_at);
    }
    return CT_OK;
}

static ct_status_t run_until(ct_simulation_t *self, int64_t until, ct_error_t *error)
{
    CT_TRY(follow_crashes(self, &until, error));
    /* If the leader fails, the others still get as far as it did. */
    ct_status_t status = bring_to(self, CT_LEADER, until, error);
    self->ticks = self->members[CT_LEADER].ticks;
    for (int i = 1; i < self->scenario->node_count; i++)
        CT_TRY(bring_to(self, i, self->ticks, error));
    return status;
}

ct_status_t ct_simulation_step(ct_simulation_t *self, ct_error_t *error)
{
    return run_until(self, self->ticks + 1, error);
}

ct_status_t ct_simulation_stride(ct_simulation_t *self, ct_error_t *error)
{
    return run_until(self, ct_min(self->ticks + self->stride, self->scenario->ticks), error);
}

int64_t ct_simulation_ticks(const ct_simulation_t *self)
{
    return self->ticks;
}

const ct_node_t *ct_simulation_node(const ct_simulation_t *self, int index)
{
    return self->members[index].node;
}

void ct_simulation_drain(ct_simulation_t *self)
{
    for (int i = 0; i < self->scenario->node_count; i++) {
        const ct_node_t *node = self->members[i].node;
        if (node && node->kind->drain)
            node->kind->drain(node->role);
    }
}

ct_status_t ct_simulation_finish(ct_simulation_t *self, const char *failure, bool stopped,
                                 json_t *const **results, ct_error_t *error)
{
    self->figures.tick_us =
        (double)(ct_clock_ns() - self->began_ns) / CT_US / (double)ct_max(self->ticks, 1);
    self->figures.max_rss_kb = ct_max_rss_kb();
    self->figures.stopped = stopped;
    for (int i = 0; i < self->scenario->node_count; i++) {
        member_t *member = &self->members[i];
        CT_TRY(ct_trace_flush(member->trace, error));
        if (member->saved) { /* What a node that is killed leaves behind. */
            json_object_del(member->saved, "resume");
            self->results[i] = json_incref(member->saved);
            continue;
        }
        ct_node_conclude(member->node, failure);
        if (!(self->results[i] = ct_node_result(member->node, &self->figures)))
            return CT_FAIL_MEMORY(error);
        ct_node_destroy(&member->node); /* The results that follow take its place in memory. */
    }
    *results = self->results;
    return CT_OK;
}
