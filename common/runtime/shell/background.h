/* What a realtime node keeps off the tick's path: learning, saving its state, and writing its
 * trace. Each has a thread, so that a slow disk does not hold up learning, nor learning the
 * trace. */
#ifndef CT_BACKGROUND_H
#define CT_BACKGROUND_H

#include "shell_private.h"

typedef struct ct_background ct_background_t;

/* Begins to save the state at once, so that a restart is known as one. */
ct_status_t ct_background_new(ct_shell_t *shell, ct_background_t **out, ct_error_t *error);
/* Waits for what is under way, and writes the trace and the state a last time. After a signal it
 * waits neither for learning nor for a disk that hangs; the shell's `disk_hangs` tells of that. */
void ct_background_finish(ct_background_t **self);

/* Between a tick's measurement and its input: puts finished work in force, and starts more. */
void ct_background_work(ct_background_t *self);
/* Between ticks: starts the writes that are due, and tells of those that failed. */
void ct_background_write(ct_background_t *self, int64_t now_ns);

#endif
