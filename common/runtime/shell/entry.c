#include "shell_private.h"

#include "faults.h"
#include "folder.h"
#include "json_values.h"
#include "node_trace.h"
#include "random.h"

#include <stdlib.h>
#include <sys/random.h>
#include <unistd.h>

/* A node this late for tick 0 still starts there, and catches up. */
#define LATEST_START_NS (500 * CT_MS)
/* How long a leader started by hand listens for a run that is going on without it. */
#define LISTEN_NS (1200 * CT_MS)
/* How long an agent that could control alone waits to be told the time. */
#define ALONE_AFTER_NS (400 * CT_MS)

uint64_t ct_entry_random_id(void)
{
    uint64_t id = 0;
    if (getrandom(&id, sizeof id, GRND_NONBLOCK) != sizeof id) /* Early in a boot. */
        id = ct_random_derive((uint64_t)ct_wall_clock_ns(), (uint64_t)getpid());
    return id | UINT64_C(1) << 63;
}

ct_status_t ct_entry_renew_node(ct_shell_t *self, ct_error_t *error)
{
    const ct_scenario_t *scenario = self->scenario;
    ct_node_t *node;
    CT_TRY(ct_node_new(self->options->kind, scenario, self->options->node, self->lookahead,
                       scenario->mode == CT_MODE_LOCKSTEP, &node, error));
    ct_trace_destroy(&self->trace);
    if (self->node) {
        node->events.echo = self->node->events.echo;
        node->events.context = self->node->events.context;
        node->rows_lost = self->node->rows_lost;
    }
    ct_node_destroy(&self->node);
    self->node = node;
    self->joined = false;
    self->figures.missed_deadlines = 0;
    self->recent = ct_recent_new(&node->arena, scenario->p);
    return node->arena.failed ? CT_FAIL_MEMORY(error) : CT_OK;
}

static bool is_past_the_end(const ct_shell_t *self, int64_t run_ns)
{
    return run_ns / self->scenario->period_ns >= self->scenario->ticks;
}

bool ct_entry_stays_down(const ct_shell_t *self)
{
    return self->options->stay_down && self->saved && !self->options->restarted &&
           is_past_the_end(self, ct_saved_run_ns_by_wall_clock(self));
}

/* With no listener to tell the time. */
static bool lead_saved_run(ct_shell_t *self)
{
    uint64_t run = ct_json_id_at(self->saved, "run");
    int64_t run_ns = ct_saved_run_ns_by_wall_clock(self), reached_ns = ct_saved_reached_ns(self);
    if (reached_ns - run_ns > CT_CLOCK_STEP_NS) {
        ct_events_add(&self->node->events, reached_ns / self->scenario->period_ns, "clock", NULL,
                      "the wall clock has gone back, so it goes on from its last saved tick");
        run_ns = reached_ns;
    }
    if (!run || (is_past_the_end(self, run_ns) && !self->options->restarted))
        ct_saved_discard(self, "its run is over");
    else
        ct_session_lead(self->session, run, ct_clock_ns(), run_ns);
    return self->saved != NULL;
}

/* The reference is a function of the tick and the orders, which its listeners have too. */
static void lead_listeners_run(ct_shell_t *self)
{
    uint64_t run = ct_session_run(self->session);
    int64_t run_ns = ct_shell_run_ns(self), off_ns = ct_saved_run_ns_by_wall_clock(self) - run_ns;
    if (ct_json_id_at(self->saved, "run") == run && llabs(off_ns) > CT_CLOCK_STEP_NS)
        ct_events_add(&self->node->events, run_ns / self->scenario->period_ns, "clock", NULL,
                      "took up the time of its listeners; by its wall clock it would be %.1f s %s",
                      (double)llabs(off_ns) / CT_SECOND, off_ns > 0 ? "ahead" : "behind");
    ct_session_lead(self->session, run, ct_clock_ns(), run_ns);
}

/* Tick 0 comes late enough for the time to reach the farthest node first. */
static int64_t countdown_ns(const ct_scenario_t *scenario)
{
    int64_t hops = 0;
    for (int i = 0; i < scenario->node_count; i++)
        hops = ct_max(hops, scenario->nodes[i].hops);
    return ct_min(50 * CT_MS + 2 * CT_MS * hops, CT_SECOND);
}

/* A leader asks its listeners first, because a wall clock may have been set since the state was
 * saved. A launcher's crashes keep to their schedule instead. */
static ct_status_t lead(ct_shell_t *self, ct_error_t *error)
{
    const ct_shell_options_t *options = self->options;
    /* Staying down is final, so listeners that are slow to find it get all the time there is. */
    int64_t listen_ns =
        ct_entry_stays_down(self) ? ct_seconds(self->scenario->timeout_s) : LISTEN_NS;
    if (options->launcher >= 0 && !options->restarted)
        CT_TRY(ct_shell_await_launcher(self, error));
    else if (!options->restarted || !self->saved)
        CT_TRY(ct_shell_timed_wait(self, CT_GOAL_LEAD, listen_ns, error));
    if (ct_session_timebase(self->session)->is_set)
        lead_listeners_run(self);
    else if (ct_entry_stays_down(self))
        return CT_FAIL(error, CT_ERR_IO, "no listener is in a run");
    else if (!self->saved || !lead_saved_run(self))
        ct_session_lead(self->session, ct_entry_random_id(), ct_clock_ns(),
                        -countdown_ns(self->scenario));
    return CT_OK;
}

/* Only if it was controlling a moment ago, so that no rig starts to move unexpectedly. A launcher's
 * crashes keep to their schedule. */
static bool may_control_alone(const ct_shell_t *self)
{
    if (!ct_saved_has_gains(self) || self->options->launcher >= 0 ||
        !ct_json_id_at(self->saved, "run"))
        return false;
    const ct_scenario_t *scenario = self->scenario;
    int64_t run_ns = ct_saved_run_ns_by_wall_clock(self);
    int64_t age_ns = run_ns - ct_saved_reached_ns(self);
    return age_ns >= 0 && age_ns <= ct_seconds(scenario->timeout_s) &&
           (run_ns + ALONE_AFTER_NS) / scenario->period_ns + 1 < scenario->ticks;
}

static ct_status_t follow(ct_shell_t *self, ct_error_t *error)
{
    if (!may_control_alone(self))
        return ct_shell_await(self, CT_GOAL_TIME, error);
    int64_t began_ns = ct_clock_ns(), run_ns = ct_saved_run_ns_by_wall_clock(self);
    CT_TRY(ct_shell_timed_wait(self, CT_GOAL_TIME, ALONE_AFTER_NS, error));
    if (!ct_session_has_reached(self->session, CT_GOAL_TIME))
        ct_session_guess(self->session, ct_json_id_at(self->saved, "run"), began_ns, run_ns);
    return CT_OK;
}

/* Even with no state to go by, NAME.json tells whether the trace is of this run. */
static bool files_are_of_this_run(const ct_shell_t *self)
{
    ct_path_t path = ct_folder_path(self->options->folder, self->name, ".json");
    json_t *result = self->saved ? json_incref(self->saved) : json_load_file(path.text, 0, NULL);
    bool same = ct_json_id_at(result, "run") == ct_session_run(self->session);
    json_decref(result);
    return same;
}

static ct_status_t catch_up(ct_shell_t *self, int64_t tick, ct_error_t *error)
{
    CT_TRY(ct_node_jump(self->node, tick - CT_MAX_CATCH_UP, error));
    while (self->node->tick < tick) {
        ct_node_act(self->node);
        if (ct_node_trace(self->node, self->trace) > 1 << 20)
            ct_trace_flush(self->trace, NULL); /* What fails waits for the background. */
        CT_TRY(ct_node_advance(self->node, error));
        if (self->node->tick % 4096 == 0)
            CT_TRY(ct_shell_service(self, NULL, error));
    }
    return CT_OK;
}

static ct_status_t await_orders(ct_shell_t *self, ct_error_t *error)
{
    int64_t began_ns = ct_clock_ns();
    while (ct_clock_ns() < began_ns + ct_steering_patience_ns(self))
        CT_TRY(ct_shell_pump(self, ct_clock_ns() + CT_MS, error));
    return CT_OK;
}

ct_status_t ct_entry_join(ct_shell_t *self, ct_error_t *error)
{
    const ct_shell_options_t *options = self->options;
    CT_TRY(options->node == CT_LEADER ? lead(self, error) : follow(self, error));
    CT_TRY(ct_shell_service(self, NULL, error)); /* Passes on the time before the disk is used. */
    CT_TRY(await_orders(self, error));

    bool returning = files_are_of_this_run(self);
    const json_t *saved = returning ? self->saved : NULL;
    int64_t run_ns = ct_shell_run_ns(self), tick = 0;
    if (returning || options->restarted || (run_ns > LATEST_START_NS && options->launcher < 0)) {
        tick = ct_max(run_ns / self->scenario->period_ns + 1, options->not_before);
        tick =
            ct_min(ct_next_tick_up(self->scenario, options->node, tick), self->scenario->ticks - 1);
        ct_node_join(self->node, tick, saved);
        self->figures.missed_deadlines = ct_json_integer_at(saved, "missed_deadlines", 0);
    }
    if (self->saved && !saved)
        ct_node_keep_gains(self->node, self->saved);
    if (ct_session_judge_guess(self->session, ct_clock_ns()) != CT_GUESS_NONE)
        ct_events_add(&self->node->events, tick, "alone", NULL,
                      "no neighbour has told it the time, so it controls alone, by its saved "
                      "estimate and its wall clock");
    json_decref(self->saved);
    self->saved = NULL;
    CT_TRY(ct_shell_open_records(self, returning, error));
    return catch_up(self, tick, error);
}

bool ct_entry_check_guess(ct_shell_t *self)
{
    int64_t now_ns = ct_clock_ns();
    ct_guess_t guess = ct_session_judge_guess(self->session, now_ns);
    if (guess == CT_GUESS_RIGHT) {
        ct_session_drop_guess(self->session, now_ns);
        ct_events_add(&self->node->events, self->node->tick, "clock", NULL,
                      "has the fleet's time, and is no longer alone");
    }
    return guess != CT_GUESS_WRONG;
}

ct_status_t ct_entry_start_over(ct_shell_t *self, ct_error_t *error)
{
    CT_TRY(ct_steering_forget(self, error));
    self->saved = ct_saved_snapshot(self);
    if (!self->saved || !ct_node_add_gains(self->node, self->saved))
        return CT_FAIL_MEMORY(error);
    json_object_del(self->saved, "run"); /* Whatever its name, its ticks are not the fleet's. */
    CT_TRY(ct_entry_renew_node(self, error));
    ct_session_drop_guess(self->session, ct_clock_ns());
    ct_events_add(&self->node->events, 0, "clock", NULL,
                  "the fleet is in another run or at an earlier tick, so it joins afresh");
    return CT_OK;
}
