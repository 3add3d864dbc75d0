/* Stopping in good order. */
#ifndef CT_SIGNALS_H
#define CT_SIGNALS_H

#include "status.h"

#include <pthread.h>

/* From now on SIGINT, SIGTERM and SIGHUP are noted and interrupt blocking calls, and a closed
 * pipe or a file size limit is an error from write(), not the end of the process. */
void ct_signals_catch(void);
/* The first signal noted, or 0. */
int ct_signal_caught(void);

/* Starts a thread with every signal blocked, so that they all wake the main one. */
ct_status_t ct_thread_start(pthread_t *thread, void *(*run)(void *), void *context,
                            ct_error_t *error);

#endif
