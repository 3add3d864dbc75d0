#include "placement.h"

#include "loopback_port.h"
#include "operator_key.h"
#include "sockets.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

static ct_status_t reserve_port(ct_placement_t *self, ct_address_t *out, ct_error_t *error)
{
    int port, reservation = ct_loopback_port_reserve(&port);
    if (reservation < 0)
        return CT_FAIL(error, CT_ERR_IO,
                       "cannot find a loopback port for each of %d nodes: %s. `cotrack simulate` "
                       "needs none",
                       self->scenario.node_count, strerror(errno));
    self->reservations[self->reserved++] = reservation;
    *out = (ct_address_t){.host = "127.0.0.1", .port = port};
    return CT_OK;
}

static ct_status_t appoint_operator(ct_placement_t *self, const ct_key_pair_t *seed,
                                    ct_error_t *error)
{
    ct_operator_key_t key;
    CT_TRY(ct_operator_key_derive(seed, &key, error));
    self->operator_seed = seed;
    self->scenario.operator_key = ct_arena_printf(&self->arena, "%s", key.public_key);
    return self->arena.failed ? CT_FAIL_MEMORY(error) : CT_OK;
}

ct_status_t ct_place_locally(const ct_scenario_t *scenario, ct_placement_t *self, ct_error_t *error)
{
    ct_sockets_raise_limit(); /* Each node's port is held by a socket. */

    int count = scenario->node_count;
    *self = (ct_placement_t){.scenario = *scenario};
    ct_node_spec_t *nodes = CT_ARENA_NEW(&self->arena, ct_node_spec_t, count);
    self->reservations = CT_ARENA_NEW(&self->arena, int, count);
    if (scenario->security == CT_SECURITY_CURVE)
        self->keys = CT_ARENA_NEW(&self->arena, ct_key_pair_t, count + 2);
    if (self->arena.failed)
        return CT_FAIL_MEMORY(error);
    for (int i = 0; self->keys && i < count + 2; i++)
        CT_TRY(ct_key_pair_generate(&self->keys[i], error));

    self->scenario.nodes = nodes;
    self->scenario.watch_key = self->keys ? self->keys[count].public_key : NULL;
    self->scenario.operator_key = NULL;
    if (self->keys)
        CT_TRY(appoint_operator(self, &self->keys[count + 1], error));
    for (int i = 0; i < count; i++) {
        nodes[i] = scenario->nodes[i];
        nodes[i].bind = (ct_address_t){0};
        nodes[i].public_key = self->keys ? self->keys[i].public_key : NULL;
        CT_TRY(reserve_port(self, &nodes[i].address, error));
    }
    return CT_OK;
}

void ct_placement_release(ct_placement_t *self)
{
    while (self->reserved > 0)
        close(self->reservations[--self->reserved]);
    ct_arena_release(&self->arena);
}
