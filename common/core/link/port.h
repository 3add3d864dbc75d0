/* How the link protocol acts on the world. Whoever drives a session fills this in. */
#ifndef CT_PORT_H
#define CT_PORT_H

#include "message.h"

/* In lockstep, how many ticks a node may be ahead of a listener. */
enum { CT_WINDOW = 64 };

/* What became of a state at its listener. */
typedef enum {
    CT_RECEIPT_REJECTED,
    CT_RECEIPT_DROPPED, /* By the scenario's faults. */
    CT_RECEIPT_ACCEPTED,
} ct_receipt_t;

typedef struct {
    void *context;
    /* False if the message could not leave. True does not promise that it arrives. */
    bool (*send)(void *context, int node, const ct_message_t *message);
    /* Answers the message being received, on the connection that it came by. */
    void (*reply)(void *context, const ct_message_t *message);
    /* A state from the `link`th node heard, as for ct_inbox_put. */
    ct_receipt_t (*deliver)(void *context, int link, const ct_estimate_t *estimate, int64_t sent);
    /* The message being received is dropped. The reason is NULL where that is routine. */
    void (*reject)(void *context, const char *sender, const char *reason);
    /* Something about a neighbour that the user should know. */
    void (*notice)(void *context, int node, const char *kind, const char *text);
} ct_session_port_t;

#endif
