#include "worker.h"

#include "clock.h"
#include "signals.h"

#include <assert.h>
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdlib.h>

struct ct_worker {
    pthread_t thread;
    sem_t started, ended;
    void (*job)(void *context); /* NULL tells the thread to end. */
    void *context;
    int64_t took_ns;
    bool busy;
};

static bool wait_for(sem_t *semaphore, int64_t wait_ns)
{
    if (wait_ns <= 0)
        return sem_trywait(semaphore) == 0;
    int64_t until_ns = wait_ns == CT_NEVER ? CT_NEVER : ct_clock_ns() + wait_ns;
    struct timespec until = {.tv_sec = until_ns / CT_SECOND, .tv_nsec = until_ns % CT_SECOND};
    while (sem_clockwait(semaphore, CLOCK_MONOTONIC, &until) != 0)
        if (errno != EINTR)
            return false;
    return true;
}

static void *serve(void *context)
{
    ct_worker_t *self = context;
    while (wait_for(&self->started, CT_NEVER) && self->job) {
        int64_t began_ns = ct_clock_ns();
        self->job(self->context);
        self->took_ns = ct_clock_ns() - began_ns;
        sem_post(&self->ended);
    }
    return NULL;
}

ct_status_t ct_worker_new(ct_worker_t **out, ct_error_t *error)
{
    ct_worker_t *self = *out = calloc(1, sizeof *self);
    if (!self)
        return CT_FAIL_MEMORY(error);
    sem_init(&self->started, 0, 0);
    sem_init(&self->ended, 0, 0);
    ct_status_t status = ct_thread_start(&self->thread, serve, self, error);
    if (status != CT_OK) {
        free(self);
        *out = NULL;
    }
    return status;
}

void ct_worker_destroy(ct_worker_t **self)
{
    if (!*self)
        return;
    ct_worker_collect(*self, CT_NEVER, &(int64_t){0});
    ct_worker_start(*self, NULL, NULL);
    pthread_join((*self)->thread, NULL);
    free(*self);
    *self = NULL;
}

bool ct_worker_is_busy(const ct_worker_t *self)
{
    return self->busy;
}

void ct_worker_start(ct_worker_t *self, void (*job)(void *context), void *context)
{
    assert(!self->busy);
    self->busy = true;
    self->job = job;
    self->context = context;
    sem_post(&self->started);
}

bool ct_worker_collect(ct_worker_t *self, int64_t wait_ns, int64_t *took_ns)
{
    if (!self->busy || !wait_for(&self->ended, wait_ns))
        return false;
    self->busy = false;
    *took_ns = self->took_ns;
    return true;
}
