/* One node's side of the link protocol (docs/protocol.md): meeting its neighbours, delivering
 * every tick in lockstep, and keeping the leader's time in real time. It opens no socket and reads
 * no clock. Messages and the time come in as arguments, and its decisions go out through a port. */
#ifndef CT_SESSION_H
#define CT_SESSION_H

#include "port.h"
#include "spec.h"
#include "timebase.h"

typedef struct ct_session ct_session_t;

/* Borrows the scenario. */
ct_status_t ct_session_new(const ct_scenario_t *scenario, int node, uint64_t incarnation,
                           ct_session_port_t port, ct_session_t **out, ct_error_t *error);
void ct_session_destroy(ct_session_t **self);

/* A Hello or a State. */
void ct_session_receive(ct_session_t *self, const ct_message_t *message, int64_t now_ns);
/* `node` has answered our Hello with a refusal. */
void ct_session_refused(ct_session_t *self, int node, ct_refusal_t refusal);
/* Sends what is due, and returns when to call again. Call it before every wait. */
int64_t ct_session_poll(ct_session_t *self, int64_t now_ns);
/* Why this node cannot take part, or NULL. */
const char *ct_session_failure(const ct_session_t *self);

/* The leader starts the run, or takes it up again: `run_ns` is the run's time at `now_ns`. */
void ct_session_lead(ct_session_t *self, uint64_t run, int64_t now_ns, int64_t run_ns);
/* The run's name, or 0 until the leader or a neighbour has told it. In real time it changes if
 * the node meets a run that is further on. */
uint64_t ct_session_run(const ct_session_t *self);
const ct_timebase_t *ct_session_timebase(const ct_session_t *self);

/* Realtime: a follower that nobody has told the time goes by a guess. Until that is dropped, the
 * two functions above give the guess, neighbours are told nothing of it, and no state passes. */
void ct_session_guess(ct_session_t *self, uint64_t run, int64_t now_ns, int64_t run_ns);
typedef enum {
    CT_GUESS_NONE,
    CT_GUESS_OPEN,  /* No neighbour has told the time yet. */
    CT_GUESS_RIGHT, /* The ticks can go on by the fleet's time. */
    CT_GUESS_WRONG, /* The fleet is in another run, or so far behind that ticks must go back. */
} ct_guess_t;
ct_guess_t ct_session_judge_guess(const ct_session_t *self, int64_t now_ns);
/* Once it is right or wrong. */
void ct_session_drop_guess(ct_session_t *self, int64_t now_ns);

/* How many of the run's orders its Hellos say that it has. The neighbours are told at once. */
void ct_session_count_orders(ct_session_t *self, int count);

/* Sends this tick's estimate to the listeners. In lockstep every tick is published, in order, and
 * only once nothing holds it up. */
void ct_session_publish(ct_session_t *self, const ct_estimate_t *estimate);

typedef enum {
    CT_GOAL_MEET,    /* Every neighbour has accepted us, and we them. */
    CT_GOAL_START,   /* That, and the run's name is known. */
    CT_GOAL_TIME,    /* Realtime: the run's time is known. */
    CT_GOAL_LEAD,    /* Realtime: a neighbour has told the time, or all are met and none has it. */
    CT_GOAL_TICK,    /* Lockstep: the tick after the last one published can be computed and sent. */
    CT_GOAL_FINISH,  /* Lockstep: every state has arrived, both ways. */
    CT_GOAL_DISMISS, /* Lockstep: and the nodes that we hear know it. */
} ct_goal_t;

bool ct_session_has_reached(const ct_session_t *self, ct_goal_t goal);
/* The same, for the goal that the node is waiting for: neighbours are told who holds it up. */
bool ct_session_await(ct_session_t *self, ct_goal_t goal);
/* Names all that hold it up, with what is known of why: "a1 (which waits for leader), a2". */
void ct_session_explain(const ct_session_t *self, ct_goal_t goal, char *text, size_t size);

#endif
