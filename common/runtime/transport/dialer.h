/* The connection to one node. It is made and remade for as long as the dialer lives, at whatever
 * address the node's name has by then. No call blocks. */
#ifndef CT_DIALER_H
#define CT_DIALER_H

#include "call.h"

enum { CT_DIALER_CALLS = 2 }; /* The most sockets that one has open. */

typedef struct ct_dialer ct_dialer_t;

/* Borrows the callee's node and keys. */
ct_status_t ct_dialer_new(ct_callee_t callee, ct_dialer_t **out, ct_error_t *error);
void ct_dialer_destroy(ct_dialer_t **self);

/* False while there is no connection, or its queue is full. */
bool ct_dialer_send(ct_dialer_t *self, const void *bytes, size_t size);
/* A reply from the node, if one has come. */
bool ct_dialer_receive(ct_dialer_t *self, zmq_msg_t *frame);

/* Call some ten times a second. Returns NULL, or why a handshake has just failed, once that
 * cannot be put down to a change of address. The text lasts until the next call.
 * Each socket that it opens is taken from `*allowance`. With none left, dialling is put off. */
const char *ct_dialer_maintain(ct_dialer_t *self, int64_t now_ns, int *allowance);
/* Why the latest handshakes seem to have failed, however briefly; or "". */
const char *ct_dialer_suspicion(const ct_dialer_t *self);

#endif
