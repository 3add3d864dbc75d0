#include "transport.h"

#include "dialer.h"
#include "duration.h"
#include "listener.h"
#include "operator_key.h"
#include "streak.h"
#include "wire.h"

#include <poll.h>

#define STRAY_PAUSE_NS CT_SECOND /* Several Hellos. */
/* How much of a flood is read at one go, so that it cannot hold up a tick. */
enum { MAX_BATCH = 64 };
/* Sockets opened in one round of maintenance. With hundreds of neighbours away, a round that
 * dialled them all would hold up the ticks, and outrun libzmq's closing of the old sockets. */
enum { MAX_DIALS = 8 * CT_DIALER_CALLS };

struct ct_transport {
    const ct_scenario_t *scenario;
    const ct_node_spec_t *spec;
    ct_key_pair_t keys;
    char operator_key[CT_KEY_LENGTH + 1]; /* The one that it connects with, or "". */
    ct_wire_t *wire;
    ct_listener_t *listener;
    ct_dialer_t **dialers; /* By node; NULL for all but the neighbours. */
    int *neighbours, neighbour_count;
    int first_to_dial; /* Among the neighbours. They take turns when dials run short. */
    ct_streak_t strays;
    int64_t maintained_ns; /* 0 until the first time. */
    ct_error_t problem;
    ct_arena_t arena;
};

void ct_transport_prepare(const ct_scenario_t *scenario, int node)
{
    ct_sockets_prepare(scenario->nodes[node].hears_count + scenario->nodes[node].listener_count);
}

static ct_status_t open_sockets(ct_transport_t *self, const ct_node_spec_t *spec,
                                const ct_key_pair_t *keys, bool ports_are_reserved,
                                ct_error_t *error)
{
    const ct_scenario_t *scenario = self->scenario;
    int edge_count = spec->hears_count + spec->listener_count, admitted_count = 0;
    const char **admitted = CT_ARENA_NEW(&self->arena, const char *, edge_count + 3);
    self->neighbours = CT_ARENA_NEW(&self->arena, int, edge_count);
    self->dialers = CT_ARENA_NEW(&self->arena, ct_dialer_t *, scenario->node_count);
    if (self->arena.failed)
        return CT_FAIL_MEMORY(error);

    for (int i = 0; i < edge_count; i++) {
        int node =
            i < spec->hears_count ? spec->hears[i].node : spec->listeners[i - spec->hears_count];
        self->neighbours[i] = node;
        if (scenario->nodes[node].public_key)
            admitted[admitted_count++] = scenario->nodes[node].public_key;
    }
    if (scenario->watch_key)
        admitted[admitted_count++] = scenario->watch_key;
    if (scenario->operator_key && ct_operator_link_key(scenario->operator_key, self->operator_key))
        admitted[admitted_count++] = self->operator_key;
    if (spec->public_key) /* For `cotrack health`. */
        admitted[admitted_count++] = spec->public_key;
    /* Listening comes first, so that a process whose port is taken disturbs nobody. */
    size_t max_size = ct_wire_max_size(self->wire);
    CT_TRY(ct_listener_new(spec, keys, admitted, admitted_count, max_size, &self->listener, error));

    for (int i = 0; i < edge_count; i++) {
        int node = self->neighbours[i];
        if (self->dialers[node])
            continue;
        ct_callee_t callee = {.node = &scenario->nodes[node],
                              .keys = keys,
                              .max_message_size = max_size,
                              .port_is_reserved = ports_are_reserved};
        CT_TRY(ct_dialer_new(callee, &self->dialers[node], error));
        self->neighbours[self->neighbour_count++] = node;
    }
    return CT_OK;
}

ct_status_t ct_transport_new(const ct_scenario_t *scenario, int node, const char *key_path,
                             bool ports_are_reserved, ct_transport_t **out, ct_error_t *error)
{
    ct_transport_t *self = *out = calloc(1, sizeof *self);
    if (!self)
        return CT_FAIL_MEMORY(error);
    const ct_node_spec_t *spec = &scenario->nodes[node];
    bool curve = ct_scenario_uses_curve(scenario);
    self->scenario = scenario;
    self->spec = spec;
    ct_status_t status = ct_wire_new(scenario->q, scenario->p, &self->wire, error);
    if (status == CT_OK && curve)
        status = ct_key_pair_require(key_path, spec->name, spec->public_key, &self->keys, error);
    if (status == CT_OK)
        status = open_sockets(self, spec, curve ? &self->keys : NULL, ports_are_reserved, error);
    if (status != CT_OK)
        ct_transport_destroy(out);
    return status;
}

void ct_transport_destroy(ct_transport_t **self)
{
    ct_transport_t *transport = *self;
    if (!transport)
        return;
    for (int i = 0; i < transport->neighbour_count; i++)
        ct_dialer_destroy(&transport->dialers[transport->neighbours[i]]);
    ct_listener_destroy(&transport->listener);
    ct_wire_destroy(&transport->wire);
    ct_arena_release(&transport->arena);
    free(transport);
    *self = NULL;
}

size_t ct_transport_send(ct_transport_t *self, int node, const ct_message_t *message)
{
    size_t size;
    const void *bytes = ct_wire_encode(self->wire, message, &size);
    return bytes && ct_dialer_send(self->dialers[node], bytes, size) ? size : 0;
}

/* The neighbour that a key belongs to, preferring the one claimed; NULL for the live page's. */
static const char *key_owner(const ct_transport_t *self, const char *key, const char *claimed)
{
    const char *owner = NULL;
    for (int i = 0; i < self->neighbour_count; i++) {
        const ct_node_spec_t *node = &self->scenario->nodes[self->neighbours[i]];
        if (strcmp(node->public_key, key) == 0 && (!owner || strcmp(node->name, claimed) == 0))
            owner = node->name;
    }
    return owner;
}

static const char *check_key(ct_transport_t *self, const char *key, ct_message_t *message)
{
    const char *owner = key_owner(self, key, message->sender);
    bool from_operator = *key && strcmp(key, self->operator_key) == 0;
    if (message->kind == CT_MESSAGE_ORDER) {
        message->sender = owner ? owner : "";
        return from_operator ? NULL : "key mismatch: only the operator's key can give an order";
    }
    if (message->kind == CT_MESSAGE_WATCH || (owner && strcmp(owner, message->sender) == 0))
        return NULL;
    ct_error_set(&self->problem, "key mismatch: it claims to be %s, under the key of %s",
                 message->sender,
                 owner           ? owner
                 : from_operator ? "the operator"
                                 : "the live page");
    message->sender = owner ? owner : "";
    return self->problem.text;
}

static bool is_for_another_node(const ct_transport_t *self, const ct_message_t *message)
{
    if (message->kind == CT_MESSAGE_HELLO)
        return strcmp(message->hello.receiver, self->spec->name) != 0;
    if (message->kind != CT_MESSAGE_STATE)
        return false;
    for (int i = 0; i < self->spec->hears_count; i++)
        if (strcmp(self->scenario->nodes[self->spec->hears[i].node].name, message->sender) == 0)
            return false;
    return true;
}

/* The session would refuse it, which can end the sender. That waits until the mistake has lasted.
 */
static bool may_have_strayed(ct_transport_t *self, const ct_message_t *message)
{
    return is_for_another_node(self, message) &&
           !(self->maintained_ns &&
             ct_streak_extend(&self->strays, self->maintained_ns, STRAY_PAUSE_NS));
}

bool ct_transport_receive(ct_transport_t *self, int wait_ms, ct_message_t *out,
                          const char **problem)
{
    ct_delivery_t delivery;
    if (!ct_listener_receive(self->listener, wait_ms, &delivery))
        return false;
    *out = (ct_message_t){.sender = ""};
    *problem = delivery.bytes ? ct_wire_decode(self->wire, delivery.bytes, delivery.size, out)
                              : "it has several frames";
    out->size = delivery.size;
    if (!*problem && delivery.key)
        *problem = check_key(self, delivery.key, out);
    if (!*problem && may_have_strayed(self, out))
        *problem = "";
    return true;
}

void ct_transport_reply(ct_transport_t *self, const ct_message_t *message)
{
    size_t size;
    const void *bytes = ct_wire_encode(self->wire, message, &size);
    if (bytes)
        ct_listener_reply(self->listener, bytes, size);
}

bool ct_transport_wait(ct_transport_t *self, int64_t timeout_ns)
{
    struct pollfd readable = {.fd = ct_listener_fd(self->listener), .events = POLLIN};
    struct timespec timeout = {.tv_sec = timeout_ns / CT_SECOND, .tv_nsec = timeout_ns % CT_SECOND};
    return timeout_ns > 0 && ppoll(&readable, 1, &timeout, NULL) > 0;
}

void ct_transport_maintain(ct_transport_t *self, int64_t now_ns, ct_on_refusal_t *on_refusal,
                           void *context)
{
    self->maintained_ns = now_ns;
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    int allowance = MAX_DIALS, first = self->first_to_dial;
    for (int i = 0; i < self->neighbour_count; i++) {
        int turn = (first + i) % self->neighbour_count, node = self->neighbours[turn];
        if (allowance > 0)
            self->first_to_dial = turn;
        const char *trouble = ct_dialer_maintain(self->dialers[node], now_ns, &allowance);
        if (trouble)
            on_refusal(context, node, (ct_refusal_t){.reason = trouble});
        for (int k = 0; k < MAX_BATCH && ct_dialer_receive(self->dialers[node], &frame); k++) {
            ct_message_t answer;
            if (!ct_wire_decode(self->wire, zmq_msg_data(&frame), zmq_msg_size(&frame), &answer) &&
                answer.kind == CT_MESSAGE_REFUSAL)
                on_refusal(context, node, answer.refusal);
        }
    }
    zmq_msg_close(&frame);
    for (const char *reason; (reason = ct_listener_next_refusal(self->listener, now_ns));)
        on_refusal(context, -1, (ct_refusal_t){.reason = reason});
}
