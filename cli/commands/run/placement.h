/* A scenario moved onto this machine: each node gets a free loopback port and, under
 * `security: curve`, a key pair that lasts for the one run. */
#ifndef CT_PLACEMENT_H
#define CT_PLACEMENT_H

#include "keys.h"

typedef struct {
    ct_scenario_t scenario; /* Shares all but its nodes and its security with the original. */
    ct_key_pair_t *keys;    /* One for each node, then the live page's; NULL on plain links. */
    const ct_key_pair_t *operator_seed; /* What the operator's key file holds; likewise. */
    int *reservations; /* Sockets that keep the ports from everyone but our nodes. */
    int reserved;
    ct_arena_t arena;
} ct_placement_t;

/* Release `self` whether or not this fails. */
ct_status_t ct_place_locally(const ct_scenario_t *scenario, ct_placement_t *self,
                             ct_error_t *error);
void ct_placement_release(ct_placement_t *self);

#endif
