/* The states on one edge. In real time each is sent once at most, and may be lost; under
 * `send: on_change`, a listener that lacks the last one is sent every state until it has one.
 * Lockstep uses go-back-N: the last CT_WINDOW are kept, and are sent again from the first one that
 * a listener misses. */
#ifndef CT_STREAM_H
#define CT_STREAM_H

#include "peer.h"

/* Sends a peer the estimate that has just been published. */
void ct_stream_send(ct_local_t *self, ct_peer_t *peer, const ct_estimate_t *estimate);
/* Sends the states that the peer has not been sent. False if some are left. */
bool ct_stream_flush(ct_local_t *self, ct_peer_t *peer);
void ct_stream_receive(ct_local_t *self, ct_peer_t *peer, const ct_state_t *state);
void ct_stream_read_hello(ct_local_t *self, ct_peer_t *peer, const ct_hello_t *hello);
void ct_stream_write_hello(const ct_local_t *self, const ct_peer_t *peer, ct_hello_t *hello);

#endif
