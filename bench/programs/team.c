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

void *ct_team_memory(size_t size)
{
    void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    ct_require(memory != MAP_FAILED, "mmap");
    return memory;
}

void ct_team_run(int count, void (*member)(int index))
{
    pthread_barrierattr_t shared;
    pthread_barrierattr_init(&shared);
    pthread_barrierattr_setpshared(&shared, PTHREAD_PROCESS_SHARED);
    barrier = ct_team_memory(sizeof *barrier);
    pthread_barrier_init(barrier, &shared, (unsigned)count);
    for (int i = 0; i < count; i++) {
        pid_t child = fork();
        ct_require(child >= 0, "fork");
        if (child == 0) {
            prctl(PR_SET_PDEATHSIG, SIGKILL);
            member(i);
            _exit(EXIT_SUCCESS);
        }
    }
    for (int status; wait(&status) > 0;)
        ct_require(status == 0, "a member of the team");
}

void ct_team_meet(void)
{
    pthread_barrier_wait(barrier);
}
