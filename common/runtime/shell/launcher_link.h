/* Between `cotrack run` and its nodes, on one datagram socket pair. Nodes send notes, which are
 * only for the progress display and for starting together. Once every node is ready, the launcher
 * sends one byte, which the leader waits for. */
#ifndef CT_LAUNCHER_LINK_H
#define CT_LAUNCHER_LINK_H

#include <stdint.h>

typedef struct {
    int64_t tick;
    int32_t node;
    uint16_t ready;  /* It has met its neighbours. */
    uint16_t steady; /* It has nothing more to learn. */
} ct_launcher_note_t;

/* A launched node's exit status when it ran to the end, but did not learn or could not record it
 * all. The others run on. */
enum { CT_EXIT_NOT_TRACKING = 3 };

#endif
