#include "session.h"

#include "admission.h"
#include "stream.h"
#include "sync.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define HELLO_REALTIME_NS (100 * CT_MS) /* Each is a reading of the clock. */
#define HELLO_LOCKSTEP_NS (200 * CT_MS)
#define RETRY_NS (10 * CT_MS) /* After a message that could not leave. */

struct ct_session {
    ct_local_t local;
    ct_peer_t *peers;
    int peer_count;
    int blocker; /* The peer that we last waited for, or -1. */
    ct_sync_t sync;
    ct_timebase_t guess; /* Kept apart from `sync`, so that no Hello can carry it. */
    uint64_t guessed_run;
    int orders;
    ct_arena_t arena;
};

static ct_peer_t *peer_for(ct_session_t *self, int node)
{
    for (int i = 0; i < self->peer_count; i++)
        if (self->peers[i].node == node)
            return &self->peers[i];
    ct_peer_t *peer = &self->peers[self->peer_count++];
    *peer = (ct_peer_t){.node = node, .name = self->local.scenario->nodes[node].name, .link = -1};
    return peer;
}

static void add_listener(ct_session_t *self, int node)
{
    const ct_scenario_t *scenario = self->local.scenario;
    ct_peer_t *peer = peer_for(self, node);
    peer->listens = true;
    if (scenario->mode == CT_MODE_REALTIME && scenario->send == CT_SEND_ON_CHANGE)
        peer->trigger = CT_ARENA_NEW(&self->arena, ct_trigger_t, 1);
    if (peer->trigger)
        *peer->trigger = ct_trigger_new(scenario, &self->arena);
}

ct_status_t ct_session_new(const ct_scenario_t *scenario, int node, uint64_t incarnation,
                           ct_session_port_t port, ct_session_t **out, ct_error_t *error)
{
    ct_session_t *self = *out = calloc(1, sizeof *self);
    if (!self)
        return CT_FAIL_MEMORY(error);
    const ct_node_spec_t *spec = &scenario->nodes[node];
    self->local = (ct_local_t){
        .scenario = scenario, .name = spec->name, .incarnation = incarnation, .port = port};
    self->blocker = -1;
    self->peers = CT_ARENA_NEW(&self->arena, ct_peer_t, spec->hears_count + spec->listener_count);
    if (scenario->mode == CT_MODE_LOCKSTEP)
        self->local.history = CT_ARENA_NEW(&self->arena, ct_estimate_t, CT_WINDOW);
    else
        self->local.subscription = ct_subscription(scenario, node);
    for (int i = 0; self->local.history && i < CT_WINDOW; i++)
        self->local.history[i] = ct_estimate_new(&self->arena, scenario->q, scenario->p);
    for (int i = 0; i < spec->hears_count && self->peers; i++)
        peer_for(self, spec->hears[i].node)->link = i;
    for (int i = 0; i < spec->listener_count && self->peers; i++)
        add_listener(self, spec->listeners[i]);
    if (self->arena.failed) {
        ct_session_destroy(out);
        return CT_FAIL_MEMORY(error);
    }
    return CT_OK;
}

void ct_session_destroy(ct_session_t **self)
{
    if (*self)
        ct_arena_release(&(*self)->arena);
    free(*self);
    *self = NULL;
}

static void greet_all_now(ct_session_t *self)
{
    for (int i = 0; i < self->peer_count; i++)
        self->peers[i].greet_at_ns = 0;
}

void ct_session_lead(ct_session_t *self, uint64_t run, int64_t now_ns, int64_t run_ns)
{
    self->sync.leads = true;
    self->local.run = run;
    if (self->local.scenario->mode == CT_MODE_REALTIME)
        ct_timebase_set(&self->sync.timebase, now_ns, run_ns);
    greet_all_now(self);
}

void ct_session_count_orders(ct_session_t *self, int count)
{
    self->orders = count;
    greet_all_now(self);
}

static void read_hello(ct_session_t *self, ct_peer_t *peer, const ct_hello_t *hello, int64_t now_ns)
{
    peer->heard_at_ns = now_ns;
    peer->echo_ns = hello->sent_at_ns;
    peer->echo_at_ns = now_ns;
    snprintf(peer->waiting_for, sizeof peer->waiting_for, "%s", hello->waiting_for);
    peer->run = hello->run;
    if (hello->terms.realtime && ct_sync_read(&self->sync, &self->local, peer, hello, now_ns))
        greet_all_now(self);
    if (hello->knows != self->local.incarnation) {
        peer->greet_at_ns = ct_min(peer->greet_at_ns, peer->greeted_at_ns + RETRY_NS);
        return; /* The rest is about an earlier process, or about none. */
    }
    peer->knows_us = true;
    if (!self->local.run && hello->run) {
        self->local.run = hello->run;
        greet_all_now(self);
    }
    ct_stream_read_hello(&self->local, peer, hello);
}

void ct_session_receive(ct_session_t *self, const ct_message_t *message, int64_t now_ns)
{
    ct_peer_t *peer = NULL;
    for (int i = 0; i < self->peer_count && !peer; i++)
        if (strcmp(self->peers[i].name, message->sender) == 0)
            peer = &self->peers[i];

    if (message->kind == CT_MESSAGE_HELLO) {
        if (ct_admission_check(&self->local, peer, message, now_ns) && peer)
            read_hello(self, peer, &message->hello, now_ns);
    } else if (message->kind != CT_MESSAGE_STATE) {
        self->local.port.reject(self->local.port.context, message->sender,
                                "a node has no use for its kind");
    } else if (!peer || message->incarnation != peer->incarnation) {
        /* From a neighbour, this is routine just after a restart. */
        self->local.port.reject(self->local.port.context, message->sender,
                                peer ? NULL : "it is no neighbour");
    } else {
        peer->heard_at_ns = now_ns;
        if (self->guess.is_set || (peer->run && self->local.run && peer->run != self->local.run))
            self->local.port.reject(self->local.port.context, message->sender, NULL);
        else
            ct_stream_receive(&self->local, peer, &message->state);
    }
}

void ct_session_refused(ct_session_t *self, int node, ct_refusal_t refusal)
{
    for (ct_peer_t *peer = self->peers; peer < self->peers + self->peer_count; peer++)
        if (peer->node == node)
            ct_admission_refused(&self->local, peer, refusal);
}

void ct_session_publish(ct_session_t *self, const ct_estimate_t *estimate)
{
    ct_local_t *local = &self->local;
    if (self->guess.is_set)
        return;
    if (local->history) {
        assert(estimate->tick == local->published);
        ct_estimate_copy(&local->history[local->published % CT_WINDOW], estimate);
    }
    local->published++;
    for (int i = 0; i < self->peer_count; i++)
        ct_stream_send(local, &self->peers[i], estimate);
}

/* The last node in the wait-for chain, as far as we know it. */
static const char *root_blocker(const ct_session_t *self)
{
    if (self->blocker < 0)
        return "";
    const ct_peer_t *peer = &self->peers[self->blocker];
    bool further = peer->waiting_for[0] && strcmp(peer->waiting_for, self->local.name) != 0;
    return further ? peer->waiting_for : peer->name;
}

static void greet(ct_session_t *self, ct_peer_t *peer, int64_t now_ns)
{
    ct_message_t message = ct_local_message(&self->local, CT_MESSAGE_HELLO);
    ct_hello_t *hello = &message.hello;
    *hello = (ct_hello_t){.receiver = peer->name,
                          .terms = ct_admission_terms(&self->local, peer),
                          .run = self->local.run,
                          .knows = peer->incarnation,
                          .orders = self->orders,
                          .waiting_for = root_blocker(self)};
    if (hello->terms.realtime)
        ct_sync_write(&self->sync, peer, hello, now_ns);
    ct_stream_write_hello(&self->local, peer, hello);
    peer->greeted_at_ns = now_ns;
    peer->told_consumed = hello->consumed;
    peer->greet_at_ns = now_ns + RETRY_NS;
    if (self->local.port.send(self->local.port.context, peer->node, &message)) {
        peer->greet_at_ns =
            now_ns + (hello->terms.realtime ? HELLO_REALTIME_NS : HELLO_LOCKSTEP_NS);
        peer->has_gap = false;
    }
}

int64_t ct_session_poll(ct_session_t *self, int64_t now_ns)
{
    int64_t wake_at_ns = CT_NEVER;
    for (ct_peer_t *peer = self->peers; peer < self->peers + self->peer_count; peer++) {
        if (!ct_stream_flush(&self->local, peer))
            wake_at_ns = ct_min(wake_at_ns, now_ns + RETRY_NS);
        if (peer->greet_at_ns <= now_ns)
            greet(self, peer, now_ns);
        wake_at_ns = ct_min(wake_at_ns, peer->greet_at_ns);
    }
    return wake_at_ns;
}

static bool blocks(const ct_session_t *self, const ct_peer_t *peer, ct_goal_t goal)
{
    bool heard = peer->link >= 0;
    switch (goal) {
    case CT_GOAL_MEET:
        return !peer->knows_us;
    case CT_GOAL_START:
        return !peer->knows_us || (heard && !self->local.run);
    case CT_GOAL_TIME:
        return heard && !self->sync.timebase.is_set;
    case CT_GOAL_LEAD:
        return !peer->knows_us && !self->sync.timebase.is_set;
    case CT_GOAL_TICK:
        return (heard && peer->received < self->local.published) ||
               (peer->listens && self->local.published - peer->consumed >= CT_WINDOW);
    case CT_GOAL_FINISH:
        return (heard && peer->received < self->local.published) ||
               (peer->listens && peer->acknowledged < self->local.published);
    case CT_GOAL_DISMISS:
        return heard && !peer->dismissed_us;
    }
    return false;
}

/* The peer that holds up the goal, or -1. One that was never met is the likelier cause. */
static int blocker(const ct_session_t *self, ct_goal_t goal)
{
    int found = -1;
    for (int i = 0; i < self->peer_count; i++)
        if (blocks(self, &self->peers[i], goal) && (found < 0 || !self->peers[i].knows_us))
            found = i;
    return found;
}

bool ct_session_has_reached(const ct_session_t *self, ct_goal_t goal)
{
    return blocker(self, goal) < 0;
}

bool ct_session_await(ct_session_t *self, ct_goal_t goal)
{
    self->blocker = blocker(self, goal);
    return self->blocker < 0;
}

void ct_session_explain(const ct_session_t *self, ct_goal_t goal, char *text, size_t size)
{
    size_t used = 0;
    text[0] = '\0';
    for (const ct_peer_t *peer = self->peers; peer < self->peers + self->peer_count; peer++) {
        if (used >= size || !blocks(self, peer, goal))
            continue;
        ct_address_t address = self->local.scenario->nodes[peer->node].address;
        ct_error_t why = {""};
        if (peer->last_refusal[0])
            ct_error_set(&why, " (%s)", peer->last_refusal);
        else if (!peer->incarnation && address.host)
            ct_error_set(&why, " (no answer from %s:%d)", address.host, address.port);
        else if (peer->waiting_for[0] && strcmp(peer->waiting_for, self->local.name) != 0)
            ct_error_set(&why, " (which waits for %s)", peer->waiting_for);
        used += (size_t)snprintf(text + used, size - used, "%s%s%s", used ? ", " : "", peer->name,
                                 why.text);
    }
}

const char *ct_session_failure(const ct_session_t *self)
{
    return self->local.failure.text[0] ? self->local.failure.text : NULL;
}

uint64_t ct_session_run(const ct_session_t *self)
{
    return self->guess.is_set ? self->guessed_run : self->local.run;
}

const ct_timebase_t *ct_session_timebase(const ct_session_t *self)
{
    return self->guess.is_set ? &self->guess : &self->sync.timebase;
}

void ct_session_guess(ct_session_t *self, uint64_t run, int64_t now_ns, int64_t run_ns)
{
    self->guessed_run = run;
    ct_timebase_set(&self->guess, now_ns, run_ns);
}

ct_guess_t ct_session_judge_guess(const ct_session_t *self, int64_t now_ns)
{
    if (!self->guess.is_set)
        return CT_GUESS_NONE;
    if (!self->sync.timebase.is_set)
        return CT_GUESS_OPEN;
    int64_t lead_ns =
        ct_timebase_run_ns(&self->guess, now_ns) - ct_timebase_run_ns(&self->sync.timebase, now_ns);
    /* A lead near a whole step would make the neighbours take up the guess. */
    bool close = lead_ns <= CT_CLOCK_STEP_NS / 2;
    return close && self->guessed_run == self->local.run ? CT_GUESS_RIGHT : CT_GUESS_WRONG;
}

void ct_session_drop_guess(ct_session_t *self, int64_t now_ns)
{
    if (ct_session_judge_guess(self, now_ns) == CT_GUESS_RIGHT)
        ct_timebase_take_over(&self->sync.timebase, &self->guess);
    self->guess.is_set = false;
}
