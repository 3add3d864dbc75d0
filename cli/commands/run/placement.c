#include "placement.h"

#include "operator_key.h"
#include "sockets.h"

#include <errno.h>
#include <netinet/in.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

/* A socket that is bound with SO_REUSEADDR and never listens lets a node bind the same port, while
 * the kernel gives that port to no other program and to no outgoing connection. */
static ct_status_t reserve_port(ct_placement_t *self, ct_address_t *out, ct_error_t *error)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    int reservation = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (reservation >= 0)
        self->reservations[self->reserved++] = reservation;
    if (reservation < 0 || bind(reservation, (struct sockaddr *)&address, sizeof address) != 0 ||
        setsockopt(reservation, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        getsockname(reservation, (struct sockaddr *)&address, &(socklen_t){sizeof address}) != 0)
        return CT_FAIL(error, CT_ERR_IO,
                       "cannot find a loopback port for each of %d nodes: %s. `cotrack simulate` "
                       "needs none",
                       self->scenario.node_count, strerror(errno));
    *out = (ct_address_t){.host = "127.0.0.1", .port = ntohs(address.sin_port)};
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
