#include "trace.h"

#include "folder.h"
#include "number.h"
#include "trace_file.h"

#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* Rows held for a disk that is full or has stalled. */
#define MAX_BACKLOG ((size_t)16 << 20)

typedef struct {
    char *bytes;
    size_t size, capacity;
} buffer_t;

struct ct_trace {
    char *path;
    char *header; /* The disturbance's comes with its first row. */
    int64_t every, last_tick;
    ct_trace_t *side; /* The disturbance's trace, in a node's own. */

    pthread_mutex_t lock; /* Guards these two, and is never held across a write. */
    buffer_t filling;
    ct_trace_counts_t counts;

    /* The flushing thread's. */
    buffer_t writing;
    int64_t lost_at_last_flush;
    bool has_file;
};

/* NULL when memory runs out. */
static ct_trace_t *trace_new(const char *folder, const char *name, const char *suffix,
                             int64_t every)
{
    ct_trace_t *self = malloc(sizeof *self);
    if (!self)
        return NULL;
    *self = (ct_trace_t){.path = strdup(ct_folder_path(folder, name, suffix).text),
                         .every = every,
                         .last_tick = -1,
                         .lock = PTHREAD_MUTEX_INITIALIZER};
    if (!self->path)
        ct_trace_destroy(&self);
    return self;
}

static ct_status_t take_up(ct_trace_t *self, const char *folder, const char *name,
                           ct_error_t *error)
{
    ct_trace_t *side = self->side;
    self->has_file = ct_trace_file_take_up(self->path, self->header, &self->last_tick);
    ct_path_t aside = {""};
    if (!self->has_file) {
        CT_TRY(ct_folder_check(folder, name, ".csv", error));
        CT_TRY(ct_folder_set_aside(folder, name, ".csv", &aside, error));
    }
    if (aside.text[0])
        return ct_folder_set_aside(folder, name, CT_DISTURBANCE_SUFFIX, &aside, error);
    side->has_file = ct_trace_file_take_up(side->path, CT_DISTURBANCE_HEADER, &side->last_tick);
    return CT_OK;
}

ct_status_t ct_trace_open(const char *folder, const char *name, const char *header, int64_t every,
                          bool append, ct_trace_t **out, ct_error_t *error)
{
    *out = NULL;
    if (every == 0 || !append) {
        ct_folder_remove(folder, name, ".csv");
        ct_folder_remove(folder, name, CT_DISTURBANCE_SUFFIX);
    }
    if (every == 0)
        return CT_OK;
    ct_trace_t *self = *out = trace_new(folder, name, ".csv", every);
    if (self) {
        self->side = trace_new(folder, name, CT_DISTURBANCE_SUFFIX, every);
        self->header = strdup(header);
    }
    if (!self || !self->side || !self->header) {
        ct_trace_destroy(out);
        return CT_FAIL_MEMORY(error);
    }
    if (append)
        CT_TRY(take_up(self, folder, name, error));
    if (!self->has_file)
        CT_TRY(ct_folder_write(folder, name, ".csv", header, strlen(header), error));
    self->has_file = true;
    return CT_OK;
}

void ct_trace_destroy(ct_trace_t **self)
{
    if (!*self)
        return;
    ct_trace_flush(*self, NULL);
    ct_trace_destroy(&(*self)->side);
    free((*self)->filling.bytes);
    free((*self)->writing.bytes);
    free((*self)->header);
    free((*self)->path);
    free(*self);
    *self = NULL;
}

static bool reserve(buffer_t *buffer, size_t more)
{
    size_t needed = buffer->size + more;
    if (needed > MAX_BACKLOG)
        return false;
    if (needed <= buffer->capacity)
        return true;
    char *bytes = realloc(buffer->bytes, needed + needed / 2);
    if (!bytes)
        return false;
    buffer->bytes = bytes;
    buffer->capacity = needed + needed / 2;
    return true;
}

static char *print_row(char *at, const ct_row_t *row)
{
    at += ct_number_format_whole(at, row->tick);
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
    if (!self || !row || row->tick % self->every != 0 || row->tick <= self->last_tick)
        return 0;
    self->last_tick = row->tick;
    pthread_mutex_lock(&self->lock);
    buffer_t *buffer = &self->filling;
    bool fits = self->header && reserve(buffer, (size_t)(row->count + 2) * (CT_NUMBER_SIZE + 1));
    if (fits)
        buffer->size = (size_t)(print_row(buffer->bytes + buffer->size, row) - buffer->bytes);
    self->counts.waiting += fits;
    self->counts.lost += !fits;
    size_t waiting = buffer->size;
    pthread_mutex_unlock(&self->lock);
    return waiting;
}

/* NULL when memory runs out. */
static char *disturbance_header(int count)
{
    char *header = malloc((size_t)(count + 1) * sizeof ",d2147483647"), *at = header;
    if (!header)
        return NULL;
    *at++ = 't';
    for (int i = 1; i <= count; i++)
        at += sprintf(at, ",d%d", i);
    memcpy(at, "\n", sizeof "\n");
    return header;
}

size_t ct_trace_add_disturbance(ct_trace_t *self, const ct_row_t *row)
{
    if (!self)
        return 0;
    if (!self->side->header)
        self->side->header = disturbance_header(row->count);
    return ct_trace_add(self->side, row);
}

static int64_t count_rows(const char *at, const char *end)
{
    int64_t count = 0;
    for (; (at = memchr(at, '\n', (size_t)(end - at))); at++)
        count++;
    return count;
}

/* Writes from `writing`, and leaves there what the file does not take. Returns 0 or errno. */
static int write_rows(ct_trace_t *self)
{
    buffer_t *rows = &self->writing;
    if (rows->size == 0)
        return 0;
    ct_appended_t done = ct_trace_file_append(self->path, self->header, rows->bytes, rows->size);
    if (done.size == 0)
        return done.cause;
    int64_t count = count_rows(rows->bytes, rows->bytes + done.size);
    rows->size -= done.size;
    memmove(rows->bytes, rows->bytes + done.size, rows->size);

    pthread_mutex_lock(&self->lock);
    self->counts.waiting -= count;
    self->counts.rotations += done.began && self->has_file;
    pthread_mutex_unlock(&self->lock);
    self->has_file = true;
    return done.cause;
}

static ct_status_t flush_file(ct_trace_t *self, ct_error_t *error)
{
    int cause = write_rows(self); /* What an earlier flush left comes first. */
    pthread_mutex_lock(&self->lock);
    if (!cause) {
        buffer_t empty = self->writing;
        self->writing = self->filling;
        self->filling = empty;
    }
    bool overflowed = self->counts.lost > self->lost_at_last_flush;
    self->lost_at_last_flush = self->counts.lost;
    pthread_mutex_unlock(&self->lock);
    if (!cause)
        cause = write_rows(self);
    if (!cause && !overflowed)
        return CT_OK;
    return CT_FAIL(error, CT_ERR_IO, "cannot write %s: %s", self->path,
                   cause == EEXIST ? "another file is in the way"
                   : cause         ? strerror(cause)
                                   : "more rows waited than there was room for");
}

ct_status_t ct_trace_flush(ct_trace_t *self, ct_error_t *error)
{
    if (!self)
        return CT_OK;
    ct_status_t status = flush_file(self, error);
    ct_status_t side_status = ct_trace_flush(self->side, status == CT_OK ? error : NULL);
    return status == CT_OK ? side_status : status;
}

ct_trace_counts_t ct_trace_counts(ct_trace_t *self)
{
    ct_trace_counts_t sum = {0};
    for (; self; self = self->side) {
        pthread_mutex_lock(&self->lock);
        sum.lost += self->counts.lost;
        sum.waiting += self->counts.waiting;
        sum.rotations += self->counts.rotations;
        pthread_mutex_unlock(&self->lock);
    }
    return sum;
}

void ct_trace_abandon(ct_trace_t *self)
{
    for (; self; self = self->side) {
        self->counts.lost += self->counts.waiting;
        self->counts.waiting = 0;
        self->filling.size = self->writing.size = 0;
    }
}
