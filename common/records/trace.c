#include "trace.h"

#include "folder.h"
#include "number.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

/* Rows held for a disk that has stalled. */
#define MAX_BACKLOG ((size_t)256 << 20)

typedef struct {
    char *bytes;
    size_t size, capacity;
} buffer_t;

struct ct_trace {
    char *path;
    int64_t every, last_tick;
    pthread_mutex_t lock; /* Guards `filling`, and is never held across a write. */
    buffer_t filling, writing;
    atomic_int failure; /* An errno. */
};

/* The length of the whole rows of a trace with this header, or 0. */
static size_t whole_rows(const char *text, size_t size, const char *header, int64_t *last_tick)
{
    size_t header_size = strlen(header);
    if (size < header_size || memcmp(text, header, header_size) != 0)
        return 0;
    const char *end = memrchr(text, '\n', size);
    const char *before = memrchr(text, '\n', (size_t)(end - text));
    if (before)
        *last_tick = strtoll(before + 1, NULL, 10);
    return (size_t)(end - text) + 1;
}

static bool take_up(ct_trace_t *self, const char *header)
{
    int file = open(self->path, O_RDWR | O_NOFOLLOW | O_CLOEXEC);
    if (file < 0)
        return false;
    off_t size = lseek(file, 0, SEEK_END);
    char *text = size > 0 ? mmap(NULL, (size_t)size, PROT_READ, MAP_SHARED, file, 0) : MAP_FAILED;
    size_t kept = 0;
    if (text != MAP_FAILED) {
        kept = whole_rows(text, (size_t)size, header, &self->last_tick);
        munmap(text, (size_t)size);
    }
    bool taken = kept > 0 && ftruncate(file, (off_t)kept) == 0;
    close(file);
    return taken;
}

ct_status_t ct_trace_open(const char *folder, const char *name, const char *header, int64_t every,
                          bool append, ct_trace_t **out, ct_error_t *error)
{
    *out = NULL;
    if (every == 0) {
        ct_folder_remove(folder, name, ".csv");
        return CT_OK;
    }
    ct_trace_t *self = *out = malloc(sizeof *self);
    if (!self)
        return CT_FAIL_MEMORY(error);
    *self = (ct_trace_t){.path = strdup(ct_folder_path(folder, name, ".csv").text),
                         .every = every,
                         .last_tick = -1,
                         .lock = PTHREAD_MUTEX_INITIALIZER};
    ct_status_t status = self->path ? CT_OK : CT_FAIL_MEMORY(error);
    if (status == CT_OK && !(append && take_up(self, header))) {
        self->last_tick = -1;
        status = ct_folder_write(folder, name, ".csv", header, strlen(header), error);
    }
    if (status != CT_OK)
        ct_trace_destroy(out);
    return status;
}

void ct_trace_destroy(ct_trace_t **self)
{
    if (!*self)
        return;
    ct_trace_flush(*self, NULL);
    free((*self)->filling.bytes);
    free((*self)->writing.bytes);
    free((*self)->path);
    free(*self);
    *self = NULL;
}

static bool reserve(buffer_t *buffer, size_t more)
{
    size_t needed = buffer->size + more;
    if (needed <= buffer->capacity)
        return true;
    char *bytes = needed <= MAX_BACKLOG ? realloc(buffer->bytes, needed + needed / 2) : NULL;
    if (!bytes)
        return false;
    buffer->bytes = bytes;
    buffer->capacity = needed + needed / 2;
    return true;
}

static char *print_tick(char *at, int64_t tick)
{
    if (tick >= 10)
        at = print_tick(at, tick / 10);
    *at = (char)('0' + tick % 10);
    return at + 1;
}

static char *print_row(char *at, const ct_row_t *row)
{
    at = print_tick(at, row->tick);
    if (row->phase) {
        *at++ = ',';
        at = stpcpy(at, row->phase);
    }
    for (int i = 0; i < row->count; i++) {
        *at++ = ',';
        if (isfinite(row->values[i]))
            at += ct_number_format(at, row->values[i]);
    }
    *at = '\n';
    return at + 1;
}

size_t ct_trace_add(ct_trace_t *self, const ct_row_t *row)
{
    if (!self || !row || row->tick % self->every != 0 || row->tick <= self->last_tick ||
        self->failure)
        return 0;
    self->last_tick = row->tick;
    pthread_mutex_lock(&self->lock);
    buffer_t *buffer = &self->filling;
    if (reserve(buffer, (size_t)(row->count + 2) * (CT_NUMBER_SIZE + 1)))
        buffer->size = (size_t)(print_row(buffer->bytes + buffer->size, row) - buffer->bytes);
    else
        self->failure = ENOBUFS;
    size_t waiting = buffer->size;
    pthread_mutex_unlock(&self->lock);
    return waiting;
}

/* Returns 0 or errno. A write that fails halfway is taken back. */
static int append_whole(const char *path, const buffer_t *rows)
{
    int file = open(path, O_WRONLY | O_APPEND | O_NOFOLLOW | O_CLOEXEC);
    if (file < 0)
        return errno;
    off_t size = lseek(file, 0, SEEK_END);
    int cause = ct_write_all(file, rows->bytes, rows->size);
    if (cause && ftruncate(file, size) != 0)
        cause = errno;
    return close(file) != 0 && !cause ? errno : cause;
}

ct_status_t ct_trace_flush(ct_trace_t *self, ct_error_t *error)
{
    if (!self)
        return CT_OK;
    pthread_mutex_lock(&self->lock);
    buffer_t rows = self->filling;
    self->filling = self->writing;
    pthread_mutex_unlock(&self->lock);

    int cause = rows.size > 0 && !self->failure ? append_whole(self->path, &rows) : 0;
    if (cause)
        self->failure = cause;
    rows.size = 0;
    self->writing = rows;
    return ct_trace_status(self, error);
}

ct_status_t ct_trace_status(ct_trace_t *self, ct_error_t *error)
{
    int cause = self ? self->failure : 0;
    if (!cause)
        return CT_OK;
    return CT_FAIL(error, CT_ERR_IO, "cannot write %s: %s", self->path,
                   cause == ENOBUFS ? "the disk does not keep up" : strerror(cause));
}
