#include "trace_file.h"

#include "duration.h"
#include "folder.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The file is read, not mapped: log rotation may empty it at any moment. */
enum { BLOCK = 4096, OPEN_FLAGS = O_RDWR | O_APPEND | O_NOFOLLOW | O_CLOEXEC };

static bool begins_with(int file, const char *header)
{
    char block[BLOCK];
    for (size_t at = 0, size = strlen(header); at < size; at += BLOCK) {
        ssize_t wanted = ct_min((int64_t)(size - at), BLOCK);
        if (pread(file, block, (size_t)wanted, (off_t)at) != wanted ||
            memcmp(block, header + at, (size_t)wanted) != 0)
            return false;
    }
    return true;
}

/* The offset after the last newline before `end`: 0 if there is none, -1 if reading fails. */
static off_t line_start(int file, off_t end)
{
    char block[BLOCK];
    while (end > 0) {
        off_t start = ct_max(end - BLOCK, 0);
        ssize_t size = pread(file, block, (size_t)(end - start), start);
        if (size < 0)
            return -1;
        const char *newline = memrchr(block, '\n', (size_t)size);
        if (newline)
            return start + (newline - block) + 1;
        end = start;
    }
    return 0;
}

/* Returns the size that is left, or -1. */
static off_t cut_torn_row(int file)
{
    off_t size = lseek(file, 0, SEEK_END), whole = size < 0 ? -1 : line_start(file, size);
    return whole < 0 || (whole < size && ftruncate(file, whole) != 0) ? -1 : whole;
}

bool ct_trace_file_take_up(const char *path, const char *header, int64_t *last_tick)
{
    *last_tick = -1;
    int file = open(path, OPEN_FLAGS);
    if (file < 0)
        return false;
    off_t size = begins_with(file, header) ? cut_torn_row(file) : -1;
    off_t last_row = line_start(file, size - 1);
    char tick[24] = "";
    if (last_row > 0 && pread(file, tick, sizeof tick - 1, last_row) > 0)
        *last_tick = strtoll(tick, NULL, 10);
    close(file);
    return size > 0;
}

static ct_appended_t append(int file, const char *header, const char *rows, size_t size)
{
    bool is_ours = begins_with(file, header);
    if (!is_ours && lseek(file, 0, SEEK_END) != 0)
        return (ct_appended_t){.cause = EEXIST};
    off_t start = cut_torn_row(file);
    if (start < 0)
        return (ct_appended_t){.cause = errno};
    ct_appended_t done = {.began = start == 0};
    if (done.began) {
        done.cause = ct_write_all(file, header, strlen(header));
        start = (off_t)strlen(header);
    }
    if (!done.cause)
        done.cause = ct_write_all(file, rows, size);
    /* Emptied just before the write, it now has rows and no header. They are written again. */
    if (!done.cause && lseek(file, 0, SEEK_CUR) == (off_t)size && ftruncate(file, 0) == 0)
        return append(file, header, rows, size);
    done.size = done.cause ? (size_t)ct_max(cut_torn_row(file) - start, 0) : size;
    return done;
}

ct_appended_t ct_trace_file_append(const char *path, const char *header, const char *rows,
                                   size_t size)
{
    int file = open(path, OPEN_FLAGS | O_CREAT, 0666);
    if (file < 0)
        return (ct_appended_t){.cause = errno};
    ct_appended_t done = append(file, header, rows, size);
    if (done.cause && done.began && lseek(file, 0, SEEK_END) == 0)
        unlink(path); /* Without a header it would not be known as ours. */
    if (close(file) != 0 && !done.cause)
        done = (ct_appended_t){.cause = errno};
    return done;
}
