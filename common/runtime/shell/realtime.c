/* Ticks by the leader's clock. Nothing here waits for a neighbour, for learning or for the disk. */
#include "background.h"
#include "faults.h"
#include "lateness.h"
#include "node_trace.h"
#include "signals.h"

#include <inttypes.h>
#include <signal.h>
#include <sys/prctl.h>

typedef struct {
    ct_shell_t *shell;
    ct_background_t *background;
    ct_lateness_t lateness;
    int64_t crash_at;
} loop_t;

static int64_t due_ns(const ct_shell_t *shell, int64_t tick)
{
    return ct_timebase_local_ns(ct_session_timebase(shell->session),
                                tick * shell->scenario->period_ns);
}

/* The tick's time moves a little with each reading of the leader's clock. The run's time never
 * stands still or goes back, so no reading makes this wait much longer than a period. */
static ct_status_t await_tick(loop_t *self, int64_t tick, ct_error_t *error)
{
    for (int64_t now_ns = ct_clock_ns();; now_ns = ct_clock_ns()) {
        ct_background_write(self->background, now_ns);
        int64_t until_ns = due_ns(self->shell, tick);
        if (now_ns >= until_ns)
            return CT_OK;
        CT_TRY(ct_shell_pump(self->shell, until_ns, error));
    }
}

/* A node far behind must catch up before it reads, or its neighbours' states would seem to come
 * from the future. One only a little behind reads first, and so misses nothing. */
static ct_status_t read_while_late(ct_shell_t *shell, int64_t tick, int64_t ticks_late,
                                   ct_error_t *error)
{
    if (ticks_late >= shell->lookahead - 2 && tick % 16384 != 0)
        return CT_OK;
    ct_shell_drain(shell);
    return ct_shell_service(shell, NULL, error);
}

static ct_status_t tick(loop_t *self, int64_t tick, ct_error_t *error)
{
    ct_shell_t *shell = self->shell;
    ct_node_t *node = shell->node;
    CT_TRY(await_tick(self, tick, error));
    if (tick >= self->crash_at) {
        *shell->options->crashed_at = tick;
        raise(SIGKILL);
    }
    int64_t late_ns = ct_clock_ns() - due_ns(shell, tick);
    bool missed = late_ns >= shell->scenario->period_ns;
    ct_lateness_add(&self->lateness, late_ns);
    shell->figures.missed_deadlines += missed;
    if (missed)
        CT_TRY(read_while_late(shell, tick, late_ns / shell->scenario->period_ns, error));

    if (node->acted)
        CT_TRY(ct_node_advance(node, error));
    /* After a long stall, only the last few of the states are of any use. */
    if (node->role->estimate && late_ns < CT_WINDOW * shell->scenario->period_ns)
        ct_session_publish(shell->session, ct_node_message(node));
    ct_node_measure(node, missed);
    ct_background_work(self->background);
    ct_node_act(node);
    ct_recent_add(&shell->recent, node->tick, node->role->output);
    ct_node_trace(node, shell->trace);
    return CT_OK;
}

/* Moves `*next` on to the present tick, if that is too far off to catch up with. */
static ct_status_t jump_if_far_behind(ct_shell_t *shell, int64_t *next, ct_error_t *error)
{
    int64_t behind = (ct_clock_ns() - due_ns(shell, *next)) / shell->scenario->period_ns;
    behind = ct_min(behind, shell->scenario->ticks - 1 - *next);
    if (behind <= CT_MAX_CATCH_UP)
        return CT_OK;
    *next += behind;
    shell->figures.missed_deadlines += behind;
    ct_events_add(&shell->node->events, *next, "jumped", NULL,
                  "was %" PRId64 " ticks behind, and jumped over them", behind);
    return ct_node_jump(shell->node, *next, error);
}

/* Until the run ends, or the node finds that it has guessed the run or its time wrongly. */
static ct_status_t join_and_tick(ct_shell_t *shell, bool *guessed_wrong, ct_error_t *error)
{
    CT_TRY(ct_entry_join(shell, error));
    int64_t first = shell->node->tick, next = first;
    loop_t self = {.shell = shell, .crash_at = CT_FOREVER};
    if (shell->options->crashed_at)
        self.crash_at = ct_next_tick_down(shell->scenario, shell->options->node, first);
    CT_TRY(ct_background_new(shell, &self.background, error));

    ct_status_t status = CT_OK;
    while (next < shell->scenario->ticks && !(*guessed_wrong = !ct_entry_check_guess(shell)) &&
           (status = jump_if_far_behind(shell, &next, error)) == CT_OK &&
           (status = tick(&self, next, error)) == CT_OK)
        next++;
    double ran_us = (double)ct_max(ct_clock_ns() - due_ns(shell, first), 0) / CT_US;
    shell->figures.tick_us = ran_us / (double)ct_max(next - first - 1, 1);
    shell->figures.lateness_p99_us = ct_lateness_quantile_us(&self.lateness, 0.99);
    ct_background_finish(&self.background);
    return status;
}

ct_status_t ct_realtime_run(ct_shell_t *shell, ct_error_t *error)
{
    prctl(PR_SET_TIMERSLACK, 1); /* The default lets every sleep run 50 us over. */
    bool guessed_wrong = false;
    CT_TRY(join_and_tick(shell, &guessed_wrong, error));
    if (!guessed_wrong)
        return CT_OK;
    if (shell->disk_hangs || ct_signal_caught()) /* A thread may still be using the node. */
        return CT_FAIL(error, CT_ERR_IO, "stopped before it could join the fleet's run");
    CT_TRY(ct_entry_start_over(shell, error));
    return join_and_tick(shell, &guessed_wrong, error);
}
