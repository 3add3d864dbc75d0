/* How neighbours agree on the run and its time, in real time. Each follows the leader's clock. But
 * ticks cannot be taken back, so a node that finds itself far behind a neighbour, as after a
 * suspend, takes up that neighbour's time and run. The leader does so too. */
#ifndef CT_SYNC_H
#define CT_SYNC_H

#include "peer.h"
#include "timebase.h"

typedef struct {
    bool leads;
    ct_timebase_t timebase;
    int64_t synced_ns; /* As in a Hello. */
} ct_sync_t;

/* Takes what an admitted Hello says of the time. True if the neighbours should be told at once. */
bool ct_sync_read(ct_sync_t *self, ct_local_t *local, ct_peer_t *peer, const ct_hello_t *hello,
                  int64_t now_ns);
/* Fills in the realtime fields of a Hello to `peer`. */
void ct_sync_write(const ct_sync_t *self, const ct_peer_t *peer, ct_hello_t *hello, int64_t now_ns);

#endif
