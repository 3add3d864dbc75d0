/* What makes a node a leader or a follower. A role is a state machine with no sockets, clocks or
 * files, which ct_node_t drives. The members marked optional may be NULL. */
#ifndef CT_ROLE_H
#define CT_ROLE_H

#include "estimate.h"
#include "events.h"
#include "row.h"
#include "spec.h"

typedef struct ct_role ct_role_t;

typedef struct {
    const char *name; /* "leader" or "agent" */
    /* `waits`: an outside plant may be waited for. Borrows the scenario and the events. */
    ct_status_t (*create)(const ct_scenario_t *scenario, int node, bool waits, ct_events_t *events,
                          ct_role_t **out, ct_error_t *error);
    void (*destroy)(ct_role_t *self);

    /* Moves on one tick. heard[i] is the news from the ith node that it hears, or NULL. */
    ct_status_t (*advance)(ct_role_t *self, const ct_estimate_t *const *heard, ct_error_t *error);
    /* Moves on to a later tick at once, hearing nothing on the way. */
    ct_status_t (*jump)(ct_role_t *self, int64_t tick, ct_error_t *error);
    /* Optional. Follows `leader` from now on, and borrows it. That differs from the last only in
     * changes from tick `since` on; if the role is past that tick, it works its state out anew. */
    ct_status_t (*revise)(ct_role_t *self, const ct_leader_spec_t *leader, int64_t since,
                          ct_error_t *error);
    /* Optional. `late`: the next tick is due already. */
    void (*measure)(ct_role_t *self, bool late);
    /* Ends the tick, and fills in `row` and `output`. */
    void (*act)(ct_role_t *self);

    /* Optional, as for ct_controller_begin_work and the two that follow it. */
    bool (*begin_work)(ct_role_t *self);
    void (*work)(ct_role_t *self);
    void (*end_work)(ct_role_t *self, int64_t took_ns);

    /* Optional: a role without it is a function of the tick. Enters a run under way at `tick`,
     * taking up `saved` unless that is NULL. On failure it joins as if there were none. */
    ct_status_t (*join)(ct_role_t *self, int64_t tick, const json_t *saved, ct_error_t *error);
    /* Optional. Takes only the gains from a state that was saved in another run. */
    ct_status_t (*keep_gains)(ct_role_t *self, int64_t tick, const json_t *saved,
                              ct_error_t *error);
    /* Optional. After the last tick, waits for what is still on its way to an outside plant. */
    void (*drain)(ct_role_t *self);
    /* Optional. Returns why the node has failed, now that the run is over, or NULL. */
    const char *(*conclude)(ct_role_t *self);

    /* Optional. These add the role's members to a node's report, and are false if memory runs
     * out. `describe_gains` may run on another thread, at any time but during end_work. */
    bool (*describe)(const ct_role_t *self, json_t *report);
    bool (*describe_gains)(const ct_role_t *self, json_t *report);
    bool (*save)(const ct_role_t *self, json_t *resume);
} ct_role_kind_t;

/* A kind of role puts this first in its own struct, and keeps it current. */
struct ct_role {
    const char *header;            /* Of its trace, with the newline. */
    uint64_t fingerprint;          /* Of the scenario's values that a saved state depends on. */
    const ct_estimate_t *estimate; /* To publish at this tick; NULL: nothing yet. */
    const ct_row_t *row;           /* NULL: none at this tick. */
    const double *output;          /* y or y_d; NULL: none at this tick. */
    ct_mat_t disturbance;          /* A follower's estimate of what is added to x+, as a column. */
    const char *phase;             /* A static string. */
    bool steady;                   /* It has nothing more to learn. */
    bool resumable; /* It has gains that a restart should take up. So has any that is steady. */
};

/* Appends ",x1,x2..." to a header. */
const char *ct_header_extend(ct_arena_t *arena, const char *header, const char *stem, int count);

#endif
