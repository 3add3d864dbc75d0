/* The messages between nodes, decoded. proto/link.proto describes each field. */
#ifndef CT_MESSAGE_H
#define CT_MESSAGE_H

#include "order.h"
#include "trigger.h"

enum { CT_PROTOCOL_VERSION = 1 };

/* What two neighbours' scenarios must agree on, as the sender sees it. */
typedef struct {
    bool realtime;
    int64_t period_ns, ticks;
    int q, p;
    bool hears_you, heard_by_you;
} ct_terms_t;

typedef struct {
    const char *receiver;
    ct_terms_t terms;
    uint64_t run;
    uint64_t knows;

    int64_t sent, acknowledged; /* Lockstep: of the sender's states. */
    int64_t received, consumed; /* Lockstep: of the receiver's. */
    bool resend;
    const char *waiting_for;

    int64_t sent_at_ns, echo_ns, held_ns;
    bool has_time;
    int64_t run_ns, synced_ns, slew_ns, distance_ns;

    ct_subscription_t subscription;
    bool up_to_date;
    int orders;
} ct_hello_t;

typedef struct {
    ct_estimate_t estimate;
    int64_t sequence;
} ct_state_t;

typedef struct {
    const char *reason;
    bool final;
} ct_refusal_t;

typedef struct {
    bool wants_outputs;
    int64_t from_tick;
} ct_watch_t;

/* The p outputs of each of `count` ticks, from `tick` on. A tick that had none begins with NaN. */
typedef struct {
    int64_t tick;
    int count, p;
    const double *values;
} ct_outputs_t;

typedef enum {
    CT_MESSAGE_STATE,
    CT_MESSAGE_HELLO,
    CT_MESSAGE_REFUSAL,
    CT_MESSAGE_WATCH,
    CT_MESSAGE_STATUS,
    CT_MESSAGE_ORDER,
    CT_MESSAGE_RULING,
    CT_MESSAGE_RECALL,
    CT_MESSAGE_RELAY,
} ct_message_kind_t;

typedef struct {
    ct_message_kind_t kind;
    const char *sender;
    uint64_t incarnation;
    size_t size; /* In bytes, of one that the transport has received. */
    union {
        ct_state_t state;
        ct_hello_t hello;
        ct_refusal_t refusal;
        ct_watch_t watch;
        ct_order_t order;
        ct_ruling_t ruling;
        int recall; /* How many orders the sender has. */
        ct_orders_t relay;
        struct {
            const char *status; /* JSON */
            ct_outputs_t outputs;
        };
    };
} ct_message_t;

/* An incarnation is random but for its low bits, which count restarts from a saved state. */
enum { CT_RESTART_BITS = 20 };

#endif
