#include "plant_endpoints.h"

#include "loopback_port.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

static ct_status_t give_endpoint(ct_plant_endpoints_t *self, ct_node_spec_t *node,
                                 ct_error_t *error)
{
    int port, reservation = ct_loopback_port_reserve(&port);
    if (reservation < 0)
        return CT_FAIL(error, CT_ERR_IO, "cannot find a loopback port for %s's plant: %s",
                       node->name, strerror(errno));
    self->reservations[self->reserved++] = reservation;
    ct_agent_spec_t *agent = CT_ARENA_NEW(&self->arena, ct_agent_spec_t, 1);
    const char *endpoint = ct_arena_printf(&self->arena, "tcp://127.0.0.1:%d", port);
    if (!agent || !endpoint)
        return CT_FAIL_MEMORY(error);
    *agent = *node->agent;
    agent->plant.endpoint = endpoint;
    node->agent = agent;
    return CT_OK;
}

ct_status_t ct_plant_endpoints_choose(const ct_scenario_t *scenario, ct_plant_endpoints_t *self,
                                      ct_error_t *error)
{
    *self = (ct_plant_endpoints_t){.scenario = *scenario};
    ct_node_spec_t *nodes = CT_ARENA_NEW(&self->arena, ct_node_spec_t, scenario->node_count);
    self->reservations = CT_ARENA_NEW(&self->arena, int, scenario->node_count);
    if (self->arena.failed)
        return CT_FAIL_MEMORY(error);
    self->scenario.nodes = nodes;
    for (int i = 0; i < scenario->node_count; i++) {
        nodes[i] = scenario->nodes[i];
        if (nodes[i].agent && ct_plant_lacks_endpoint(&nodes[i].agent->plant))
            CT_TRY(give_endpoint(self, &nodes[i], error));
    }
    return CT_OK;
}

void ct_plant_endpoints_release(ct_plant_endpoints_t *self)
{
    while (self->reserved > 0)
        close(self->reservations[--self->reserved]);
    ct_arena_release(&self->arena);
}
