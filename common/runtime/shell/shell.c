#include "shell_private.h"

#include "command.h"
#include "folder.h"
#include "log.h"
#include "log_queue.h"
#include "signals.h"

#include <inttypes.h>
#include <math.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

/* A neighbour reads our refusal at its next housekeeping, within 100 ms. If the connection closes
 * before then, libzmq may discard it. */
enum { REFUSAL_LINGER_MS = 250, STDOUT_WAIT_MS = 2000 };

static bool is_alarming(const char *kind)
{
    static const char *const kinds[] = {"refused",       "state_unused", "set_aside",
                                        "not_recording", "recording",    "rows_lost"};
    for (int i = 0; i < CT_COUNT(kinds); i++)
        if (strcmp(kind, kinds[i]) == 0)
            return true;
    return false;
}

/* Under a launcher, only alarming events are logged; the report has the rest. */
static void echo_event(void *context, int64_t tick, const char *kind, const char *text)
{
    const ct_shell_t *self = context;
    if (is_alarming(kind) || (self->options->launcher < 0 && strcmp(kind, "aborted") != 0))
        ct_log("tick %" PRId64 ": %s", tick, text);
}

static ct_status_t set_up(ct_shell_t *self, ct_events_t *first_events, ct_error_t *error)
{
    const ct_shell_options_t *options = self->options;
    const ct_scenario_t *scenario = self->scenario;
    bool lockstep = scenario->mode == CT_MODE_LOCKSTEP;
    /* In real time, a state is ahead by as much as two nodes' clocks and lateness differ. */
    self->lookahead = (int)ct_max(CT_WINDOW, lockstep ? 0 : 250 * CT_MS / scenario->period_ns);

    ct_transport_prepare(scenario, options->node);
    if (!lockstep)
        CT_TRY(ct_log_queue_start_thread(error));
    CT_TRY(ct_shell_claim_files(self, first_events, error));
    CT_TRY(ct_transport_new(scenario, options->node, options->key_path, options->launcher >= 0,
                            &self->transport, error));
    CT_TRY(ct_entry_renew_node(self, error));
    ct_events_inherit(&self->node->events, first_events->list, 0);
    self->node->events.echo = echo_event;
    self->node->events.context = self;
    CT_TRY(ct_worker_new(&self->learner, error));

    self->incarnation = ct_entry_random_id() >> CT_RESTART_BITS << CT_RESTART_BITS;
    if (!lockstep)
        ct_saved_load(self);
    CT_TRY(ct_session_new(scenario, options->node, self->incarnation, ct_shell_port(self),
                          &self->session, error));
    CT_TRY(ct_steering_new(scenario, options->node, &self->steering, error));
    return ct_steering_restore(self, self->saved, error);
}

static void print_outcome(const ct_shell_t *self)
{
    ct_log_queue_drain();
    if (self->scenario->mode == CT_MODE_LOCKSTEP ||
        ct_file_takes_a_line(STDOUT_FILENO, STDOUT_WAIT_MS))
        printf("%s: %s after %" PRId64 " ticks; see %s\n", self->name, self->node->status,
               self->scenario->ticks,
               ct_folder_path(self->options->folder, self->name, ".json").text);
}

/* For a node that ran every tick. A failure would make a launcher stop the others, and a supervisor
 * start this one again. */
static int exit_status_at_end(const ct_shell_t *self, bool ok)
{
    if (ok)
        return CT_EXIT_OK;
    if (self->options->launcher >= 0)
        return CT_EXIT_NOT_TRACKING;
    return self->options->supervised ? CT_EXIT_OK : CT_EXIT_FAILED;
}

static int run(ct_shell_t *self)
{
    ct_error_t error, record_error;
    ct_status_t status = self->scenario->mode == CT_MODE_LOCKSTEP ? ct_lockstep_run(self, &error)
                                                                  : ct_realtime_run(self, &error);
    int signal_number = status == CT_OK ? 0 : ct_signal_caught();
    self->figures.stopped = signal_number != 0;
    bool failed = status != CT_OK && !signal_number;
    ct_status_t recorded = ct_shell_close_records(self, failed ? error.text : NULL, &record_error);
    if (failed && ct_entry_stays_down(self)) {
        ct_log("%s. Its saved run is over, so it stays down. To begin a new run, empty %s",
               error.text, self->options->folder);
        return CT_EXIT_OK;
    }
    if (failed)
        return ct_exit_status(status, &error);
    if (recorded != CT_OK) {
        int exit_status = ct_exit_status(recorded, &record_error);
        bool ran_to_end = self->scenario->mode == CT_MODE_REALTIME && !signal_number;
        return ran_to_end ? exit_status_at_end(self, false) : exit_status;
    }
    bool lost_rows = self->node->rows_lost > 0;
    if (signal_number)
        return lost_rows && self->options->launcher < 0 ? CT_EXIT_FAILED
                                                        : CT_EXIT_SIGNAL + signal_number;

    ct_shell_remove_state(self);
    if (self->options->launcher < 0)
        print_outcome(self);
    return exit_status_at_end(self, !self->node->failure && !lost_rows);
}

int ct_shell_run(const ct_shell_options_t *options)
{
    ct_shell_t self = {.options = options,
                       .scenario = options->scenario,
                       .name = options->scenario->nodes[options->node].name,
                       .lock = -1,
                       .spare = -1,
                       .figures = {.lateness_p99_us = NAN}};
    ct_error_t error;
    ct_events_t first_events = {.echo = echo_event, .context = &self}; /* Before there is a node. */
    ct_status_t status = set_up(&self, &first_events, &error);
    ct_events_release(&first_events);
    int exit_status = status == CT_OK ? run(&self) : ct_exit_status(status, &error);

    /* Neither learning nor a write can be interrupted, and either may take minutes more. */
    if (self.disk_hangs || (self.learner && ct_worker_is_busy(self.learner))) {
        ct_log_queue_drain();
        fflush(NULL);
        _exit(exit_status);
    }
    if (self.session && ct_session_failure(self.session))
        poll(NULL, 0, REFUSAL_LINGER_MS);
    ct_worker_destroy(&self.learner);
    json_decref(self.saved);
    ct_trace_destroy(&self.trace);
    ct_session_destroy(&self.session);
    ct_node_destroy(&self.node);
    ct_steering_destroy(&self.steering);
    ct_transport_destroy(&self.transport);
    if (self.lock >= 0)
        close(self.lock);
    return exit_status;
}
