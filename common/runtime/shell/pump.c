/* Moves messages between the transport, the session and the node, and does the housekeeping. */
#include "shell_private.h"

#include "log.h"
#include "random.h"
#include "signals.h"
#include "status_text.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#define HOUSEKEEPING_NS (100 * CT_MS)
#define LOG_WINDOW_NS (60 * CT_SECOND)
#define FIRST_REMINDER_NS (500 * CT_MS)
#define REMINDER_NS (10 * CT_SECOND)
/* A flood must not hold up a tick for long. */
enum { MAX_DRAIN = 256, WATCHED_EVENTS = 20 };
/* A longer status leaves no room in its message for the recent outputs. */
enum { MAX_STATUS_WITH_OUTPUTS = 120 * 1024 };

/* Logs each distinct text once a minute, and 16 texts at most, so that no peer floods the log. */
static void log_rate_limited(ct_shell_t *self, const char *kind, const char *peer, const char *text)
{
    if (ct_clock_ns() >= self->log_window_ends_ns) {
        self->log_window_ends_ns = ct_clock_ns() + LOG_WINDOW_NS;
        self->logged_count = 0;
    }
    uint64_t hash = ct_random_derive_text(0, text);
    for (int i = 0; i < self->logged_count; i++)
        if (self->logged[i] == hash)
            return;
    if (self->logged_count == CT_COUNT(self->logged))
        return;
    self->logged[self->logged_count++] = hash;
    ct_events_add(&self->node->events, self->node->tick, kind, peer, "%s", text);
}

/* NULL unless the node hears one of that name. */
static ct_link_figures_t *link_from(const ct_shell_t *self, const char *name)
{
    const ct_node_spec_t *spec = self->node->spec;
    for (int i = 0; i < spec->hears_count; i++)
        if (strcmp(self->scenario->nodes[spec->hears[i].node].name, name) == 0)
            return &self->node->inboxes[i].figures;
    return NULL;
}

/* The same by number, which is far quicker for a node that greets a thousand others. */
static ct_link_figures_t *link_from_node(const ct_shell_t *self, int node)
{
    const ct_node_spec_t *spec = self->node->spec;
    for (int i = 0; i < spec->hears_count; i++)
        if (spec->hears[i].node == node)
            return &self->node->inboxes[i].figures;
    return NULL;
}

static void count_bytes(ct_link_figures_t *link, ct_message_kind_t kind, size_t size)
{
    if (!link)
        return;
    link->bytes += (int64_t)size;
    if (kind == CT_MESSAGE_HELLO)
        link->greeting_bytes += (int64_t)size;
}

static bool send_message(void *context, int node, const ct_message_t *message)
{
    ct_shell_t *self = context;
    size_t size = ct_transport_send(self->transport, node, message);
    /* A greeting that goes against a one-way edge has no link of its own to be counted on. */
    if (size > 0 && message->kind == CT_MESSAGE_HELLO && !message->hello.terms.heard_by_you)
        count_bytes(link_from_node(self, node), message->kind, size);
    return size > 0;
}

static void reply(void *context, const ct_message_t *message)
{
    ct_transport_reply(((ct_shell_t *)context)->transport, message);
}

static ct_receipt_t deliver(void *context, int link, const ct_estimate_t *estimate, int64_t sent)
{
    ct_shell_t *self = context;
    if (self->scenario->mode == CT_MODE_LOCKSTEP)
        return ct_node_offer(self->node, link, estimate);
    return self->joined ? ct_node_receive(self->node, link, estimate, sent) : CT_RECEIPT_REJECTED;
}

static void reject(void *context, const char *sender, const char *reason)
{
    ct_shell_t *self = context;
    ct_link_figures_t *link = link_from(self, sender);
    ++*(link ? &link->rejected : &self->node->rejected);
    if (!reason)
        return;
    ct_error_t line;
    ct_error_set(&line, "dropped a message%s%s: %s", *sender ? " from " : "", sender, reason);
    log_rate_limited(self, "refused", *sender ? sender : NULL, line.text);
}

static void notice(void *context, int node, const char *kind, const char *text)
{
    ct_shell_t *self = context;
    const char *peer = self->scenario->nodes[node].name;
    if (strcmp(kind, "refused") == 0)
        log_rate_limited(self, kind, peer, text);
    else
        ct_events_add(&self->node->events, self->node->tick, kind, peer, "%s", text);
}

ct_session_port_t ct_shell_port(ct_shell_t *self)
{
    return (ct_session_port_t){self, send_message, reply, deliver, reject, notice};
}

static void on_refusal(void *context, int node, ct_refusal_t refusal)
{
    ct_shell_t *self = context;
    if (node >= 0) {
        ct_session_refused(self->session, node, refusal);
        return;
    }
    ct_error_t line;
    ct_error_set(&line, "refused a connection: %s", refusal.reason);
    self->node->rejected++;
    if (*refusal.reason)
        log_rate_limited(self, "refused", NULL, line.text);
}

static void answer_watcher(ct_shell_t *self, ct_watch_t watch)
{
    ct_node_figures_t figures = ct_shell_figures(self);
    json_t *report = ct_node_report(self->node, &figures, WATCHED_EVENTS);
    if (report)
        ct_steering_add_status(self, report);
    size_t size;
    char *text = report ? ct_status_text(report, &size) : NULL;
    ct_outputs_t outputs = {0};
    if (text && watch.wants_outputs && size <= MAX_STATUS_WITH_OUTPUTS)
        outputs = ct_recent_since(&self->recent, watch.from_tick);
    if (text)
        reply(self, &(ct_message_t){.kind = CT_MESSAGE_STATUS,
                                    .sender = self->name,
                                    .incarnation = self->incarnation,
                                    .status = text,
                                    .outputs = outputs});
    free(text);
    json_decref(report);
}

/* Returns NULL, or why the message is dropped. */
static const char *dispatch(ct_shell_t *self, const ct_message_t *message)
{
    ct_message_kind_t kind = message->kind;
    if (kind == CT_MESSAGE_ORDER || kind == CT_MESSAGE_RECALL || kind == CT_MESSAGE_RELAY)
        return ct_steering_receive(self, message);
    if (kind == CT_MESSAGE_WATCH)
        answer_watcher(self, message->watch);
    else
        ct_session_receive(self->session, message, ct_clock_ns());
    if (kind == CT_MESSAGE_HELLO)
        ct_steering_read_hello(self, message);
    return NULL;
}

static bool handle_one(ct_shell_t *self, int wait_ms)
{
    ct_message_t message;
    const char *problem;
    if (!ct_transport_receive(self->transport, wait_ms, &message, &problem))
        return false;
    if (!problem && (message.kind == CT_MESSAGE_STATE || message.kind == CT_MESSAGE_HELLO))
        count_bytes(link_from(self, message.sender), message.kind, message.size);
    if (!problem)
        problem = dispatch(self, &message);
    if (problem && message.kind == CT_MESSAGE_ORDER)
        ct_steering_refuse(self, &message.order, problem);
    if (problem)
        reject(self, message.sender, *problem ? problem : NULL);
    return true;
}

void ct_shell_drain(ct_shell_t *self)
{
    for (int i = 0; i < MAX_DRAIN && handle_one(self, 0); i++)
        continue;
}

/* Only the leader's tick is shown, so that a large run does not flood its launcher. */
static void tell_launcher(ct_shell_t *self)
{
    int node = self->options->node;
    if (self->options->launcher < 0)
        return;
    ct_launcher_note_t note = {.tick = node == CT_LEADER ? self->node->tick : 0,
                               .node = node,
                               .ready = self->told.ready ||
                                        ct_session_has_reached(self->session, CT_GOAL_MEET),
                               .steady = self->node->role->steady};
    if (note.tick == self->told.tick && note.ready == self->told.ready &&
        note.steady == self->told.steady)
        return;
    if (send(self->options->launcher, &note, sizeof note, MSG_DONTWAIT) == sizeof note)
        self->told = note;
}

ct_status_t ct_shell_service(ct_shell_t *self, int64_t *wake_at_ns, ct_error_t *error)
{
    int64_t now_ns = ct_clock_ns();
    if (now_ns >= self->housekeeping_at_ns) {
        self->housekeeping_at_ns = now_ns + HOUSEKEEPING_NS;
        ct_shell_drain(self); /* A node that never has to wait must still listen. */
        ct_transport_maintain(self->transport, now_ns, on_refusal, self);
        tell_launcher(self);
        if (self->scenario->mode == CT_MODE_LOCKSTEP)
            CT_TRY(ct_trace_flush(self->trace, error));
        now_ns = ct_clock_ns();
        if (wake_at_ns)
            *wake_at_ns = now_ns; /* What was drained may be what the caller waits for. */
    } else if (!self->told.ready) {
        tell_launcher(self);
    }
    int64_t due_ns = self->housekeeping_at_ns;
    CT_TRY(ct_steering_service(self, now_ns, &due_ns, error));
    due_ns = ct_min(due_ns, ct_session_poll(self->session, now_ns));
    if (wake_at_ns)
        *wake_at_ns = ct_min(*wake_at_ns, due_ns);
    if (ct_signal_caught())
        return CT_FAIL(error, CT_ERR_IO, "stopped");
    const char *failure = ct_session_failure(self->session);
    return failure ? CT_FAIL(error, CT_ERR_INPUT, "%s", failure) : CT_OK;
}

ct_status_t ct_shell_pump(ct_shell_t *self, int64_t until_ns, ct_error_t *error)
{
    CT_TRY(ct_shell_service(self, &until_ns, error));
    if (self->scenario->mode == CT_MODE_LOCKSTEP)
        handle_one(self, (int)((ct_max(until_ns - ct_clock_ns(), 0) + CT_MS - 1) / CT_MS));
    else if (!handle_one(self, 0) && ct_transport_wait(self->transport, until_ns - ct_clock_ns()))
        handle_one(self, 0);
    return CT_OK;
}

ct_status_t ct_shell_timed_wait(ct_shell_t *self, ct_goal_t goal, int64_t timeout_ns,
                                ct_error_t *error)
{
    if (ct_session_await(self->session, goal))
        return CT_OK;
    int64_t deadline_ns = ct_clock_ns() + timeout_ns;
    do
        CT_TRY(ct_shell_pump(self, deadline_ns, error));
    while (!ct_session_await(self->session, goal) && ct_clock_ns() < deadline_ns);
    return CT_OK;
}

static int64_t timeout_for(const ct_shell_t *self, ct_goal_t goal)
{
    int64_t timeout_ns = ct_seconds(self->scenario->timeout_s);
    /* The neighbour may itself be waiting that long, for its plant or for a node that is missing.
     * It should be the one to say so. */
    if (goal == CT_GOAL_TICK || goal == CT_GOAL_FINISH)
        return timeout_ns + 500 * CT_MS;
    /* A launcher knows which nodes are alive, however slowly hundreds of them start. */
    return self->options->launcher >= 0 ? ct_max(timeout_ns, 60 * CT_SECOND) : timeout_ns;
}

ct_status_t ct_shell_await(ct_shell_t *self, ct_goal_t goal, ct_error_t *error)
{
    int64_t left_ns = timeout_for(self, goal);
    int64_t interval_ns = self->options->launcher >= 0 ? REMINDER_NS : FIRST_REMINDER_NS;
    for (;; interval_ns = REMINDER_NS) {
        CT_TRY(ct_shell_timed_wait(self, goal, ct_min(interval_ns, left_ns), error));
        if (ct_session_has_reached(self->session, goal))
            return CT_OK;
        char whom[600];
        ct_session_explain(self->session, goal, whom, sizeof whom);
        left_ns -= interval_ns;
        if (left_ns <= 0)
            return CT_FAIL(error, CT_ERR_IO,
                           "timed out at tick %" PRId64 ", after %g s of waiting for %s",
                           self->node->tick, self->scenario->timeout_s, whom);
        ct_log("waiting for %s", whom);
    }
}

static void work(void *context)
{
    ct_node_t *node = context;
    node->kind->work(node->role);
}

void ct_shell_start_work(ct_shell_t *self)
{
    ct_worker_start(self->learner, work, self->node);
}

ct_status_t ct_shell_await_work(ct_shell_t *self, ct_error_t *error)
{
    int64_t took_ns;
    while (!ct_worker_collect(self->learner, HOUSEKEEPING_NS, &took_ns))
        CT_TRY(ct_shell_service(self, NULL, error));
    self->node->kind->end_work(self->node->role, took_ns);
    return CT_OK;
}

ct_status_t ct_shell_await_launcher(ct_shell_t *self, ct_error_t *error)
{
    char go;
    while (recv(self->options->launcher, &go, 1, MSG_DONTWAIT) < 0)
        CT_TRY(ct_shell_pump(self, ct_clock_ns() + 2 * CT_MS, error));
    return CT_OK;
}
