#include "intruder.h"

#include "expect.h"
#include "scratch.h"
#include "wire.h"

#include <zmq.h>

struct intruder {
    void *context, *socket;
    ct_wire_t *wire;
};

intruder_t *intruder_new(int port, const ct_key_pair_t *keys, const char *server_key)
{
    intruder_t *self = CT_ARENA_NEW(scratch_arena(), intruder_t, 1);
    self->context = zmq_ctx_new();
    self->socket = zmq_socket(self->context, ZMQ_DEALER);
    zmq_setsockopt(self->socket, ZMQ_LINGER, &(int){0}, sizeof(int));
    if (keys) {
        zmq_setsockopt(self->socket, ZMQ_CURVE_PUBLICKEY, keys->public_key, CT_KEY_LENGTH + 1);
        zmq_setsockopt(self->socket, ZMQ_CURVE_SECRETKEY, keys->secret_key, CT_KEY_LENGTH + 1);
        zmq_setsockopt(self->socket, ZMQ_CURVE_SERVERKEY, server_key, CT_KEY_LENGTH + 1);
    }
    cr_assert(zmq_connect(self->socket, TEXT("tcp://127.0.0.1:%d", port)) == 0);
    cr_assert(ct_wire_new(2, 1, &self->wire, NULL) == CT_OK);
    return self;
}

void intruder_destroy(intruder_t *self)
{
    zmq_close(self->socket);
    zmq_ctx_term(self->context);
    ct_wire_destroy(&self->wire);
}

void intruder_send_bytes(intruder_t *self, const void *bytes, size_t size, bool more)
{
    zmq_send(self->socket, bytes, size, ZMQ_DONTWAIT | (more ? ZMQ_SNDMORE : 0));
}

void intruder_send_state(intruder_t *self, const char *sender, uint64_t incarnation, int64_t tick,
                         int q, double value)
{
    ct_estimate_t estimate = ct_estimate_new(scratch_arena(), q, 1);
    ct_mat_fill(ct_mat_view(estimate.values, ct_estimate_size(q, 1), 1), value);
    estimate.tick = estimate.origin = tick;
    ct_message_t message = {.kind = CT_MESSAGE_STATE,
                            .sender = sender,
                            .incarnation = incarnation,
                            .state = {estimate, .sequence = 1}};
    size_t size;
    const void *bytes = ct_wire_encode(self->wire, &message, &size);
    intruder_send_bytes(self, bytes, size, false);
}
