#include "signals.h"

#include <signal.h>
#include <stdatomic.h>
#include <string.h>

static atomic_int caught;

static void note(int signal_number)
{
    int none = 0;
    atomic_compare_exchange_strong(&caught, &none, signal_number);
}

void ct_signals_catch(void)
{
    struct sigaction action = {.sa_handler = note}, hangup;
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    /* Under nohup, a hang-up must stay ignored. */
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &action, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
}

int ct_signal_caught(void)
{
    return caught;
}

ct_status_t ct_thread_start(pthread_t *thread, void *(*run)(void *), void *context,
                            ct_error_t *error)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int cause = pthread_create(thread, NULL, run, context);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return cause ? CT_FAIL(error, CT_ERR_IO, "cannot start a thread: %s", strerror(cause)) : CT_OK;
}
