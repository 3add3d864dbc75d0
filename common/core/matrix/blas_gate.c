#include "blas_gate.h"

#include <cblas.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>

/* Each caller takes a buffer from OpenBLAS's table. The serial build does so without a lock, and
 * can give two threads the same one. A threaded build locks the table, but may run out: it has at
 * least 50 entries, and its own pool holds up to half. */
enum { SERIAL_CALLERS = 1, THREADED_CALLERS = 24 };

/* Global, because the table that it guards is. */
static sem_t turns;
static pthread_once_t turns_once = PTHREAD_ONCE_INIT;

static void free_all_turns(void)
{
    bool serial = openblas_get_parallel() == OPENBLAS_SEQUENTIAL;
    sem_init(&turns, 0, serial ? SERIAL_CALLERS : THREADED_CALLERS);
}

static void open_gate(void)
{
    free_all_turns();
    pthread_atfork(NULL, NULL, free_all_turns); /* The threads that had turns are not forked. */
}

void ct_blas_enter(void)
{
    pthread_once(&turns_once, open_gate);
    while (sem_wait(&turns) != 0) /* A signal interrupted it. */
        continue;
}

void ct_blas_leave(void)
{
    sem_post(&turns);
}
