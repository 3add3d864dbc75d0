/* timer_loop PROCESSES TICKS: processes that only wake at 1 kHz, on a common absolute timerfd
 * schedule. As in cotrack, a tick is missed if it begins after the next one is due.
 * Prints the ticks missed in all, and the worst process's p99 lateness in microseconds. */
#include "clock.h"
#include "duration.h"
#include "team.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/timerfd.h>
#include <unistd.h>

#define PERIOD_NS CT_MS

static int ticks;
static int64_t *start_ns;
static int64_t *lateness_ns; /* Of every tick, process by process. */

static void keep_time(int process)
{
    int timer = timerfd_create(CLOCK_MONOTONIC, 0);
    ct_team_meet();
    if (process == 0)
        *start_ns = ct_clock_ns() + 50 * CT_MS;
    ct_team_meet();
    struct itimerspec schedule = {.it_interval = {.tv_nsec = PERIOD_NS},
                                  .it_value = {*start_ns / CT_SECOND, *start_ns % CT_SECOND}};
    ct_require(timerfd_settime(timer, TFD_TIMER_ABSTIME, &schedule, NULL) == 0, "timerfd");

    int64_t *late_ns = &lateness_ns[(size_t)process * ticks];
    uint64_t due = 0;
    for (int tick = 0; tick < ticks; tick++, due--) {
        ct_require(due > 0 || read(timer, &due, sizeof due) == sizeof due, "read");
        late_ns[tick] = ct_clock_ns() - (*start_ns + tick * PERIOD_NS);
    }
}

static int ascending(const void *left, const void *right)
{
    int64_t a = *(const int64_t *)left, b = *(const int64_t *)right;
    return (a > b) - (a < b);
}

int main(int argc, char **argv)
{
    ct_require(argc == 3, "usage: timer_loop PROCESSES TICKS");
    int processes = ct_positive_argument(argv[1]);
    ticks = ct_positive_argument(argv[2]);
    start_ns = ct_team_memory(sizeof *start_ns);
    lateness_ns = ct_team_memory((size_t)processes * ticks * sizeof *lateness_ns);
    ct_team_run(processes, keep_time, NULL);

    int64_t missed = 0, worst_p99_ns = 0;
    for (int process = 0; process < processes; process++) {
        int64_t *late_ns = &lateness_ns[(size_t)process * ticks];
        qsort(late_ns, (size_t)ticks, sizeof *late_ns, ascending);
        worst_p99_ns = ct_max(worst_p99_ns, late_ns[(size_t)ticks * 99 / 100]);
        for (int tick = 0; tick < ticks; tick++)
            missed += late_ns[tick] >= PERIOD_NS;
    }
    printf("%" PRId64 " %f\n", missed, (double)worst_p99_ns / CT_US);
    return 0;
}
