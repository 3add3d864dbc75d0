/* The way from log.c to standard error, for a process that must not wait for whoever reads it.
 * Lines that cannot be written yet are queued. Past 256 kB the oldest are dropped, and a later
 * line says how many. */
#ifndef CT_LOG_QUEUE_H
#define CT_LOG_QUEUE_H

#include "status.h"

#include <stdbool.h>

/* Whether a short write to the file would neither wait nor fail, after `wait_ms` at most. */
bool ct_file_takes_a_line(int file, int wait_ms);

/* Writes the text as one piece, after those that are queued. `name` begins the line that tells of
 * dropped ones, and must outlive the logging. */
void ct_log_queue_add(const char *name, const char *text);

/* From now on, text is written only when standard error has room. The process may still fork. */
void ct_log_queue_open(void);
/* From now on a thread writes it, so that not even a file on a stalled disk holds the caller up. */
ct_status_t ct_log_queue_start_thread(ct_error_t *error);
/* Before exit: waits for the queue to empty, as long as the reader keeps taking lines. */
void ct_log_queue_drain(void);

#endif
