/* What the listener and the dialers share. */
#ifndef CT_SOCKETS_H
#define CT_SOCKETS_H

#include "scenario.h"

#include <czmq.h>

/* Lets the process open as many descriptors as its hard limit allows. */
void ct_sockets_raise_limit(void);
/* Call before the process opens its first ZeroMQ socket. It leaves signals to the program, and
 * makes room for `peer_count` dialers. */
void ct_sockets_prepare(int peer_count);

/* The error for a node that must be bound or dialled, and has no address. */
ct_status_t ct_fail_no_address(const ct_node_spec_t *node, ct_error_t *error);

typedef struct {
    char text[320];
} ct_endpoint_t;

ct_endpoint_t ct_endpoint(const char *host, int port);

/* A socket with the options that every link has, or NULL. */
void *ct_socket_new(int type, size_t max_message_size);

/* A socket that reports the outcome of each of `socket`'s attempts to connect and of each
 * handshake, and each disconnection. Unlike zmonitor, it needs no thread. NULL on failure. */
void *ct_monitor_new(void *socket);
/* The next ZMQ_EVENT_* and its detail, without waiting; 0 if there is none. */
int ct_monitor_next(void *monitor, uint32_t *detail);
/* Closes a socket and its monitor. Either may be NULL. */
void ct_socket_close(void **socket, void **monitor);

/* Receives the rest of a message into `frame`, without waiting. Returns how many frames that was:
 * `frame` holds the last. */
int ct_socket_receive(void *socket, zmq_msg_t *frame);

#endif
