#include "plant_open.h"

#include "random.h"
#include "simulated_plant.h"

#include <assert.h>

ct_status_t ct_plant_open(const ct_scenario_t *scenario, int node, bool waits, ct_plant_t **out,
                          ct_error_t *error)
{
    const ct_node_spec_t *spec = &scenario->nodes[node];
    assert(spec->agent);
    (void)waits;
    *out = NULL;
    if (spec->agent->plant.endpoint)
        return CT_FAIL(error, CT_ERR_INPUT, "this build has no plants across a socket");
    uint64_t key = ct_random_derive_text(scenario->seed, spec->name);
    return ct_simulated_plant_new(&spec->agent->plant, key, out, error);
}

void ct_plant_destroy(ct_plant_t **self)
{
    if (*self)
        (*self)->destroy(*self);
    *self = NULL;
}
