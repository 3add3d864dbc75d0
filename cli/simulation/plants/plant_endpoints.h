/* Endpoints, for one run, for the plants that have a command and name none. */
#ifndef CT_PLANT_ENDPOINTS_H
#define CT_PLANT_ENDPOINTS_H

#include "scenario.h"

typedef struct {
    /* The one to run. It shares all but those agents with the original, which is the one to store:
     * these ports may be taken by the next run. */
    ct_scenario_t scenario;
    int *reservations;
    int reserved;
    ct_arena_t arena;
} ct_plant_endpoints_t;

/* Each gets a free loopback port. Release `self` whether or not this fails. */
ct_status_t ct_plant_endpoints_choose(const ct_scenario_t *scenario, ct_plant_endpoints_t *self,
                                      ct_error_t *error);
void ct_plant_endpoints_release(ct_plant_endpoints_t *self);

#endif
