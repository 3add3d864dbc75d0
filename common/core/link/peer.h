/* The two ends of a link, as one node knows them. */
#ifndef CT_PEER_H
#define CT_PEER_H

#include "duration.h"
#include "port.h"
#include "spec.h"

enum { CT_REASON_SIZE = 200 };

typedef struct {
    const char *name;
    int node;
    int link;     /* Its place among the nodes that we hear, or -1. */
    bool listens; /* It hears us. */

    bool knows_us;
    uint64_t incarnation; /* The one accepted, or 0. */
    int64_t heard_at_ns;
    uint64_t claimant; /* Another incarnation that claims the name, and since when. */
    int64_t claimant_since_ns;
    char last_refusal[CT_REASON_SIZE]; /* The last refusal, either way. */
    char waiting_for[CT_MAX_NAME + 1];

    int64_t greeted_at_ns, greet_at_ns;
    int64_t echo_ns, echo_at_ns; /* Its last Hello's stamp, and when that came. */
    uint64_t run;                /* As its last Hello had it. */
    bool prevails;               /* Its Hellos show a time that we must take up, and since when. */
    int64_t prevails_since_ns;

    /* Our states, counted from tick 0. */
    int64_t sent, acknowledged, consumed;
    /* The peer's states. */
    int64_t received, sequence;
    int64_t told_consumed; /* The `consumed` that we last sent it. */
    bool has_gap, dismissed_us;

    /* Realtime, under `send: on_change`. */
    ct_trigger_t *trigger;             /* NULL unless it listens. */
    ct_subscription_t subscription;    /* As its last Hello had it. */
    int64_t withheld;                  /* Of our states. */
    bool has_our_state, has_its_state; /* The last one sent, as far as is known. */
    bool noted_every_tick;
} ct_peer_t;

/* This node's end of all its links. */
typedef struct {
    const ct_scenario_t *scenario;
    const char *name;
    uint64_t incarnation, run;
    ct_session_port_t port;
    ct_subscription_t subscription; /* Realtime: what it asks of the nodes that it hears. */
    ct_error_t failure;
    int64_t published;
    ct_estimate_t *history; /* Lockstep: the last CT_WINDOW states, for retransmission. */
} ct_local_t;

static inline ct_message_t ct_local_message(const ct_local_t *self, ct_message_kind_t kind)
{
    return (ct_message_t){.kind = kind, .sender = self->name, .incarnation = self->incarnation};
}

#endif
