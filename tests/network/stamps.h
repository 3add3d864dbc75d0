/* When a node's ticks truly happened, read from its probe's log. */
#ifndef CT_TEST_STAMPS_H
#define CT_TEST_STAMPS_H

#include <stdint.h>

enum { MAX_TICKS = 12000 };

typedef struct {
    double time_s; /* When it first sent its state for the tick; infinity if it did not. */
    int64_t origin;
} stamp_t;

typedef struct {
    stamp_t ticks[MAX_TICKS];
    int64_t last_tick;    /* Or -1. */
    double clock_ahead_s; /* The node's clock less the true one, at its last greeting. */
} stamps_t;

/* What NAME.probe holds so far, for a leader with two states and one output. */
void stamps_read(stamps_t *self, const char *name);

#endif
