#include "stream.h"

static bool is_lockstep(const ct_local_t *self)
{
    return self->scenario->mode == CT_MODE_LOCKSTEP;
}

static bool send_state(ct_local_t *self, const ct_peer_t *peer, const ct_estimate_t *estimate,
                       int64_t sequence)
{
    ct_message_t message = ct_local_message(self, CT_MESSAGE_STATE);
    message.state = (ct_state_t){.estimate = *estimate, .sequence = sequence};
    return self->port.send(self->port.context, peer->node, &message);
}

bool ct_stream_flush(ct_local_t *self, ct_peer_t *peer)
{
    if (!is_lockstep(self) || !peer->listens || !peer->knows_us)
        return true;
    for (; peer->sent < self->published; peer->sent++) {
        if (!send_state(self, peer, &self->history[peer->sent % CT_WINDOW], peer->sent + 1))
            return false;
        /* A state for tick t shows that every tick before t was consumed. */
        peer->told_consumed = ct_max(peer->told_consumed, peer->sent);
    }
    return true;
}

static void send_in_real_time(ct_local_t *self, ct_peer_t *peer, const ct_estimate_t *estimate)
{
    if (peer->trigger && peer->has_our_state &&
        !ct_trigger_fires(peer->trigger, peer->subscription, estimate)) {
        peer->withheld++;
        return;
    }
    peer->sent = self->published - peer->withheld;
    bool left = send_state(self, peer, estimate, peer->sent);
    if (peer->trigger)
        ct_trigger_sent(peer->trigger, estimate, left);
}

void ct_stream_send(ct_local_t *self, ct_peer_t *peer, const ct_estimate_t *estimate)
{
    if (is_lockstep(self)) {
        ct_stream_flush(self, peer);
        if (peer->link >= 0 && estimate->tick - peer->told_consumed >= CT_WINDOW / 4)
            peer->greet_at_ns = 0; /* A window update is due. */
    } else if (peer->listens && peer->knows_us) {
        send_in_real_time(self, peer, estimate);
    }
}

static void acknowledge(ct_local_t *self, ct_peer_t *peer, int64_t received, int64_t consumed)
{
    received = ct_min(received, self->published);
    if (received == self->scenario->ticks && peer->acknowledged < received)
        peer->greet_at_ns = 0; /* It is waiting to be dismissed. */
    peer->acknowledged = ct_max(peer->acknowledged, received);
    peer->consumed = ct_max(peer->consumed, ct_min(consumed, received));
    peer->sent = ct_max(peer->sent, peer->acknowledged);
}

/* Every state may give a reason to, so the Hellos are spaced. */
static void greet_soon(ct_peer_t *peer)
{
    peer->greet_at_ns = ct_min(peer->greet_at_ns, peer->greeted_at_ns + 5 * CT_MS);
}

static void note_gap(ct_peer_t *peer)
{
    greet_soon(peer);
    peer->has_gap = true;
}

static void note_whether_up_to_date(const ct_local_t *self, ct_peer_t *peer, bool up_to_date)
{
    if (self->subscription.heartbeat && up_to_date != peer->has_its_state)
        greet_soon(peer);
    peer->has_its_state = up_to_date;
}

static void read_hello_in_real_time(ct_local_t *self, ct_peer_t *peer, const ct_hello_t *hello)
{
    if (peer->link >= 0 && hello->sent > peer->sequence)
        note_whether_up_to_date(self, peer, false);
    peer->subscription = hello->subscription;
    peer->has_our_state = hello->up_to_date;
    if (peer->trigger && !hello->subscription.heartbeat && !peer->noted_every_tick) {
        peer->noted_every_tick = true;
        ct_error_t text;
        ct_error_set(&text, "sends %s every state, because it does not ask for `send: on_change`",
                     peer->name);
        self->port.notice(self->port.context, peer->node, "every_tick", text.text);
    }
}

static void read_hello_in_lockstep(ct_local_t *self, ct_peer_t *peer, const ct_hello_t *hello)
{
    if (peer->listens) {
        acknowledge(self, peer, hello->received, hello->consumed);
        if (hello->resend)
            peer->sent = peer->acknowledged;
    }
    if (peer->link >= 0) {
        if (hello->sent > peer->received)
            note_gap(peer);
        peer->dismissed_us = peer->dismissed_us || hello->acknowledged == self->scenario->ticks;
    }
}

/* A Hello travels behind the states that it counts, so it shows the loss of the last ones. */
void ct_stream_read_hello(ct_local_t *self, ct_peer_t *peer, const ct_hello_t *hello)
{
    if (is_lockstep(self))
        read_hello_in_lockstep(self, peer, hello);
    else
        read_hello_in_real_time(self, peer, hello);
}

void ct_stream_write_hello(const ct_local_t *self, const ct_peer_t *peer, ct_hello_t *hello)
{
    if (is_lockstep(self) || peer->trigger)
        hello->sent = peer->sent;
    if (is_lockstep(self)) {
        hello->acknowledged = peer->acknowledged;
        hello->received = peer->received;
        hello->consumed = ct_max(self->published - 1, 0);
        hello->resend = peer->has_gap;
    } else if (self->subscription.heartbeat && peer->link >= 0) {
        hello->subscription = self->subscription;
        hello->up_to_date = peer->has_its_state;
    }
}

static void receive_in_lockstep(ct_local_t *self, ct_peer_t *peer, const ct_estimate_t *estimate)
{
    if (estimate->tick != peer->received) {
        if (estimate->tick > peer->received)
            note_gap(peer);
        self->port.reject(self->port.context, peer->name, NULL);
        return;
    }
    if (self->port.deliver(self->port.context, peer->link, estimate, 1) == CT_RECEIPT_REJECTED)
        return;
    peer->has_gap = false;
    if (++peer->received == self->scenario->ticks)
        peer->greet_at_ns = 0;
    if (peer->listens)
        acknowledge(self, peer, estimate->tick, estimate->tick);
}

static void receive_in_real_time(ct_local_t *self, ct_peer_t *peer, const ct_state_t *state)
{
    int64_t sent = peer->sequence ? ct_max(state->sequence - peer->sequence, 1) : 1;
    ct_receipt_t receipt =
        self->port.deliver(self->port.context, peer->link, &state->estimate, sent);
    if (receipt != CT_RECEIPT_REJECTED)
        peer->sequence = state->sequence;
    note_whether_up_to_date(self, peer, receipt == CT_RECEIPT_ACCEPTED);
}

void ct_stream_receive(ct_local_t *self, ct_peer_t *peer, const ct_state_t *state)
{
    if (peer->link < 0) {
        self->port.reject(self->port.context, peer->name, "no edge leads from it to this node");
    } else if (is_lockstep(self)) {
        receive_in_lockstep(self, peer, &state->estimate);
    } else {
        receive_in_real_time(self, peer, state);
    }
}
