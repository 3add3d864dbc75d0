/* What the parts of the shell share. Each file calls only those listed above it, and shell.c calls
 * them all. A step that a signal cuts short fails like any other; the signal, not the status, then
 * decides how the node ends. */
#ifndef CT_SHELL_PRIVATE_H
#define CT_SHELL_PRIVATE_H

#include "clock.h"
#include "launcher_link.h"
#include "node_report.h"
#include "recent.h"
#include "session.h"
#include "shell.h"
#include "trace.h"
#include "transport.h"
#include "worker.h"

typedef struct ct_steering ct_steering_t;

typedef struct {
    const ct_shell_options_t *options;
    const ct_scenario_t *scenario;
    const char *name;
    int lock;        /* On the folder, or -1. */
    int spare;       /* Realtime: a nameless file that holds room for the last writes, or -1. */
    bool disk_hangs; /* A thread is stuck in a write, and the node must end without it. */
    int lookahead;   /* How many ticks early a state may come. */
    ct_node_t *node;
    ct_session_t *session;
    ct_transport_t *transport;
    ct_steering_t *steering;
    ct_trace_t *trace;
    ct_recent_t recent; /* In the node's arena. */
    ct_worker_t *learner;
    ct_node_figures_t figures;
    uint64_t incarnation;
    json_t *saved; /* Realtime: an earlier process's valid state, until the node has joined. */
    bool joined;   /* It has a tick, and its files are this run's. */

    int64_t housekeeping_at_ns;
    ct_launcher_note_t told; /* The last note that the launcher was sent. */
    uint64_t logged[16];     /* Hashes of the rate-limited texts logged in this window. */
    int logged_count;
    int64_t log_window_ends_ns;
} ct_shell_t;

/* Realtime: how far the run has come. */
static inline int64_t ct_shell_run_ns(const ct_shell_t *self)
{
    return ct_timebase_run_ns(ct_session_timebase(self->session), ct_clock_ns());
}

/* steering.c */
ct_status_t ct_steering_new(const ct_scenario_t *scenario, int node, ct_steering_t **out,
                            ct_error_t *error);
/* After the node, which borrows from it. */
void ct_steering_destroy(ct_steering_t **self);
/* An Order, a Recall or a Relay. Returns NULL, or why it is dropped. */
const char *ct_steering_receive(ct_shell_t *shell, const ct_message_t *message);
void ct_steering_read_hello(ct_shell_t *shell, const ct_message_t *message);
/* Answers the order being received, which the transport has found fault with. */
void ct_steering_refuse(ct_shell_t *shell, const ct_order_t *order, const char *reason);
/* Puts orders in force once they are read, and asks for those that are missing. It may bring
 * `*wake_at_ns` forward. */
ct_status_t ct_steering_service(ct_shell_t *shell, int64_t now_ns, int64_t *wake_at_ns,
                                ct_error_t *error);
/* How long a node that has yet to join should wait for orders that it lacks; 0 if there are none.
 */
int64_t ct_steering_patience_ns(const ct_shell_t *shell);
/* Puts the orders of a saved state, which may be NULL, in force. */
ct_status_t ct_steering_restore(ct_shell_t *shell, const json_t *saved, ct_error_t *error);
/* Goes back to the scenario as it was written. */
ct_status_t ct_steering_forget(ct_shell_t *shell, ct_error_t *error);
int ct_steering_count(const ct_steering_t *self);
/* Adds "told" to a result or a state, if anything was. False if memory runs out. */
bool ct_steering_add_record(const ct_steering_t *self, json_t *report);
void ct_steering_add_status(const ct_shell_t *shell, json_t *report);

/* node_files.c */
ct_node_figures_t ct_shell_figures(const ct_shell_t *self);
/* Takes the node's name in the folder, and checks its files. In real time, damaged ones are set
 * aside, each with an entry in `events`. */
ct_status_t ct_shell_claim_files(ct_shell_t *self, ct_events_t *events, ct_error_t *error);
/* Realtime, on the saver's thread: brings back the folder, its lock and the scenario's copy if they
 * are gone, and keeps room on the disk for the last writes. */
ct_status_t ct_shell_restore_files(ct_shell_t *self, ct_error_t *error);
void ct_shell_release_spare(ct_shell_t *self);
/* Makes the node's files this run's. With `append`, its trace is continued. In real time, any
 * other trace is set aside unless its run ended, and a write that fails is no failure. */
ct_status_t ct_shell_open_records(ct_shell_t *self, bool append, ct_error_t *error);
/* Concludes the node and writes its result. `failure`, unless NULL, is what cut the run short. */
ct_status_t ct_shell_close_records(ct_shell_t *self, const char *failure, ct_error_t *error);
/* Once the run is over and its result is written. */
void ct_shell_remove_state(const ct_shell_t *self);

/* pump.c */
ct_session_port_t ct_shell_port(ct_shell_t *self);
/* Handles the messages that have come, up to a bound. */
void ct_shell_drain(ct_shell_t *self);
/* Sends what the session has due, and now and then does the housekeeping. Returns, in
 * `*wake_at_ns` unless that is NULL, when it is next needed. */
ct_status_t ct_shell_service(ct_shell_t *self, int64_t *wake_at_ns, ct_error_t *error);
/* Handles one message, sleeping for it until `until_ns` at the latest. */
ct_status_t ct_shell_pump(ct_shell_t *self, int64_t until_ns, ct_error_t *error);
/* Pumps until the goal is reached or the time is up. A timeout is neither logged nor an error. */
ct_status_t ct_shell_timed_wait(ct_shell_t *self, ct_goal_t goal, int64_t timeout_ns,
                                ct_error_t *error);
/* Pumps until the goal is reached, saying for whom it waits. Fails after the scenario's timeout. */
ct_status_t ct_shell_await(ct_shell_t *self, ct_goal_t goal, ct_error_t *error);
/* Hands the role's work, once begun, to the learner's thread. */
void ct_shell_start_work(ct_shell_t *self);
/* Services the links until the learner's thread has done the role's work, and puts that in force.
 * On failure the thread keeps running. */
ct_status_t ct_shell_await_work(ct_shell_t *self, ct_error_t *error);
/* The leader, under a launcher: pumps until every node is ready. */
ct_status_t ct_shell_await_launcher(ct_shell_t *self, ct_error_t *error);

/* saved.c: real time only. All but the first are about `saved`, which may be NULL. */
/* The state to save, but for the gains. NULL if memory runs out. */
json_t *ct_saved_snapshot(const ct_shell_t *self);
/* Loads it, if there is a valid one, and continues its incarnation. */
void ct_saved_load(ct_shell_t *self);
/* Drops it, with an event that gives the reason. */
void ct_saved_discard(ct_shell_t *self, const char *reason);
bool ct_saved_has_gains(const ct_shell_t *self);
/* The time that its run had reached. */
int64_t ct_saved_reached_ns(const ct_shell_t *self);
/* Its run's time now, or 0 if unknown. The one use of a wall clock, and only the node's own. */
int64_t ct_saved_run_ns_by_wall_clock(const ct_shell_t *self);

/* entry.c: how a node comes into its run. All but the first two are for real time. */
/* A name for a run or an incarnation. Never 0. */
uint64_t ct_entry_random_id(void);
/* Makes a node that has yet to join, in place of any that there was, and closes that one's trace.
 * If it cannot be made, the old one stays. */
ct_status_t ct_entry_renew_node(ct_shell_t *self, ct_error_t *error);
/* True under --stay-down if the node has not joined, and by the wall clock its run is over. */
bool ct_entry_stays_down(const ct_shell_t *self);
/* Finds the run and its time, and brings the node to the first tick that it must act on. */
ct_status_t ct_entry_join(ct_shell_t *self, ct_error_t *error);
/* Drops a guess of the time that has proved right. False if it has proved wrong. */
bool ct_entry_check_guess(ct_shell_t *self);
/* After a wrong guess: replaces the node with one that has yet to join, and hands it the gains.
 * No other thread may be using the node or its trace. */
ct_status_t ct_entry_start_over(ct_shell_t *self, ct_error_t *error);

/* lockstep.c and realtime.c */
ct_status_t ct_lockstep_run(ct_shell_t *self, ct_error_t *error);
ct_status_t ct_realtime_run(ct_shell_t *shell, ct_error_t *error);

#endif
