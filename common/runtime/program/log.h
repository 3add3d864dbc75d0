/* Messages and progress, on standard error. */
#ifndef CT_LOG_H
#define CT_LOG_H

#include <stdint.h>

/* Sets what each line begins with. `name` must outlive the logging. */
void ct_log_as(const char *name);
/* One line, in one write, so that lines from several processes do not mix. It waits for the
 * reader, unless the queue of log_queue.h is open. */
void ct_log(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Redraws a one-line progress display, on a terminal only and a few times a second at most.
 * A paused terminal is passed over. `total` is INT64_MAX when there is no end. */
void ct_progress(const char *unit, int64_t done, int64_t total, const char *remark);
void ct_progress_clear(void);

#endif
