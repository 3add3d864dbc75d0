/* The one socket on which a node hears everything. Under CURVE it admits only the keys of the
 * node's neighbours, of the live page and of the operator. */
#ifndef CT_LISTENER_H
#define CT_LISTENER_H

#include "keys.h"
#include "sockets.h"

typedef struct ct_listener ct_listener_t;

typedef struct {
    const void *bytes; /* NULL if the message had several frames, as none of ours has. */
    size_t size;
    const char *key; /* The public key that it came under; NULL on a plain link. */
} ct_delivery_t;

/* Without keys, the links are plain and `admitted` is not used. */
ct_status_t ct_listener_new(const ct_node_spec_t *node, const ct_key_pair_t *keys,
                            const char *const *admitted, int admitted_count,
                            size_t max_message_size, ct_listener_t **out, ct_error_t *error);
void ct_listener_destroy(ct_listener_t **self);

/* Waits for up to `wait_ms`, or until a signal. The delivery lasts until the next call. */
bool ct_listener_receive(ct_listener_t *self, int wait_ms, ct_delivery_t *out);
/* To the sender of the last delivery. Dropped if that sender is slow or gone. */
void ct_listener_reply(ct_listener_t *self, const void *bytes, size_t size);
/* Becomes readable when something may have come, once ct_listener_receive has returned false. */
int ct_listener_fd(const ct_listener_t *self);

/* The reason for the next refused connection; NULL when there are no more. It is "" for one that
 * may only have been meant for the last holder of our address. */
const char *ct_listener_next_refusal(ct_listener_t *self, int64_t now_ns);

#endif
