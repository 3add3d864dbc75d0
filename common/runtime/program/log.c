#include "log.h"

#include "clock.h"
#include "log_queue.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

#define ERASE_LINE "\r\033[K"
enum { CLEAR_WAIT_MS = 200 };

static const char *log_name = "cotrack";
static bool on_terminal, progress_shown;
static int64_t progress_due_ns;

void ct_log_as(const char *name)
{
    log_name = name;
    on_terminal = isatty(STDERR_FILENO);
}

void ct_log(const char *format, ...)
{
    char line[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    /* Lines quote files and peers, whose text must not steer the terminal. */
    for (char *c = line; *c; c++)
        if (((unsigned char)*c < ' ' && *c != '\n') || *c == '\x7f')
            *c = '?';
    /* A launcher may have left its progress line on the terminal that we share. */
    char text[sizeof line + 128];
    snprintf(text, sizeof text, "%s%.100s: %s\n", on_terminal ? ERASE_LINE : "", log_name, line);
    ct_log_queue_add(log_name, text);
}

void ct_progress(const char *unit, int64_t done, int64_t total, const char *remark)
{
    int64_t now_ns = ct_clock_ns();
    if (now_ns < progress_due_ns)
        return;
    progress_due_ns = now_ns + 100 * CT_MS;
    if (!isatty(STDERR_FILENO) || !ct_file_takes_a_line(STDERR_FILENO, 0))
        return;
    progress_shown = true;
    if (total == INT64_MAX) {
        fprintf(stderr, ERASE_LINE "%s %" PRId64 "  %s  (Ctrl-C stops)", unit, done, remark);
        return;
    }
    enum { WIDTH = 20 };
    int filled = total > 0 ? (int)(WIDTH * (double)done / (double)total) : WIDTH;
    fprintf(stderr, ERASE_LINE "[%-*.*s] %s %" PRId64 " of %" PRId64 "  %s", WIDTH, filled,
            "####################", unit, done, total, remark);
}

void ct_progress_clear(void)
{
    if (progress_shown && ct_file_takes_a_line(STDERR_FILENO, CLEAR_WAIT_MS))
        fputs(ERASE_LINE, stderr);
    progress_shown = false;
}
