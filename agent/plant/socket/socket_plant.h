/* A plant of the user's own, behind a ZeroMQ REP socket. proto/plant.proto has the messages and
 * docs/plants.md the rules. Three of them keep the plant and the data safe:
 *
 * - An input goes only to the connection whose state it answers. It is retried there, under the
 *   same tick. On a new connection the state is read afresh, and the input is forgotten.
 * - A reading is NEXT only if it answers the input of the tick before.
 * - In real time, a state that has grown stale while we were held up is read again. */
#ifndef CT_SOCKET_PLANT_H
#define CT_SOCKET_PLANT_H

#include "plant.h"

#include <stdbool.h>

typedef struct {
    const char *name, *endpoint; /* They must outlive the plant. `name` is the agent's. */
    int n, m;
    double timeout_s; /* A request unanswered for this long fails the plant. */
    bool waits;       /* Measuring blocks until an answer, a lost connection or a signal. */
    /* Of a run in real time, or 0. With one, silence and bad replies are `trouble`, and pass. */
    int64_t period_ns;
} ct_socket_plant_options_t;

/* The plant need not be listening yet. On failure *out is NULL. */
ct_status_t ct_socket_plant_new(const ct_socket_plant_options_t *options, ct_plant_t **out,
                                ct_error_t *error);

#endif
