/* The paper's model: tick t + 1 waits for every neighbour's state for tick t. */
#include "node_trace.h"
#include "shell_private.h"

/* How long a finished node stays, in case its last acknowledgement was lost. */
#define LINGER_NS (2 * CT_SECOND)
enum { FLUSH_BYTES = 64 * 1024 };

static ct_status_t start(ct_shell_t *self, ct_error_t *error)
{
    CT_TRY(ct_shell_await(self, CT_GOAL_START, error));
    if (self->options->node == CT_LEADER) {
        if (self->options->launcher >= 0)
            CT_TRY(ct_shell_await_launcher(self, error));
        uint64_t run = ct_session_run(self->session);
        ct_session_lead(self->session, run ? run : ct_entry_random_id(), 0, 0);
    }
    /* Passes on the run's name before the disk is used. */
    CT_TRY(ct_shell_service(self, NULL, error));
    return ct_shell_open_records(self, false, error);
}

/* Learning may take long, and meanwhile the node must answer its neighbours and heed a signal.
 * Work that comes after it is brief, and not worth waking a thread for. */
static ct_status_t work(ct_shell_t *self, ct_error_t *error)
{
    ct_node_t *node = self->node;
    if (node->role->steady) {
        ct_node_work(node, ct_clock_ns);
    } else if (node->kind->begin_work && node->kind->begin_work(node->role)) {
        ct_shell_start_work(self);
        return ct_shell_await_work(self, error);
    }
    return CT_OK;
}

/* The state goes out before the node acts, so that its listeners need not wait for that. */
static ct_status_t tick(ct_shell_t *self, ct_error_t *error)
{
    ct_node_t *node = self->node;
    if (node->acted) {
        CT_TRY(ct_shell_await(self, CT_GOAL_TICK, error));
        CT_TRY(ct_node_advance(node, error));
    }
    ct_session_publish(self->session, ct_node_message(node));
    ct_node_measure(node, false);
    CT_TRY(ct_shell_service(self, NULL, error));
    CT_TRY(work(self, error));
    ct_node_act(node);
    ct_recent_add(&self->recent, node->tick, node->role->output);
    if (ct_node_trace(node, self->trace) >= FLUSH_BYTES)
        return ct_trace_flush(self->trace, error);
    return CT_OK;
}

ct_status_t ct_lockstep_run(ct_shell_t *self, ct_error_t *error)
{
    CT_TRY(start(self, error));
    ct_status_t status = CT_OK;
    int64_t began_ns = ct_clock_ns(), done = 0;
    while (done < self->scenario->ticks && (status = tick(self, error)) == CT_OK)
        done++;
    self->figures.tick_us = (double)(ct_clock_ns() - began_ns) / CT_US / (double)ct_max(done, 1);
    CT_TRY(status);
    CT_TRY(ct_shell_await(self, CT_GOAL_FINISH, error));
    CT_TRY(ct_shell_timed_wait(self, CT_GOAL_DISMISS, LINGER_NS, error));
    ct_session_poll(self->session, ct_clock_ns());
    return CT_OK;
}
