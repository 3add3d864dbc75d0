/* Preloaded by clocks.py. Adds to one process's monotonic and wall clocks the two numbers of
 * nanoseconds in the file CT_CLOCK_SHIFTS, which may change while the process is stopped. */
#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#define SECOND_NS INT64_C(1000000000)

static const volatile int64_t *shifts_ns;

__attribute__((constructor)) static void map_shifts(void)
{
    const char *path = getenv("CT_CLOCK_SHIFTS");
    int file = path ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    shifts_ns = mmap(NULL, 2 * sizeof *shifts_ns, PROT_READ, MAP_SHARED, file, 0);
    if (shifts_ns == MAP_FAILED)
        abort();
    close(file);
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): libc's are reserved. */
int clock_gettime(clockid_t clock, struct timespec *now)
{
    if (!shifts_ns || (clock != CLOCK_MONOTONIC && clock != CLOCK_REALTIME))
        return (int)syscall(SYS_clock_gettime, clock, now);
    const volatile int64_t *shift_ns = &shifts_ns[clock == CLOCK_REALTIME];
    int64_t used_ns;
    do { /* The process may be stopped between the two readings. */
        used_ns = *shift_ns;
        syscall(SYS_clock_gettime, clock, now);
    } while (used_ns != *shift_ns);
    int64_t now_ns = now->tv_sec * SECOND_NS + now->tv_nsec + used_ns;
    *now = (struct timespec){now_ns / SECOND_NS, now_ns % SECOND_NS};
    return 0;
}
