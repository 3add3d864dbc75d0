#include "plant_line.h"

#include "duration.h"
#include "source_port.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* A name that does not resolve raises no event, nor does a server that accepts and stays mute. */
#define GREETING_NS (3 * CT_SECOND)

static bool set(void *socket, int option, int value)
{
    return zmq_setsockopt(socket, option, &value, sizeof value) == 0;
}

static bool configure(void *socket, const char *endpoint)
{
    /* Far more than the largest state, so that a reply of the wrong size can be described. */
    int64_t largest_reply = 1 << 20;
    return set(socket, ZMQ_LINGER, 0) && set(socket, ZMQ_RECONNECT_IVL, -1) &&
           set(socket, ZMQ_TCP_MAXRT, 2000) && /* ms until a vanished host counts as lost */
           set(socket, ZMQ_IPV6, strchr(endpoint, '[') != NULL) &&
           zmq_setsockopt(socket, ZMQ_MAXMSGSIZE, &largest_reply, sizeof largest_reply) == 0;
}

static bool watch(ct_plant_line_t *self)
{
    char name[48];
    snprintf(name, sizeof name, "inproc://plant-line-%" PRIu32, self->dials++);
    int events = ZMQ_EVENT_HANDSHAKE_SUCCEEDED | ZMQ_EVENT_CLOSED | ZMQ_EVENT_DISCONNECTED;
    return set(self->monitor, ZMQ_LINGER, 0) &&
           zmq_socket_monitor(self->socket, name, events) == 0 &&
           zmq_connect(self->monitor, name) == 0;
}

ct_status_t ct_plant_line_dial(ct_plant_line_t *self, void *context, const char *endpoint,
                               int64_t now_ns, ct_error_t *error)
{
    self->greeted = false;
    self->dialled_ns = now_ns;
    self->socket = zmq_socket(context, ZMQ_DEALER);
    self->monitor = self->socket ? zmq_socket(context, ZMQ_PAIR) : NULL;
    ct_sourced_endpoint_t sourced;
    const char *route = ct_source_port_choose(endpoint, &sourced) ? sourced.text : endpoint;
    if (self->monitor && configure(self->socket, endpoint) && watch(self) &&
        zmq_connect(self->socket, route) == 0)
        return CT_OK;

    int cause = zmq_errno();
    ct_plant_line_hang_up(self);
    bool misspelt = cause == EINVAL || cause == EPROTONOSUPPORT || cause == ENAMETOOLONG;
    return CT_FAIL(error, misspelt ? CT_ERR_INPUT : CT_ERR_IO,
                   "cannot connect to the plant at %s: %s", endpoint, zmq_strerror(cause));
}

void ct_plant_line_hang_up(ct_plant_line_t *self)
{
    if (self->socket) {
        /* First, or an event for a monitor that has gone would block ZeroMQ's thread. */
        zmq_socket_monitor(self->socket, NULL, 0);
        zmq_close(self->socket);
    }
    if (self->monitor)
        zmq_close(self->monitor);
    self->socket = self->monitor = NULL;
}

static bool has_more(void *socket)
{
    int more = 0;
    size_t size = sizeof more;
    return zmq_getsockopt(socket, ZMQ_RCVMORE, &more, &size) == 0 && more;
}

static void discard_rest(void *socket)
{
    char unused;
    while (has_more(socket) && zmq_recv(socket, &unused, 0, ZMQ_DONTWAIT) >= 0)
        continue;
}

bool ct_plant_line_dropped(ct_plant_line_t *self, int64_t now_ns)
{
    uint16_t event; /* The start of an event's first frame. */
    while (zmq_recv(self->monitor, &event, sizeof event, ZMQ_DONTWAIT) >= 0) {
        discard_rest(self->monitor);
        if (event != ZMQ_EVENT_HANDSHAKE_SUCCEEDED)
            return true;
        self->greeted = true;
    }
    return !self->greeted && now_ns - self->dialled_ns > GREETING_NS;
}

void ct_plant_line_send(ct_plant_line_t *self, uint32_t id, const void *body, size_t size)
{
    /* A line that cannot take a request has dropped or is stuck, and that is noticed elsewhere. */
    if (zmq_send(self->socket, &id, sizeof id, ZMQ_DONTWAIT | ZMQ_SNDMORE) >= 0 &&
        zmq_send(self->socket, "", 0, ZMQ_DONTWAIT | ZMQ_SNDMORE) >= 0)
        zmq_send(self->socket, body, size, ZMQ_DONTWAIT);
}

bool ct_plant_line_receive(ct_plant_line_t *self, uint32_t id, zmq_msg_t *body)
{
    void *socket = self->socket;
    uint32_t answered;
    int size;
    while ((size = zmq_recv(socket, &answered, sizeof answered, ZMQ_DONTWAIT)) >= 0) {
        bool found = size == sizeof id && answered == id && has_more(socket) &&
                     zmq_recv(socket, &answered, 0, ZMQ_DONTWAIT) == 0 && has_more(socket) &&
                     zmq_msg_recv(body, socket, ZMQ_DONTWAIT) >= 0;
        discard_rest(socket);
        if (found)
            return true;
    }
    return false;
}

void ct_plant_line_wait(ct_plant_line_t *self, int timeout_ms)
{
    zmq_pollitem_t items[] = {{.socket = self->socket, .events = ZMQ_POLLIN},
                              {.socket = self->monitor, .events = ZMQ_POLLIN}};
    zmq_poll(items, self->socket ? CT_COUNT(items) : 0, timeout_ms);
}
