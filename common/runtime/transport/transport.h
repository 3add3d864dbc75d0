/* A node's sockets: a listener, and a dialer to each neighbour. Messages go in and come out
 * decoded and checked. One thread uses it, and no call waits unless it is given a time. */
#ifndef CT_TRANSPORT_H
#define CT_TRANSPORT_H

#include "message.h"
#include "scenario.h"

typedef struct ct_transport ct_transport_t;

/* Call once, before the process opens any ZeroMQ socket. */
void ct_transport_prepare(const ct_scenario_t *scenario, int node);

/* Borrows the scenario. `key_path` is needed only where it uses CURVE. Where a launcher has
 * reserved the nodes' ports, the dialers leave their own to the kernel, which can share one among
 * many connections. */
ct_status_t ct_transport_new(const ct_scenario_t *scenario, int node, const char *key_path,
                             bool ports_are_reserved, ct_transport_t **out, ct_error_t *error);
void ct_transport_destroy(ct_transport_t **self);

/* To a neighbour. Returns its size in bytes, or 0 if it could not leave. */
size_t ct_transport_send(ct_transport_t *self, int node, const ct_message_t *message);

/* False if nothing has come within `wait_ms`, or before a signal. Otherwise `*problem` is NULL for
 * a valid message, or says why it must be dropped ("" if that is not worth saying yet);
 * `out->sender` is then the name to count it under, or "". Both last until the next receive or
 * maintain. */
bool ct_transport_receive(ct_transport_t *self, int wait_ms, ct_message_t *out,
                          const char **problem);
/* To the sender of the last message received. */
void ct_transport_reply(ct_transport_t *self, const ct_message_t *message);
/* Once ct_transport_receive has returned false: sleeps until something may have come, a signal is
 * caught or the time is up. True in the first case. It keeps better time than `wait_ms`, at the
 * cost of more system calls. */
bool ct_transport_wait(ct_transport_t *self, int64_t timeout_ns);

/* Reports a neighbour's refusal of us; or, with -1 for `node`, a connection that we refused,
 * whose reason is "" if it is not worth saying yet. */
typedef void ct_on_refusal_t(void *context, int node, ct_refusal_t refusal);
/* Call some ten times a second. */
void ct_transport_maintain(ct_transport_t *self, int64_t now_ns, ct_on_refusal_t *on_refusal,
                           void *context);

#endif
