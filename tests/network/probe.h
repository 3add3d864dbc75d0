/* The probe is a library that a test preloads into a node. It can falsify the node's clocks, and
 * it logs each message that the node sends, with the true time. */
#ifndef CT_TEST_PROBE_H
#define CT_TEST_PROBE_H

#include <stdint.h>

/* Its environment variables. */
#define PROBE_LOG "PROBE_LOG"       /* The file. */
#define PROBE_OFFSET "PROBE_OFFSET" /* Seconds that the clocks are ahead. */
#define PROBE_DRIFT "PROBE_DRIFT"   /* Seconds that they gain in a second. */

typedef struct {
    double time_s; /* By the true CLOCK_MONOTONIC. */
    uint64_t size; /* Of the message; a longer one than fits is not logged. */
    unsigned char bytes[240];
} probe_record_t;

#endif
