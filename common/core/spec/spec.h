/* A scenario, read and checked: defaults are merged into each agent, matrices have their final
 * shapes, and continuous-time models are sampled. These are plain values, and need no parser. */
#ifndef CT_SPEC_H
#define CT_SPEC_H

#include "options.h"

/* A leader grows if the spectral radius of E exceeds 1 by more than this. Rounding alone moves a
 * ramp's double eigenvalue by about 1e-8, and a parabola's triple one by up to this. */
#define CT_LEADER_GROWTH_TOLERANCE 1e-5

enum {
    CT_LEADER = 0,      /* The leader's index among the nodes. */
    CT_EVERY_NODE = -1, /* In place of an index. */
    CT_MAX_AGENTS = 10000,
    CT_MAX_NAME = 63,
    CT_MAX_DELAY = 1000, /* Ticks, summed over the faults that act on a link at once. */
    CT_KEY_LENGTH = 40,  /* A CURVE key, in Z85. */
};

typedef enum { CT_MODE_LOCKSTEP, CT_MODE_REALTIME } ct_mode_t;
typedef enum { CT_SECURITY_AUTO, CT_SECURITY_NONE, CT_SECURITY_CURVE } ct_security_t;
typedef enum { CT_SEND_EVERY_TICK, CT_SEND_ON_CHANGE } ct_send_t;

/* How users spell each choice: indexed by the enum, and ended by NULL. */
extern const char *const ct_mode_names[];
extern const char *const ct_security_names[];
extern const char *const ct_send_names[];

typedef struct {
    const char *host; /* A name or a numeric address, without brackets; NULL if not given. */
    int port;
} ct_address_t;

/* A trajectory is made of quintics, so each output takes this many of the leader's states. */
enum { CT_TRAJECTORY_ORDER = 6 };

/* From tick `at` on, each of E, F and v that is given replaces the leader's. A leader with a
 * trajectory takes only the other kind of change: it leaves its path at tick `at`, and comes to
 * rest at `go_to`, a column of outputs, `within` ticks later. */
typedef struct {
    int64_t at;
    ct_mat_t E, F, v;
    ct_mat_t go_to;
    int64_t within; /* At least 1. */
} ct_change_t;

typedef struct {
    ct_mat_t E, F, v0;
    const ct_change_t *changes; /* By increasing tick. */
    int change_count;
    double discretize; /* The period that its file sampled E with, or 0. It is not written back. */
    int change_room;   /* Kept by ct_leader_add_change. */
    /* Or no matrix. A row for each point: its tick, then the outputs. E and F are then those of the
     * quintics between the points, and there is no v0. */
    ct_mat_t trajectory;
} ct_leader_spec_t;

/* Adds a copy of a change in its place, over what another at the same tick gives. The first call
 * moves the list into `arena`, so a copy of a scenario's spec can grow while the scenario stays as
 * it is. False, with nothing changed, if the arena fails. */
bool ct_leader_add_change(ct_leader_spec_t *self, const ct_change_t *change, ct_arena_t *arena);

/* From the step that leaves tick `at`, each matrix that is given replaces the plant's. */
typedef struct {
    int64_t at;
    ct_mat_t A, B, bias;
} ct_plant_change_t;

/* A simulated plant has A; one across a socket has an endpoint, a command or both. The task's n is
 * the number of values read, which `measure` can make differ from the size of A. */
typedef struct {
    ct_mat_t A, B, x0;
    int64_t delay;    /* Ticks before an input acts. */
    ct_mat_t measure; /* The reading is this times x; no matrix means x itself. */
    /* Columns, or no matrix: two with an entry per state, and two with one per value read. */
    ct_mat_t process_noise, bias;
    ct_mat_t measurement_noise, quantize;
    const ct_plant_change_t *changes; /* By increasing tick. */
    int change_count;
    const char *endpoint;
    const char *const *command; /* The program that serves the endpoint, as argv; or NULL. */
    const char *directory;      /* Absolute; where the command runs. */
} ct_plant_spec_t;

static inline bool ct_plant_is_across_socket(const ct_plant_spec_t *plant)
{
    return plant->endpoint || plant->command;
}

/* Whoever starts its command must then choose one. */
static inline bool ct_plant_lacks_endpoint(const ct_plant_spec_t *plant)
{
    return plant->command && !plant->endpoint;
}

/* x+ = Ax + Bu + bias: a simulated plant, after so many of its changes. */
typedef struct {
    ct_mat_t A, B, bias;
    int changes;
} ct_dynamics_t;

/* Those of the step that leaves `tick`. */
ct_dynamics_t ct_dynamics_at(const ct_plant_spec_t *plant, int64_t tick);
/* The same, from those of another tick, in time proportional to the changes in between. */
void ct_dynamics_move(ct_dynamics_t *self, const ct_plant_spec_t *plant, int64_t tick);

typedef struct {
    ct_task_t task;
    ct_observer_options_t observer;
    ct_learning_options_t learning;
    ct_plant_spec_t plant;
    double tolerance; /* The RMS error that counts as on the reference; or auto. */
} ct_agent_spec_t;

typedef struct {
    int node;
    double weight;
} ct_edge_t;

typedef struct {
    const char *name;
    ct_address_t address;   /* What others dial. */
    ct_address_t bind;      /* What the node listens on, where that differs. */
    const char *public_key; /* Or NULL. */
    const ct_edge_t *hears; /* In the file's order. */
    int hears_count;
    const int *listeners; /* The nodes that hear this one, by increasing index. */
    int listener_count;
    int hops;                     /* On the shortest path from the leader. */
    const ct_agent_spec_t *agent; /* NULL for the leader, and for an agent only outlined. */
} ct_node_spec_t;

typedef enum { CT_FAULT_LINK, CT_FAULT_PARTITION, CT_FAULT_CRASH, CT_FAULT_LIAR } ct_fault_kind_t;

typedef struct {
    ct_fault_kind_t kind;
    int node_count;
    const int *nodes; /* Partition: the group that is cut off. Crash, liar: the one node. */

    int64_t from, until; /* Half-open. For a crash: `at` and `restart`. */
    int64_t every;       /* That window comes again with this period; CT_FOREVER if it does not. */
    int64_t stop;        /* A fault that repeats ends here, even within a window; or CT_FOREVER. */

    int sender, receiver; /* Link: either may be CT_EVERY_NODE. */
    double loss;          /* The long-run fraction lost. */
    double burst;         /* The mean length of a run of losses; 0: losses are independent. */
    double duplicate;
    int delay_min, delay_max;
    ct_mat_t replay; /* A column of whole delays, with NaN for a loss; or no matrix. */
    int replay_max;  /* Its longest delay. */
    bool stagger;    /* Each link starts at a row of its own. */

    bool frozen, fresh;   /* Liar, as are the next two. */
    ct_mat_t bias, noise; /* Columns with an entry per leader state, or no matrix. */
} ct_fault_t;

typedef struct {
    const char *path; /* As the user gave it. */
    const char *title;
    int64_t ticks; /* Or CT_FOREVER. */
    uint64_t seed;
    int64_t trace_every; /* 0: no traces. */
    /* The half-open span of ticks that errors are scored over: by default the last half of the run,
     * or from 0 to CT_FOREVER if the run has no end. It is never empty, and ends within the run. */
    int64_t score_from, score_until;
    struct {
        int64_t from, until;
    } score_given; /* As the file has them: auto and CT_FOREVER follow `ticks`. */

    ct_mode_t mode;
    int64_t period_ns;
    double timeout_s;
    ct_send_t send;
    double threshold; /* The error in a predicted zeta that `on_change` lets pass. */
    ct_security_t security;
    const char *watch_key;    /* The live page's public key, or NULL. */
    const char *operator_key; /* The one that orders are signed for, or NULL. */

    int q, p;                       /* The leader's states; outputs (0 if this file cannot tell). */
    const ct_leader_spec_t *leader; /* NULL where the file gives only the leader's size. */
    const ct_node_spec_t *nodes;    /* The leader, then the agents in the file's order. */
    int node_count;
    const ct_fault_t *faults;
    int fault_count;
    const struct ct_schedule *schedule; /* Of those faults. */

    const char *const *warnings; /* Whole lines, for the program to print. */
    int warning_count;
    ct_arena_t arena;
} ct_scenario_t;

/* A node's index, or -1. */
int ct_scenario_find(const ct_scenario_t *self, const char *name);

/* Saved states hold fingerprints, so this function can never change. */
uint64_t ct_fingerprint_add(uint64_t fingerprint, ct_mat_t A);

#endif
