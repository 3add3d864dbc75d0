#include "log_queue.h"

#include "clock.h"
#include "signals.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>
#include <unistd.h>

enum { MAX_QUEUED_BYTES = 256 * 1024, DRAIN_POLL_MS = 1 };
/* How long an ending process waits for its reader to take a line. A supervisor cannot restart it
 * meanwhile. After a signal, a launcher allows 800 ms for everything. */
#define PATIENCE_NS (2 * CT_SECOND)
#define PATIENCE_AFTER_SIGNAL_NS (300 * CT_MS)

typedef struct line {
    STAILQ_ENTRY(line) next;
    char text[];
} line_t;

static struct {
    pthread_mutex_t lock; /* Guards the rest, and is never held across a write. */
    pthread_cond_t added;
    STAILQ_HEAD(, line) lines;
    size_t bytes;
    const char *name;
    int64_t dropped, written_at_ns;
    bool is_open, has_thread, writing;
    pthread_t thread;
} queue = {.lock = PTHREAD_MUTEX_INITIALIZER,
           .added = PTHREAD_COND_INITIALIZER,
           .lines = STAILQ_HEAD_INITIALIZER(queue.lines)};

/* The events of poll(): none if a write would wait. */
static int poll_for_room(int file, int wait_ms)
{
    struct pollfd room = {.fd = file, .events = POLLOUT};
    return poll(&room, 1, wait_ms) > 0 ? room.revents : 0;
}

bool ct_file_takes_a_line(int file, int wait_ms)
{
    return poll_for_room(file, wait_ms) == POLLOUT;
}

/* Not through stdio: exit() would wait for the lock of a stream whose writer is stuck. */
static bool write_text(const char *text)
{
    while (*text) {
        ssize_t written = write(STDERR_FILENO, text, strlen(text));
        if (written > 0)
            text += written;
        else if (errno != EAGAIN || !ct_file_takes_a_line(STDERR_FILENO, -1))
            return false;
    }
    return true;
}

static bool tell_of_dropped(const char *name, int64_t count)
{
    char text[256];
    snprintf(text, sizeof text,
             "%s: dropped %" PRId64 " line%s of this log, which standard error did not take\n",
             name, count, count == 1 ? "" : "s");
    return write_text(text);
}

/* This and the next two are called with the lock held. */
static line_t *take_oldest(void)
{
    line_t *line = STAILQ_FIRST(&queue.lines);
    STAILQ_REMOVE_HEAD(&queue.lines, next);
    queue.bytes -= strlen(line->text);
    return line;
}

static void write_oldest(void)
{
    line_t *line = take_oldest();
    const char *name = queue.name;
    int64_t dropped = queue.dropped;
    queue.writing = true;
    pthread_mutex_unlock(&queue.lock);
    bool told = dropped > 0 && tell_of_dropped(name, dropped);
    bool written = write_text(line->text);
    free(line);
    pthread_mutex_lock(&queue.lock);
    queue.writing = false;
    queue.dropped += !written - (told ? dropped : 0);
    queue.written_at_ns = ct_clock_ns();
}

static void write_what_fits(void)
{
    while (!queue.has_thread && !STAILQ_EMPTY(&queue.lines) && poll_for_room(STDERR_FILENO, 0))
        write_oldest();
}

void ct_log_queue_add(const char *name, const char *text)
{
    if (!queue.is_open) {
        fputs(text, stderr);
        return;
    }
    size_t size = strlen(text);
    line_t *line = malloc(sizeof *line + size + 1);
    pthread_mutex_lock(&queue.lock);
    queue.name = name;
    if (line) {
        memcpy(line->text, text, size + 1);
        STAILQ_INSERT_TAIL(&queue.lines, line, next);
        queue.bytes += size;
    } else {
        queue.dropped++;
    }
    for (; queue.bytes > MAX_QUEUED_BYTES; queue.dropped++)
        free(take_oldest());
    write_what_fits();
    pthread_cond_signal(&queue.added);
    pthread_mutex_unlock(&queue.lock);
}

void ct_log_queue_open(void)
{
    /* The number of a closed stream would go to a socket or a trace, and the lines with it. */
    int file;
    do
        file = open("/dev/null", O_RDWR);
    while (file >= 0 && file <= STDERR_FILENO);
    if (file >= 0)
        close(file);
    queue.is_open = true;
}

static void *serve(void *unused)
{
    pthread_mutex_lock(&queue.lock);
    while (queue.has_thread) {
        if (STAILQ_EMPTY(&queue.lines))
            pthread_cond_wait(&queue.added, &queue.lock);
        else
            write_oldest();
    }
    pthread_mutex_unlock(&queue.lock);
    return unused;
}

ct_status_t ct_log_queue_start_thread(ct_error_t *error)
{
    pthread_mutex_lock(&queue.lock);
    ct_status_t status = ct_thread_start(&queue.thread, serve, NULL, error);
    queue.has_thread = status == CT_OK;
    pthread_mutex_unlock(&queue.lock);
    return status;
}

static bool is_drained(void)
{
    write_what_fits();
    return STAILQ_EMPTY(&queue.lines) && !queue.writing;
}

static bool has_waited_enough(int64_t began_ns)
{
    return ct_clock_ns() - ct_max(began_ns, queue.written_at_ns) > PATIENCE_NS ||
           (ct_signal_caught() && ct_clock_ns() - began_ns > PATIENCE_AFTER_SIGNAL_NS);
}

void ct_log_queue_drain(void)
{
    pthread_mutex_lock(&queue.lock);
    for (int64_t began_ns = ct_clock_ns(); !is_drained() && !has_waited_enough(began_ns);) {
        pthread_mutex_unlock(&queue.lock);
        poll(NULL, 0, DRAIN_POLL_MS);
        pthread_mutex_lock(&queue.lock);
    }
    bool ends_thread = queue.has_thread && is_drained(); /* A stuck one ends with the process. */
    if (ends_thread)
        queue.has_thread = false;
    pthread_cond_signal(&queue.added);
    pthread_mutex_unlock(&queue.lock);
    if (ends_thread)
        pthread_join(queue.thread, NULL);
}
