#include "background.h"

#include "folder.h"
#include "signals.h"
#include "state_file.h"
#include "writer.h"

#include <inttypes.h>
#include <stdlib.h>

#define FLUSH_NS (100 * CT_MS) /* Well within the 250 ms that a kill may cost. */
#define SAVE_NS (250 * CT_MS)
#define SIGNAL_POLL_NS (100 * CT_MS)
enum { SAVE_DUTY = 20 }; /* Saving takes about 1/20 of the time at most. */
#define LONGEST_SAVE_PAUSE_NS (5 * CT_SECOND)

struct ct_background {
    ct_shell_t *shell;
    ct_writer_t saver, flusher;
    int64_t flush_at_ns, save_at_ns, last_save_took_ns;
    ct_trace_counts_t counts; /* As the node has them. */
    bool losing_rows;

    /* The gains change only when work ends, so they are turned into JSON once after that: by the
     * learner's thread, which is the one that may read them without a lock. */
    json_t *gains, *new_gains;
    bool gains_changed, describing;
    const char *saved_phase;
    uint64_t saved_run;
    int saved_orders;

    /* Owned by the saver's thread while it is busy. */
    json_t *state;
    bool result_is_stale, is_ending;
};

static void describe_gains(void *context)
{
    ct_background_t *self = context;
    self->new_gains = json_object();
    if (!ct_node_add_gains(self->shell->node, self->new_gains)) {
        json_decref(self->new_gains);
        self->new_gains = NULL;
    }
}

static ct_status_t flush(void *context, ct_error_t *error)
{
    return ct_trace_flush(((ct_shell_t *)context)->trace, error);
}

/* NAME.json is brought up to date with each phase, run and order, for a node that is killed for
 * good. */
static ct_status_t write_state_and_result(ct_background_t *self, ct_error_t *error)
{
    const char *folder = self->shell->options->folder, *name = self->shell->name;
    if (!self->state)
        return CT_FAIL_MEMORY(error);
    ct_status_t restored = ct_shell_restore_files(self->shell, error);
    if (self->shell->lock < 0)
        return restored;
    if (self->is_ending)
        ct_shell_release_spare(self->shell);
    CT_TRY(ct_state_file_write(folder, name, self->state, error));
    if (self->result_is_stale || !ct_folder_has(folder, name, ".json")) {
        json_object_del(self->state, "resume");
        CT_TRY(ct_folder_write_json(folder, name, self->state, error));
        self->result_is_stale = false;
    }
    return restored;
}

static ct_status_t save(void *context, ct_error_t *error)
{
    ct_background_t *self = context;
    ct_status_t status = write_state_and_result(self, error);
    json_decref(self->state);
    self->state = NULL;
    return status;
}

static void take_snapshot(ct_background_t *self)
{
    const char *phase = self->shell->node->role->phase;
    uint64_t run = ct_session_run(self->shell->session);
    self->result_is_stale |=
        self->saved_phase && (phase != self->saved_phase || run != self->saved_run);
    self->result_is_stale |= ct_steering_count(self->shell->steering) != self->saved_orders;
    self->saved_orders = ct_steering_count(self->shell->steering);
    self->saved_run = run;
    self->saved_phase = phase;
    self->state = ct_saved_snapshot(self->shell);
    if (json_object_update(self->state, self->gains) != 0) {
        json_decref(self->state);
        self->state = NULL;
    }
}

static void collect_learner(ct_background_t *self, int64_t wait_ns)
{
    int64_t took_ns;
    if (!ct_worker_collect(self->shell->learner, wait_ns, &took_ns))
        return;
    if (self->describing) {
        json_decref(self->gains);
        self->gains = self->new_gains;
        self->describing = false;
    } else {
        self->shell->node->kind->end_work(self->shell->node->role, took_ns);
        self->gains_changed = true;
    }
}

/* The learner's thread must not be describing the gains. */
static void take_whole_snapshot(ct_background_t *self)
{
    describe_gains(self);
    json_decref(self->gains);
    self->gains = self->new_gains;
    take_snapshot(self);
}

/* Brings the node's count and its events up to date with the trace. */
static void account_for_rows(ct_background_t *self, bool is_last)
{
    ct_node_t *node = self->shell->node;
    ct_trace_counts_t now = ct_trace_counts(self->shell->trace);
    int64_t lost = now.lost - self->counts.lost;
    node->rows_lost += lost;
    if (now.rotations > self->counts.rotations)
        ct_events_add(&node->events, node->tick, "rotated", NULL,
                      "its trace was moved, removed or emptied, and goes on in a new file");
    if (lost > 0 && !self->losing_rows && !is_last)
        ct_events_add(&node->events, node->tick, "rows_lost", NULL,
                      "is losing rows of its trace: no more can wait for the disk");
    self->losing_rows |= lost > 0;
    if (self->losing_rows && (is_last || (lost == 0 && !self->flusher.troubled))) {
        self->losing_rows = false;
        ct_events_add(&node->events, node->tick, "rows_lost", NULL,
                      "has lost %" PRId64 " rows of its trace in all", node->rows_lost);
    }
    self->counts = now;
}

static void destroy(ct_background_t **self)
{
    ct_worker_destroy(&(*self)->saver.worker);
    ct_worker_destroy(&(*self)->flusher.worker);
    json_decref((*self)->gains);
    free(*self);
    *self = NULL;
}

static ct_status_t start(ct_background_t *self, ct_error_t *error)
{
    ct_shell_t *shell = self->shell;
    self->saver =
        (ct_writer_t){.node = shell->node, .what = "its state", .write = save, .context = self};
    self->flusher =
        (ct_writer_t){.node = shell->node, .what = "its trace", .write = flush, .context = shell};
    CT_TRY(ct_worker_new(&self->saver.worker, error));
    CT_TRY(ct_worker_new(&self->flusher.worker, error));
    take_whole_snapshot(self);
    ct_writer_start(&self->saver);
    return CT_OK;
}

ct_status_t ct_background_new(ct_shell_t *shell, ct_background_t **out, ct_error_t *error)
{
    if (!(*out = calloc(1, sizeof **out)))
        return CT_FAIL_MEMORY(error);
    (*out)->shell = shell;
    ct_status_t status = start(*out, error);
    if (status != CT_OK)
        destroy(out);
    return status;
}

static bool save_and_wait(ct_background_t *self)
{
    take_whole_snapshot(self);
    ct_writer_start(&self->saver);
    return ct_writer_await(&self->saver);
}

static bool flush_and_wait(ct_background_t *self)
{
    ct_writer_start(&self->flusher);
    return ct_writer_await(&self->flusher);
}

/* False if the disk hangs. The trace is done with before the spare room is given up, or it would
 * take that room. */
static bool write_last(ct_background_t *self)
{
    if (!ct_writer_await(&self->saver) || !ct_writer_await(&self->flusher) || !flush_and_wait(self))
        return false;
    /* If the folder has only just been removed, a save brings it back. */
    if (self->flusher.status != CT_OK && !(save_and_wait(self) && flush_and_wait(self)))
        return false;
    ct_trace_abandon(self->shell->trace);
    account_for_rows(self, true);
    self->is_ending = true;
    return save_and_wait(self);
}

void ct_background_finish(ct_background_t **self)
{
    /* After a signal, learning is abandoned. describe_gains is waited for: it writes to *self. */
    do
        collect_learner(*self, (*self)->describing ? CT_NEVER : SIGNAL_POLL_NS);
    while (ct_worker_is_busy((*self)->shell->learner) && !ct_signal_caught());
    if (write_last(*self))
        destroy(self);
    else
        (*self)->shell->disk_hangs = true;
}

void ct_background_work(ct_background_t *self)
{
    ct_node_t *node = self->shell->node;
    collect_learner(self, 0);
    if (!node->kind->begin_work || ct_worker_is_busy(self->shell->learner))
        return;
    bool overdue =
        self->gains_changed && node->role->resumable && ct_clock_ns() >= self->save_at_ns;
    if (!overdue && node->kind->begin_work(node->role)) {
        ct_shell_start_work(self->shell);
    } else if (self->gains_changed && node->role->resumable) {
        self->gains_changed = false;
        self->describing = true;
        ct_worker_start(self->shell->learner, describe_gains, self);
    }
}

/* Any disk is slow now and then, so only two slow saves in a row put off the next. */
static void schedule_save(ct_background_t *self, int64_t now_ns, int64_t took_ns)
{
    int64_t pause_ns = SAVE_DUTY * ct_min(took_ns, self->last_save_took_ns);
    self->save_at_ns = now_ns + ct_min(ct_max(SAVE_NS, pause_ns), LONGEST_SAVE_PAUSE_NS);
    self->last_save_took_ns = took_ns;
}

/* What a restart must not forget, and so cannot wait for the next regular save. */
static bool has_news(const ct_background_t *self)
{
    const ct_shell_t *shell = self->shell;
    const ct_role_t *role = shell->node->role;
    return (role->resumable && role->phase != self->saved_phase) ||
           ct_session_run(shell->session) != self->saved_run ||
           ct_steering_count(shell->steering) != self->saved_orders;
}

void ct_background_write(ct_background_t *self, int64_t now_ns)
{
    int64_t took_ns;
    ct_writer_collect(&self->flusher, &took_ns);
    if (now_ns >= self->flush_at_ns && self->shell->trace) {
        self->flush_at_ns = now_ns + FLUSH_NS;
        account_for_rows(self, false);
        if (!ct_worker_is_busy(self->flusher.worker))
            ct_writer_start(&self->flusher);
    }

    if (ct_writer_collect(&self->saver, &took_ns))
        schedule_save(self, now_ns, took_ns);
    const ct_role_t *role = self->shell->node->role;
    bool gains_current = !role->resumable || (!self->gains_changed && !self->describing);
    bool due = now_ns >= self->save_at_ns || has_news(self);
    if (due && gains_current && !ct_worker_is_busy(self->saver.worker)) {
        take_snapshot(self);
        ct_writer_start(&self->saver);
    }
}
