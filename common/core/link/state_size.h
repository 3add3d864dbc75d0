/* What a state takes on the wire, for a driver that encodes nothing. */
#ifndef CT_STATE_SIZE_H
#define CT_STATE_SIZE_H

#include "estimate.h"

/* The bytes that every state of one sender has: around the State, and in it. */
typedef struct {
    int64_t header, matrices;
} ct_state_layout_t;

ct_state_layout_t ct_state_layout(const char *sender, int q, int p);
/* The length in bytes of the Envelope (proto/link.proto) that holds this State. */
int64_t ct_state_size(ct_state_layout_t layout, const ct_estimate_t *estimate, int64_t sequence);

#endif
