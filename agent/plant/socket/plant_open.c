#include "plant_open.h"

#include "simulated_plant.h"
#include "socket_plant.h"

#include <assert.h>

ct_status_t ct_plant_open(const ct_scenario_t *scenario, int node, bool waits, ct_plant_t **out,
                          ct_error_t *error)
{
    const ct_node_spec_t *spec = &scenario->nodes[node];
    assert(spec->agent);
    if (ct_plant_lacks_endpoint(&spec->agent->plant))
        return CT_FAIL(error, CT_ERR_INPUT,
                       "agents.%s.plant has no `endpoint`, and only `cotrack run`, `simulate` and "
                       "`sweep` choose one. Give it one, and start its command yourself with that "
                       "in COTRACK_ENDPOINT",
                       spec->name);
    if (spec->agent->plant.endpoint) {
        ct_socket_plant_options_t options = {.name = spec->name,
                                             .endpoint = spec->agent->plant.endpoint,
                                             .n = spec->agent->task.n,
                                             .m = spec->agent->task.m,
                                             .timeout_s = scenario->timeout_s,
                                             .waits = waits,
                                             .period_ns = waits ? 0 : scenario->period_ns};
        return ct_socket_plant_new(&options, out, error);
    }
    return ct_simulated_plant_new(scenario, node, out, error);
}
