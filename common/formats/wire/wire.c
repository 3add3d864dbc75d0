#include "wire.h"

#include "link.pb-c.h"
#include "scenario.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

/* Room for everything but the numbers; a Status is the longest. */
enum { TEXT_SIZE = 256 * 1024 };
/* Beyond any real tick or time (73 years, in nanoseconds), and safe to add to another. */
#define MAX_COUNT (INT64_C(1) << 61)

struct ct_wire {
    ct_estimate_t estimate;
    size_t max_size;
    uint8_t *encoded;
    uint8_t *heap; /* What protobuf-c allocates from while decoding. */
    size_t heap_size, heap_used;
    ct_order_t relayed[CT_MAX_RELAYED];
    Cotrack__Order orders[CT_MAX_RELAYED], *order_list[CT_MAX_RELAYED]; /* For encoding. */
    ct_arena_t arena;
};

ct_status_t ct_wire_new(int q, int p, ct_wire_t **out, ct_error_t *error)
{
    ct_wire_t *self = *out = calloc(1, sizeof *self);
    if (!self)
        return CT_FAIL_MEMORY(error);
    self->estimate = ct_estimate_new(&self->arena, q, p);
    self->max_size = ct_estimate_size(q, p) * sizeof(double) + TEXT_SIZE;
    self->heap_size = 2 * self->max_size;
    self->encoded = malloc(self->max_size);
    self->heap = malloc(self->heap_size);
    if (self->arena.failed || !self->encoded || !self->heap) {
        ct_wire_destroy(out);
        return CT_FAIL_MEMORY(error);
    }
    return CT_OK;
}

void ct_wire_destroy(ct_wire_t **self)
{
    if (!*self)
        return;
    free((*self)->encoded);
    free((*self)->heap);
    ct_arena_release(&(*self)->arena);
    free(*self);
    *self = NULL;
}

size_t ct_wire_max_size(const ct_wire_t *self)
{
    return self->max_size;
}

static Cotrack__State encode_state(const ct_state_t *state)
{
    const ct_estimate_t *estimate = &state->estimate;
    Cotrack__State out = COTRACK__STATE__INIT;
    out.tick = estimate->tick;
    out.origin = estimate->origin;
    out.sequence = state->sequence;
    out.e = ct_estimate_E(estimate).data;
    out.f = ct_estimate_F(estimate).data;
    out.zeta = ct_estimate_zeta(estimate).data;
    out.n_e = estimate->q * estimate->q;
    out.n_f = estimate->p * estimate->q;
    out.n_zeta = estimate->q;
    return out;
}

static Cotrack__Hello encode_hello(const ct_hello_t *hello, Cotrack__Terms *terms)
{
    terms->realtime = hello->terms.realtime;
    terms->period_ns = hello->terms.period_ns;
    terms->ticks = hello->terms.ticks;
    terms->leader_states = hello->terms.q;
    terms->outputs = hello->terms.p;
    terms->hears_you = hello->terms.hears_you;
    terms->heard_by_you = hello->terms.heard_by_you;

    Cotrack__Hello out = COTRACK__HELLO__INIT;
    out.receiver = (char *)hello->receiver;
    out.terms = terms;
    out.run = hello->run;
    out.knows = hello->knows;
    out.sent = hello->sent;
    out.acknowledged = hello->acknowledged;
    out.received = hello->received;
    out.consumed = hello->consumed;
    out.resend = hello->resend;
    out.waiting_for = (char *)hello->waiting_for;
    out.sent_at_ns = hello->sent_at_ns;
    out.echo_ns = hello->echo_ns;
    out.held_ns = hello->held_ns;
    out.has_time = hello->has_time;
    out.run_ns = hello->run_ns;
    out.synced_ns = hello->synced_ns;
    out.slew_ns = hello->slew_ns;
    out.distance_ns = hello->distance_ns;
    out.heartbeat = hello->subscription.heartbeat;
    out.holds = hello->subscription.holds;
    out.up_to_date = hello->up_to_date;
    out.orders = hello->orders;
    return out;
}

static Cotrack__Order *encode_order(const ct_order_t *order, Cotrack__Order *out)
{
    cotrack__order__init(out);
    out->run = order->run;
    out->id = order->id;
    out->number = order->number;
    out->at = order->at;
    out->kind = order->kind;
    out->text = (char *)order->text;
    out->signature = (ProtobufCBinaryData){CT_SIGNATURE_SIZE, (uint8_t *)order->signature};
    return out;
}

static Cotrack__Ruling encode_ruling(const ct_ruling_t *ruling)
{
    Cotrack__Ruling out = COTRACK__RULING__INIT;
    out.id = ruling->id;
    out.kind = ruling->kind;
    out.number = ruling->number;
    out.at = ruling->at;
    out.reason = (char *)ruling->reason;
    return out;
}

static Cotrack__Relay encode_relay(ct_wire_t *self, ct_orders_t orders)
{
    Cotrack__Relay out = COTRACK__RELAY__INIT;
    out.orders = self->order_list;
    for (int i = 0; i < orders.count && i < CT_MAX_RELAYED; i++)
        out.orders[out.n_orders++] = encode_order(&orders.items[i], &self->orders[i]);
    return out;
}

/* get_packed_size costs half as much as packing, so it is skipped for the State of every tick. */
static bool surely_fits(const ct_wire_t *self, const ct_message_t *message)
{
    return message->kind == CT_MESSAGE_STATE && message->state.estimate.q == self->estimate.q &&
           message->state.estimate.p == self->estimate.p && strlen(message->sender) <= CT_MAX_NAME;
}

const void *ct_wire_encode(ct_wire_t *self, const ct_message_t *message, size_t *size)
{
    Cotrack__Envelope envelope = COTRACK__ENVELOPE__INIT;
    Cotrack__State state;
    Cotrack__Hello hello;
    Cotrack__Terms terms = COTRACK__TERMS__INIT;
    Cotrack__Refusal refusal = COTRACK__REFUSAL__INIT;
    Cotrack__Watch watch = COTRACK__WATCH__INIT;
    Cotrack__Status status = COTRACK__STATUS__INIT;
    Cotrack__Ruling ruling;
    Cotrack__Recall recall = COTRACK__RECALL__INIT;
    Cotrack__Relay relay;
    envelope.version = CT_PROTOCOL_VERSION;
    envelope.sender = (char *)message->sender;
    envelope.incarnation = message->incarnation;
    switch (message->kind) {
    case CT_MESSAGE_STATE:
        state = encode_state(&message->state);
        envelope.body_case = COTRACK__ENVELOPE__BODY_STATE;
        envelope.state = &state;
        break;
    case CT_MESSAGE_HELLO:
        hello = encode_hello(&message->hello, &terms);
        envelope.body_case = COTRACK__ENVELOPE__BODY_HELLO;
        envelope.hello = &hello;
        break;
    case CT_MESSAGE_REFUSAL:
        refusal.reason = (char *)message->refusal.reason;
        refusal.final = message->refusal.final;
        envelope.body_case = COTRACK__ENVELOPE__BODY_REFUSAL;
        envelope.refusal = &refusal;
        break;
    case CT_MESSAGE_WATCH:
        watch.wants_outputs = message->watch.wants_outputs;
        watch.from_tick = message->watch.from_tick;
        envelope.body_case = COTRACK__ENVELOPE__BODY_WATCH;
        envelope.watch = &watch;
        break;
    case CT_MESSAGE_STATUS:
        status.json = (char *)message->status;
        status.first_tick = message->outputs.tick;
        status.outputs = message->outputs.p;
        status.values = (double *)message->outputs.values;
        status.n_values = (size_t)message->outputs.count * message->outputs.p;
        envelope.body_case = COTRACK__ENVELOPE__BODY_STATUS;
        envelope.status = &status;
        break;
    case CT_MESSAGE_ORDER:
        envelope.body_case = COTRACK__ENVELOPE__BODY_ORDER;
        envelope.order = encode_order(&message->order, &self->orders[0]);
        break;
    case CT_MESSAGE_RULING:
        ruling = encode_ruling(&message->ruling);
        envelope.body_case = COTRACK__ENVELOPE__BODY_RULING;
        envelope.ruling = &ruling;
        break;
    case CT_MESSAGE_RECALL:
        recall.have = message->recall;
        envelope.body_case = COTRACK__ENVELOPE__BODY_RECALL;
        envelope.recall = &recall;
        break;
    case CT_MESSAGE_RELAY:
        relay = encode_relay(self, message->relay);
        envelope.body_case = COTRACK__ENVELOPE__BODY_RELAY;
        envelope.relay = &relay;
        break;
    }
    if (!surely_fits(self, message) &&
        cotrack__envelope__get_packed_size(&envelope) > self->max_size)
        return NULL;
    *size = cotrack__envelope__pack(&envelope, self->encoded);
    return self->encoded;
}

static void *heap_take(void *context, size_t size)
{
    ct_wire_t *self = context;
    size_t start = (self->heap_used + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
    if (start > self->heap_size || size > self->heap_size - start)
        return NULL;
    self->heap_used = start + size;
    return self->heap + start;
}

static void heap_keep(void *context, void *pointer)
{
    (void)context;
    (void)pointer;
}

static bool is_count(int64_t value)
{
    return value >= 0 && value < MAX_COUNT;
}

static bool is_time(int64_t value)
{
    return value > -MAX_COUNT && value < MAX_COUNT;
}

static bool take_values(ct_mat_t to, const double *values, size_t count)
{
    if (count == 0 || count != (size_t)to.rows * (size_t)to.cols)
        return false;
    memcpy(to.data, values, count * sizeof(double));
    return true;
}

static const char *decode_state(ct_estimate_t estimate, const Cotrack__State *in, ct_state_t *out)
{
    if (!take_values(ct_estimate_E(&estimate), in->e, in->n_e) ||
        !take_values(ct_estimate_F(&estimate), in->f, in->n_f) ||
        !take_values(ct_estimate_zeta(&estimate), in->zeta, in->n_zeta))
        return "E, F or zeta has the wrong size";
    if (!ct_estimate_is_finite(&estimate))
        return "a value is not finite";
    if (!is_count(in->tick) || !is_count(in->sequence) || in->origin < CT_NO_ORIGIN ||
        in->origin > in->tick || in->sequence > in->tick + 1)
        return "a tick is out of range";
    estimate.tick = in->tick;
    estimate.origin = in->origin;
    *out = (ct_state_t){.estimate = estimate, .sequence = in->sequence};
    return NULL;
}

static const char *decode_hello(const Cotrack__Hello *in, ct_hello_t *out)
{
    const Cotrack__Terms *terms = in->terms;
    if (!terms || terms->leader_states > CT_MAX_LEADER_STATES || terms->outputs > CT_MAX_OUTPUTS ||
        strlen(in->receiver) > CT_MAX_NAME || strlen(in->waiting_for) > CT_MAX_NAME ||
        in->orders > CT_MAX_ORDERS)
        return "its greeting is malformed";
    if (!is_count(in->sent) || !is_count(in->acknowledged) || !is_count(in->received) ||
        !is_count(in->consumed) || !is_time(in->sent_at_ns) || !is_time(in->echo_ns) ||
        !is_count(in->held_ns) || !is_time(in->run_ns) || !is_time(in->synced_ns) ||
        !is_count(in->slew_ns) || !is_time(in->run_ns + in->slew_ns) ||
        !is_count(in->distance_ns) || !is_count(in->heartbeat))
        return "a tick or a time is out of range";
    *out = (ct_hello_t){
        .receiver = in->receiver,
        .terms = {.realtime = terms->realtime,
                  .period_ns = terms->period_ns,
                  .ticks = terms->ticks,
                  .q = (int)terms->leader_states,
                  .p = (int)terms->outputs,
                  .hears_you = terms->hears_you,
                  .heard_by_you = terms->heard_by_you},
        .run = in->run,
        .knows = in->knows,
        .sent = in->sent,
        .acknowledged = in->acknowledged,
        .received = in->received,
        .consumed = in->consumed,
        .resend = in->resend,
        .waiting_for = in->waiting_for,
        .sent_at_ns = in->sent_at_ns,
        .echo_ns = in->echo_ns,
        .held_ns = in->held_ns,
        .has_time = in->has_time,
        .run_ns = in->run_ns,
        .synced_ns = in->synced_ns,
        .slew_ns = in->slew_ns,
        .distance_ns = in->distance_ns,
        .subscription = {.heartbeat = in->heartbeat, .holds = in->holds},
        .up_to_date = in->up_to_date,
        .orders = (int)in->orders,
    };
    return NULL;
}

static const char *decode_outputs(const Cotrack__Status *in, ct_outputs_t *out)
{
    *out = (ct_outputs_t){0};
    if (in->n_values == 0)
        return NULL;
    if (!is_count(in->first_tick) || in->outputs == 0 || in->outputs > CT_MAX_OUTPUTS ||
        in->n_values % in->outputs != 0)
        return "its outputs are malformed";
    *out = (ct_outputs_t){.tick = in->first_tick,
                          .count = (int)(in->n_values / in->outputs),
                          .p = (int)in->outputs,
                          .values = in->values};
    return NULL;
}

/* One number past the limit is let through, so that the leader can say why it refuses. */
static const char *decode_order(const Cotrack__Order *in, ct_order_t *out)
{
    *out = (ct_order_t){.run = in->run, .id = in->id, .text = in->text};
    if (in->number == 0 || in->number > CT_MAX_ORDERS + 1 || !is_count(in->at) ||
        in->kind >= CT_ORDER_KINDS || in->signature.len != CT_SIGNATURE_SIZE ||
        strlen(in->text) > CT_MAX_ORDER_SIZE)
        return "its order is malformed";
    out->number = (int)in->number;
    out->at = in->at;
    out->kind = in->kind;
    memcpy(out->signature, in->signature.data, CT_SIGNATURE_SIZE);
    return NULL;
}

static const char *decode_ruling(const Cotrack__Ruling *in, ct_ruling_t *out)
{
    if (in->kind >= CT_RULING_KINDS || in->number > CT_MAX_ORDERS + 1 || !is_count(in->at))
        return "its ruling is malformed";
    *out = (ct_ruling_t){in->id, in->kind, (int)in->number, in->at, in->reason};
    return NULL;
}

static const char *decode_relay(ct_wire_t *self, const Cotrack__Relay *in, ct_orders_t *out)
{
    if (in->n_orders == 0 || in->n_orders > CT_MAX_RELAYED)
        return "it relays no orders, or too many";
    *out = (ct_orders_t){self->relayed, (int)in->n_orders};
    const char *problem = NULL;
    for (int i = 0; i < out->count && !problem; i++)
        problem = decode_order(in->orders[i], &self->relayed[i]);
    return problem;
}

const char *ct_wire_decode(ct_wire_t *self, const void *bytes, size_t size, ct_message_t *out)
{
    *out = (ct_message_t){.sender = ""};
    if (size > self->max_size)
        return "it is too long";
    self->heap_used = 0;
    ProtobufCAllocator allocator = {.alloc = heap_take, .free = heap_keep, .allocator_data = self};
    const Cotrack__Envelope *in = cotrack__envelope__unpack(&allocator, size, bytes);
    if (!in || strlen(in->sender) > CT_MAX_NAME)
        return "it is not a cotrack message";
    out->sender = in->sender;
    out->incarnation = in->incarnation;
    if (in->version != CT_PROTOCOL_VERSION)
        return "it speaks another version of the protocol";
    if (in->incarnation == 0)
        return "it has no incarnation";

    switch (in->body_case) {
    case COTRACK__ENVELOPE__BODY_STATE:
        out->kind = CT_MESSAGE_STATE;
        return decode_state(self->estimate, in->state, &out->state);
    case COTRACK__ENVELOPE__BODY_HELLO:
        out->kind = CT_MESSAGE_HELLO;
        return decode_hello(in->hello, &out->hello);
    case COTRACK__ENVELOPE__BODY_REFUSAL:
        out->kind = CT_MESSAGE_REFUSAL;
        out->refusal = (ct_refusal_t){.reason = in->refusal->reason, .final = in->refusal->final};
        return NULL;
    case COTRACK__ENVELOPE__BODY_WATCH:
        out->kind = CT_MESSAGE_WATCH;
        out->watch = (ct_watch_t){in->watch->wants_outputs, in->watch->from_tick};
        return NULL;
    case COTRACK__ENVELOPE__BODY_STATUS:
        out->kind = CT_MESSAGE_STATUS;
        out->status = in->status->json;
        return decode_outputs(in->status, &out->outputs);
    case COTRACK__ENVELOPE__BODY_ORDER:
        out->kind = CT_MESSAGE_ORDER;
        return decode_order(in->order, &out->order);
    case COTRACK__ENVELOPE__BODY_RULING:
        out->kind = CT_MESSAGE_RULING;
        return decode_ruling(in->ruling, &out->ruling);
    case COTRACK__ENVELOPE__BODY_RECALL:
        out->kind = CT_MESSAGE_RECALL;
        out->recall = (int)(in->recall->have < CT_MAX_ORDERS ? in->recall->have : CT_MAX_ORDERS);
        return NULL;
    case COTRACK__ENVELOPE__BODY_RELAY:
        out->kind = CT_MESSAGE_RELAY;
        return decode_relay(self, in->relay, &out->relay);
    default:
        return "it is empty";
    }
}
