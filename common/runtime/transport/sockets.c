#include "sockets.h"

#include <sys/resource.h>

/* A frame somewhat too long is received, so that it can be counted. One longer still makes libzmq
 * drop the connection, so that it cannot fill our memory. */
enum { OVERSIZE_MARGIN = 1 << 20 };

void ct_sockets_raise_limit(void)
{
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0)
        setrlimit(RLIMIT_NOFILE, &(struct rlimit){files.rlim_max, files.rlim_max});
}

void ct_sockets_prepare(int peer_count)
{
    ct_sockets_raise_limit();
    zsys_handler_set(NULL);
    zsys_init();
    zsys_set_logstream(NULL); /* It would be standard output, which is for results. */
    zsys_set_max_sockets(16 * (size_t)peer_count + 64);
}

ct_status_t ct_fail_no_address(const ct_node_spec_t *node, ct_error_t *error)
{
    return CT_FAIL(error, CT_ERR_INPUT,
                   "%s has no `address`. Nodes started one by one need one each, such as "
                   "127.0.0.1:7000; `cotrack run` chooses them itself",
                   node->name);
}

ct_endpoint_t ct_endpoint(const char *host, int port)
{
    ct_endpoint_t endpoint;
    snprintf(endpoint.text, sizeof endpoint.text,
             strchr(host, ':') ? "tcp://[%s]:%d" : "tcp://%s:%d", host, port);
    return endpoint;
}

/* zsock_new would abort when no descriptor is left, which others' connections can bring about. */
static void *open_socket(int type)
{
    return zsys_socket(type, NULL, 0);
}

static void close_socket(void **socket)
{
    if (*socket)
        zsys_close(*socket, NULL, 0);
    *socket = NULL;
}

void *ct_socket_new(int type, size_t max_message_size)
{
    void *socket = open_socket(type);
    if (!socket)
        return NULL;
    zsock_set_maxmsgsize(socket, (int)(max_message_size + OVERSIZE_MARGIN));
    zsock_set_sndhwm(socket, 256);
    zsock_set_rcvhwm(socket, 256);
    zsock_set_handshake_ivl(socket, 10000); /* CURVE takes some four round trips. */
    zsock_set_linger(socket, 200); /* Flushes the last messages, yet stops within a second. */
    return socket;
}

void *ct_monitor_new(void *socket)
{
    static unsigned serial; /* An inproc name is freed only some time after its socket closes. */
    char name[48];
    snprintf(name, sizeof name, "inproc://cotrack-monitor-%u", serial++);
    int events = ZMQ_EVENT_HANDSHAKE_SUCCEEDED | ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL |
                 ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL | ZMQ_EVENT_HANDSHAKE_FAILED_AUTH |
                 ZMQ_EVENT_CONNECT_DELAYED | ZMQ_EVENT_CONNECTED | ZMQ_EVENT_CLOSED |
                 ZMQ_EVENT_DISCONNECTED;
    void *monitor = open_socket(ZMQ_PAIR);
    if (monitor)
        zsock_set_rcvhwm(monitor, 0); /* libzmq's I/O thread would block on a full monitor. */
    if (monitor &&
        (zmq_socket_monitor(socket, name, events) != 0 || zmq_connect(monitor, name) != 0))
        close_socket(&monitor);
    return monitor;
}

int ct_monitor_next(void *monitor, uint32_t *detail)
{
    uint16_t event;
    uint8_t bytes[sizeof event + sizeof *detail];
    if (zmq_recv(monitor, bytes, sizeof bytes, ZMQ_DONTWAIT) < (int)sizeof bytes)
        return 0;
    memcpy(&event, bytes, sizeof event);
    memcpy(detail, bytes + sizeof event, sizeof *detail);
    zmq_recv(monitor, bytes, 0, ZMQ_DONTWAIT); /* Our own endpoint. */
    return event;
}

void ct_socket_close(void **socket, void **monitor)
{
    if (*socket)
        zmq_socket_monitor(*socket, NULL, 0);
    close_socket(monitor);
    close_socket(socket);
}

int ct_socket_receive(void *socket, zmq_msg_t *frame)
{
    int count = 0;
    while (zmq_msg_recv(frame, socket, ZMQ_DONTWAIT) >= 0) {
        count++;
        if (!zmq_msg_more(frame))
            break;
    }
    return count;
}
