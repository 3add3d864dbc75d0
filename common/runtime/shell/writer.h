/* A thread that writes one kind of file for a realtime node. A write that fails or hangs stops
 * nothing: it becomes an event of the node's, and so does the recovery. */
#ifndef CT_WRITER_H
#define CT_WRITER_H

#include "node.h"
#include "worker.h"

typedef struct {
    ct_node_t *node;
    const char *what; /* For the events, as in "its trace". */
    ct_status_t (*write)(void *context, ct_error_t *error);
    void *context;

    ct_worker_t *worker; /* The owner's to make and to destroy. */
    ct_status_t status;  /* Of the last write that was collected. */
    ct_error_t error;
    int64_t began_ns, troubled_at_ns;
    bool troubled;
} ct_writer_t;

/* The worker must not be busy. */
void ct_writer_start(ct_writer_t *self);
/* True, once, when the write has ended. Never waits. */
bool ct_writer_collect(ct_writer_t *self, int64_t *took_ns);
/* Waits for the write under way, if any. False if a signal has come and the disk hangs: the thread
 * then still uses the writer and its context. */
bool ct_writer_await(ct_writer_t *self);

#endif
