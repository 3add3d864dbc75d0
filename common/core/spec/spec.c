#include "spec.h"

#include "random.h"

#include <string.h>

const char *const ct_mode_names[] = {"lockstep", "realtime", NULL};
const char *const ct_send_names[] = {"every_tick", "on_change", NULL};
const char *const ct_security_names[] = {"auto", "none", "curve", NULL};

int ct_scenario_find(const ct_scenario_t *self, const char *name)
{
    for (int i = 0; i < self->node_count; i++)
        if (strcmp(self->nodes[i].name, name) == 0)
            return i;
    return -1;
}

ct_dynamics_t ct_dynamics_at(const ct_plant_spec_t *plant, int64_t tick)
{
    ct_dynamics_t dynamics = {0};
    ct_dynamics_move(&dynamics, plant, tick);
    return dynamics;
}

void ct_dynamics_move(ct_dynamics_t *self, const ct_plant_spec_t *plant, int64_t tick)
{
    if (self->changes == 0 || plant->changes[self->changes - 1].at > tick)
        *self = (ct_dynamics_t){.A = plant->A, .B = plant->B, .bias = plant->bias};
    while (self->changes < plant->change_count && plant->changes[self->changes].at <= tick) {
        const ct_plant_change_t *change = &plant->changes[self->changes++];
        self->A = change->A.data ? change->A : self->A;
        self->B = change->B.data ? change->B : self->B;
        self->bias = change->bias.data ? change->bias : self->bias;
    }
}

uint64_t ct_fingerprint_add(uint64_t fingerprint, ct_mat_t A)
{
    fingerprint = ct_random_derive(fingerprint, A.data ? (uint64_t)A.rows : 0);
    for (int j = 0; A.data && j < A.cols; j++) {
        for (int i = 0; i < A.rows; i++) {
            uint64_t bits;
            memcpy(&bits, &CT_AT(A, i, j), sizeof bits);
            fingerprint = ct_random_derive(fingerprint, bits);
        }
    }
    return fingerprint;
}
