#include "expect.h"
#include "log.h"
#include "log_queue.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { LINES = 50000 };

typedef struct {
    FILE *file;
    long received, dropped, last;
} reader_t;

static void *read_lines(void *context)
{
    reader_t *self = context;
    for (char line[256]; fgets(line, sizeof line, self->file);) {
        long number = strtol(line + strcspn(line, "0123456789"), NULL, 10);
        if (strstr(line, "dropped")) {
            self->dropped += number;
        } else if (number > self->last) {
            self->received++;
            self->last = number;
        }
    }
    return NULL;
}

Test(log_queue, counts_what_a_full_pipe_costs_and_keeps_the_last_words)
{
    int ends[2], before = dup(STDERR_FILENO);
    cr_assert(pipe(ends) == 0 && dup2(ends[1], STDERR_FILENO) >= 0);
    close(ends[1]);
    ct_log_queue_open();
    cr_assert_eq(ct_log_queue_start_thread(NULL), CT_OK);
    for (int i = 1; i <= LINES; i++)
        ct_log("line %d", i);

    reader_t reader = {.file = fdopen(ends[0], "r")};
    pthread_t thread;
    cr_assert(pthread_create(&thread, NULL, read_lines, &reader) == 0);
    ct_log_queue_drain();
    dup2(before, STDERR_FILENO);
    pthread_join(thread, NULL);
    fclose(reader.file);
    cr_assert_gt(reader.dropped, LINES / 2);
    cr_assert_eq(reader.received + reader.dropped, LINES);
    cr_assert_eq(reader.last, LINES);
}
