/* One socket of a dialer, and how far its connection has come. */
#ifndef CT_CALL_H
#define CT_CALL_H

#include "keys.h"
#include "sockets.h"

typedef struct {
    const ct_node_spec_t *node;
    const ct_key_pair_t *keys; /* NULL: the link is plain. */
    size_t max_message_size;
    bool port_is_reserved; /* Then the kernel gives it to no connection as its source. */
} ct_callee_t;

typedef enum {
    CT_CALL_QUICK,   /* Tries again and again, and waits for a near host only. */
    CT_CALL_PATIENT, /* Tries once, and waits as long as a far host needs. */
} ct_call_kind_t;

typedef struct {
    void *socket, *monitor;
    ct_call_kind_t kind;
    enum { CT_CALL_DOWN, CT_CALL_RINGING, CT_CALL_GREETING, CT_CALL_UP } stage;
    bool has_source_port; /* It keeps to one, which someone else may take while it is not up. */
} ct_call_t;              /* All zeros is closed. */

/* To a numeric address. Closes it first, if it is open. False leaves it closed, with the cause in
 * errno. */
bool ct_call_open(ct_call_t *self, const ct_callee_t *callee, const char *address,
                  ct_call_kind_t kind);
void ct_call_close(ct_call_t *self);
/* As ct_monitor_next. It brings `stage` up to date. */
int ct_call_next_event(ct_call_t *self, uint32_t *detail);

#endif
