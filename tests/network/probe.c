#undef _FORTIFY_SOURCE /* It would define ppoll in the header. */
#include "probe.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

int zmq_send(void *socket, const void *bytes, size_t size, int flags);

static __typeof__(zmq_send) *real_send;
static __typeof__(ppoll) *real_ppoll;
static double offset_s, drift, started_s;
static int log_file = -1;

static double seconds_of(struct timespec time)
{
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static struct timespec timespec_of(double seconds)
{
    return (struct timespec){(time_t)floor(seconds), (long)(1e9 * (seconds - floor(seconds)))};
}

static double true_time_s(void)
{
    struct timespec now;
    syscall(SYS_clock_gettime, CLOCK_MONOTONIC, &now);
    return seconds_of(now);
}

static double setting(const char *name)
{
    const char *text = getenv(name);
    return text ? strtod(text, NULL) : 0;
}

__attribute__((constructor)) static void start(void)
{
    real_send = dlsym(RTLD_NEXT, "zmq_send");
    real_ppoll = dlsym(RTLD_NEXT, "ppoll");
    started_s = true_time_s();
    offset_s = setting(PROBE_OFFSET);
    drift = setting(PROBE_DRIFT);
    const char *path = getenv(PROBE_LOG);
    if (path)
        log_file = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
}

/* NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's names are reserved. */
int clock_gettime(clockid_t clock, struct timespec *now)
{
    int failed = (int)syscall(SYS_clock_gettime, clock, now);
    if (!failed && (clock == CLOCK_MONOTONIC || clock == CLOCK_REALTIME))
        *now = timespec_of(seconds_of(*now) + offset_s + drift * (true_time_s() - started_s));
    return failed;
}

/* A fast clock also ends its sleeps early. */
int ppoll(struct pollfd *files, nfds_t count, const struct timespec *timeout, const sigset_t *mask)
{
    struct timespec true_timeout = timespec_of(timeout ? seconds_of(*timeout) / (1 + drift) : 0);
    return real_ppoll(files, count, timeout ? &true_timeout : NULL, mask);
}
/* NOLINTEND(readability-inconsistent-declaration-parameter-name) */

int zmq_send(void *socket, const void *bytes, size_t size, int flags)
{
    probe_record_t record = {.time_s = true_time_s(), .size = size};
    if (size <= sizeof record.bytes) {
        memcpy(record.bytes, bytes, size);
        if (write(log_file, &record, sizeof record) != sizeof record)
            abort();
    }
    return real_send(socket, bytes, size, flags);
}
