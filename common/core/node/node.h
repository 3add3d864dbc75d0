/* One node of a run, as a state machine: a role, with an inbox for each node that it hears. The
 * shell feeds it from ZeroMQ, and `cotrack simulate` from the other nodes. A tick is:
 *
 *     ct_node_advance(node, error);          unless it is the node's first
 *     publish(ct_node_message(node));
 *     ct_node_measure(node, late);
 *     the role's work, here or on another thread
 *     ct_node_act(node);
 *     ct_node_trace(node, trace);
 */
#ifndef CT_NODE_H
#define CT_NODE_H

#include "inbox.h"
#include "liar.h"
#include "port.h"
#include "role.h"
#include "score.h"
#include "state_size.h"

enum { CT_LAST_OUTPUTS = 10 };
/* A node runs through this many missed ticks at most, which fills in its trace, and jumps over
 * more. They take a small fraction of a second. */
enum { CT_MAX_CATCH_UP = 100000 };

/* Others may read the members. They count rejections and add events themselves. */
typedef struct {
    const ct_scenario_t *scenario;
    const ct_node_spec_t *spec;
    const ct_role_kind_t *kind;
    ct_role_t *role;
    int64_t tick;
    bool acted; /* At `tick`. */

    ct_inbox_t *inboxes;        /* As spec->hears is ordered. */
    ct_state_layout_t *layouts; /* Likewise. */
    ct_trigger_t *triggers;     /* Likewise; or NULL, unless states are sent on change. */
    ct_subscription_t subscription;
    const ct_estimate_t **heard;
    ct_liar_t liar;
    ct_arena_t link_arena; /* Of the inboxes and the liar, which change with the faults. */
    ct_events_t events;
    int64_t rejected; /* Messages and connections that belong to no inbox. */
    int64_t restarts;
    int64_t rows_lost; /* Of its trace, as its driver counts them. */

    double *last_outputs;              /* A ring, by tick; NaN where a tick had none. */
    int64_t first_output, last_output; /* Ticks, or -1. */
    ct_score_t *score;                 /* NULL for the leader. */
    /* The leader's own y_d at `tick`, for a driver that knows it to set before each act. It serves
     * only the score, which otherwise goes by the agent's estimate. */
    const double *reference;
    double largest_value; /* In its rows, until it is `disturbed`. */
    bool disturbed;       /* Its disturbance estimate has been more than rounding. */

    const char *status; /* "running" until concluded. */
    const char *failure;
    ct_arena_t arena;
} ct_node_t;

/* Borrows the scenario. `lookahead` is as for ct_inbox_new, and `waits` as for the role. */
ct_status_t ct_node_new(const ct_role_kind_t *kind, const ct_scenario_t *scenario, int index,
                        int lookahead, bool waits, ct_node_t **out, ct_error_t *error);
void ct_node_destroy(ct_node_t **self);

/* From now on the node follows `schedule`, which it borrows, and which has passed
 * ct_check_link_faults. Every message of a later tick than the node's gets the fate that it would
 * have had under that schedule from the start. On failure nothing changes. */
ct_status_t ct_node_set_schedule(ct_node_t *self, const ct_schedule_t *schedule, ct_error_t *error);

/* What it tells its listeners at this tick: its role's estimate, unless it is a liar. NULL if the
 * role has none. Valid until the node next changes. */
const ct_estimate_t *ct_node_message(ct_node_t *self);
/* As for ct_inbox_put. */
ct_receipt_t ct_node_receive(ct_node_t *self, int link, const ct_estimate_t *message, int64_t sent);
/* For a driver in lockstep, which has every state of the `link`th node heard. Under
 * `send: on_change` the node runs that sender's trigger, and receives only what it would send. It
 * knows at once what the faults drop, so the outcome does not depend on timing. */
ct_receipt_t ct_node_offer(ct_node_t *self, int link, const ct_estimate_t *state);
/* The same for a driver with no network, and counts the bytes that a state sent would take. */
void ct_node_hand_over(ct_node_t *self, int link, const ct_estimate_t *state);
ct_status_t ct_node_advance(ct_node_t *self, ct_error_t *error);
/* Moves to `tick`, if that is later, in a time that hardly depends on how far it is. The ticks
 * between get no row and no score, and a simulated plant stands still through them. The node has
 * then yet to act. Fails if the leader's state overflows. */
ct_status_t ct_node_jump(ct_node_t *self, int64_t tick, ct_error_t *error);
void ct_node_measure(ct_node_t *self, bool late);
void ct_node_act(ct_node_t *self);

/* Does the role's work on this thread, if there is any. `clock_ns` times it. */
void ct_node_work(ct_node_t *self, int64_t (*clock_ns)(void));

/* Enters a run under way at `tick`, taking up `saved` (from ct_node_save) unless it is NULL. What
 * cannot be used of that becomes an event. A leader stays at tick 0, and must jump or be run up to
 * `tick` without publishing. */
void ct_node_join(ct_node_t *self, int64_t tick, const json_t *saved);

/* Takes the gains, if there are any, of a state that was saved in another run, and says so in an
 * event. Its counts, estimate and simulated plant stay with that run. */
void ct_node_keep_gains(ct_node_t *self, const json_t *saved);

/* Ends the run. `failure`, unless NULL, is what cut it short. */
void ct_node_conclude(ct_node_t *self, const char *failure);

#endif
