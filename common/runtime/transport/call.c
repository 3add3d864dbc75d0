#include "call.h"

#include "source_port.h"

enum { QUICK_CONNECT_MS = 500, QUICK_HANDSHAKE_MS = 3000, PATIENT_CONNECT_MS = 4000 };

static void configure(void *socket, const ct_callee_t *callee, ct_call_kind_t kind)
{
    zsock_set_immediate(socket, 1); /* Nothing queues for a node that is not there. */
    /* Left to itself, TCP backs off for many seconds in an outage. ZeroMQ's heartbeats would also
     * prevent that, but they abort the process when a queue is full. The time counts from the first
     * retransmission, which TCP fits to the round trip, so it suits a slow link too. */
    zsock_set_tcp_maxrt(socket, 1000);
    if (kind == CT_CALL_QUICK) {
        zsock_set_reconnect_ivl(socket, 10);
        zsock_set_reconnect_ivl_max(socket, 100);
        zsock_set_connect_timeout(socket, QUICK_CONNECT_MS);
        zsock_set_handshake_ivl(socket, QUICK_HANDSHAKE_MS);
    } else {
        zsock_set_reconnect_ivl(socket, -1);
        zsock_set_connect_timeout(socket, PATIENT_CONNECT_MS);
    }
    if (callee->keys) {
        zsock_set_curve_publickey(socket, callee->keys->public_key);
        zsock_set_curve_secretkey(socket, callee->keys->secret_key);
        zsock_set_curve_serverkey(socket, callee->node->public_key);
    }
}

bool ct_call_open(ct_call_t *self, const ct_callee_t *callee, const char *address,
                  ct_call_kind_t kind)
{
    ct_call_close(self);
    self->kind = kind;
    self->stage = CT_CALL_RINGING;
    if ((self->socket = ct_socket_new(ZMQ_DEALER, callee->max_message_size)) &&
        (self->monitor = ct_monitor_new(self->socket))) {
        configure(self->socket, callee, kind);
        zsock_set_ipv6(self->socket, strchr(address, ':') != NULL);
        ct_endpoint_t endpoint = ct_endpoint(address, callee->node->address.port);
        ct_sourced_endpoint_t sourced;
        self->has_source_port =
            !callee->port_is_reserved && ct_source_port_choose(endpoint.text, &sourced);
        if (zmq_connect(self->socket, self->has_source_port ? sourced.text : endpoint.text) == 0)
            return true;
    }
    int cause = errno;
    ct_call_close(self);
    errno = cause;
    return false;
}

void ct_call_close(ct_call_t *self)
{
    ct_socket_close(&self->socket, &self->monitor);
    *self = (ct_call_t){0};
}

int ct_call_next_event(ct_call_t *self, uint32_t *detail)
{
    int event = self->monitor ? ct_monitor_next(self->monitor, detail) : 0;
    if (event == ZMQ_EVENT_CONNECT_DELAYED)
        self->stage = CT_CALL_RINGING;
    else if (event == ZMQ_EVENT_CONNECTED)
        self->stage = CT_CALL_GREETING;
    else if (event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED)
        self->stage = CT_CALL_UP;
    else if (event)
        self->stage = CT_CALL_DOWN;
    return event;
}
