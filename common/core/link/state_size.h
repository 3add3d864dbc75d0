/* What a state takes on the wire, for a driver that encodes nothing. */
#ifndef CT_STATE_SIZE_H
#define CT_STATE_SIZE_H

#include "estimate.h"

/* The length in bytes of the Envelope (proto/link.proto) that holds this State. */
int64_t ct_state_size(const char *sender, const ct_estimate_t *estimate, int64_t sequence);

#endif
