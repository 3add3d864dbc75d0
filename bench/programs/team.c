#include "team.h"

#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define NUMBER_VARIABLE "COTRACK_TEAM_MEMBER"
enum { SHARED_FILE = 100 };

static pthread_barrier_t *barrier;

void ct_require(bool holds, const char *what)
{
    if (holds)
        return;
    fprintf(stderr, "failed: %s\n", what);
    exit(EXIT_FAILURE);
}

int ct_positive_argument(const char *text)
{
    char *end;
    long value = strtol(text, &end, 10);
    ct_require(!*end && value > 0 && value <= INT_MAX, "a count must be a whole number above 0");
    return (int)value;
}

/* A member that starts anew finds its number in the environment, and the shared file still open. */
static int index_if_started_anew(void)
{
    const char *number = getenv(NUMBER_VARIABLE);
    return number ? ct_positive_argument(number) - 1 : -1;
}

void *ct_team_memory(size_t size)
{
    static size_t used;
    size_t page = (size_t)getpagesize(), offset = used;
    used += (size + page - 1) / page * page;
    if (index_if_started_anew() < 0) {
        if (offset == 0)
            ct_require(dup2(memfd_create("team", MFD_CLOEXEC), SHARED_FILE) >= 0, "memfd_create");
        ct_require(ftruncate(SHARED_FILE, (off_t)used) == 0, "ftruncate");
    }
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, SHARED_FILE, (off_t)offset);
    ct_require(memory != MAP_FAILED, "mmap");
    return memory;
}

static void become(int index, void (*member)(int index), char **argv)
{
    if (!argv) {
        member(index);
        _exit(EXIT_SUCCESS);
    }
    char number[16];
    snprintf(number, sizeof number, "%d", index + 1);
    setenv(NUMBER_VARIABLE, number, 1);
    execv("/proc/self/exe", argv);
    ct_require(false, "execv");
}

void ct_team_run(int count, void (*member)(int index), char **argv)
{
    barrier = ct_team_memory(sizeof *barrier);
    if (index_if_started_anew() >= 0)
        become(index_if_started_anew(), member, NULL);
    pthread_barrierattr_t shared;
    pthread_barrierattr_init(&shared);
    pthread_barrierattr_setpshared(&shared, PTHREAD_PROCESS_SHARED);
    pthread_barrier_init(barrier, &shared, (unsigned)count);
    for (int i = 0; i < count; i++) {
        pid_t child = fork();
        ct_require(child >= 0, "fork");
        if (child == 0) {
            prctl(PR_SET_PDEATHSIG, SIGKILL);
            become(i, member, argv);
        }
    }
    for (int status; wait(&status) > 0;)
        ct_require(status == 0, "a member of the team");
}

void ct_team_meet(void)
{
    pthread_barrier_wait(barrier);
}
