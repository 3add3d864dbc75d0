/* The operator's end of `cotrack tell` (docs/steering.md): gives a running realtime fleet one order
 * at a time. No call blocks, and every order is settled within a few seconds.
 *
 * A node's status (ct_watcher_answer) shows what the fleet was told, as far as that node knows:
 *
 *     "told": {"count": 3, "faults": [{"order": 2, "link": "a1 -> a3", "cut": true},
 *                                     {"order": 3, "partition": ["a2"], "cut": true},
 *                                     {"order": 3, "liar": "a4", "cut": false}]}
 *
 * `faults` lists the told faults that are not yet over or healed, the newest 256 at most.
 * `a <-> b` is two entries, and either end of a link may be `all`. `cut` means that every state is
 * lost. A node that can be told nothing, such as one of release 0.1, has no "told". */
#ifndef CT_TELLER_H
#define CT_TELLER_H

#include "scenario.h"

typedef struct ct_teller ct_teller_t;

/* Exactly one of the first four is given. Each is YAML, as `cotrack tell` takes it. */
typedef struct {
    const char *fault;  /* "{link: a1 -> a3, loss: 1}" */
    const char *heal;   /* "all"; a link, "a1 -> a3" or "a1 <-> a3"; or a node's name. */
    const char *leader; /* "{F: [-2, 0]}" */
    const char *go_to;  /* "[1, 2]" */
    int64_t within;     /* Ticks, for go_to. */
    bool reads_files;   /* `{file: ...}` is allowed. Never for text that came from a network. */
} ct_tell_request_t;

typedef enum {
    CT_TELL_IDLE,     /* No order is under way. */
    CT_TELL_PENDING,  /* Poll again. */
    CT_TELL_ACCEPTED, /* The text gives its tick, and names any node that has yet to learn of it. */
    CT_TELL_REFUSED,  /* The order is wrong, or the fleet takes none. Nothing has changed. */
    CT_TELL_FAILED,   /* The leader does not answer. The text says if it may have the order. */
} ct_tell_state_t;

typedef struct {
    ct_tell_state_t state;
    int64_t at;      /* If accepted: the tick at which every node applies it. */
    ct_error_t says; /* A sentence for the user, once it is settled. */
} ct_tell_outcome_t;

/* Borrows the scenario, whose nodes all need addresses; an outline will do. `key_path` is needed
 * only where it uses CURVE: the operator's key, which `cotrack deploy` writes to
 * keys/tell.operator.key, and names in network.operator_key. Fails for a fleet that takes no
 * orders. It opens sockets only while an order is under way, and needs room for them: call
 * ct_sockets_prepare first, or ct_watcher_new, which leaves that room. */
ct_status_t ct_teller_new(const ct_scenario_t *scenario, const char *key_path, ct_teller_t **out,
                          ct_error_t *error);
void ct_teller_destroy(ct_teller_t **self);

/* Copies the request. CT_ERR_INPUT if it is plainly wrong, or another is under way. */
ct_status_t ct_teller_begin(ct_teller_t *self, ct_tell_request_t request, int64_t now_ns,
                            ct_error_t *error);
/* Call at least ten times a second while it is pending. A settled outcome is returned once. */
ct_tell_outcome_t ct_teller_poll(ct_teller_t *self, int64_t now_ns);

#endif
