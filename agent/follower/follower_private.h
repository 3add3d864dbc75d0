#ifndef CT_FOLLOWER_PRIVATE_H
#define CT_FOLLOWER_PRIVATE_H

#include "controller.h"
#include "follower.h"
#include "observer.h"

typedef struct {
    ct_role_t role;
    const ct_scenario_t *scenario;
    const ct_node_spec_t *spec;
    const ct_task_t *task;
    ct_events_t *events;
    ct_observer_t *observer;
    bool lacks_quorum; /* As the events last said. */
    ct_controller_t *controller;
    ct_plant_t *plant;

    ct_reading_t reading; /* At this tick. Once FAILED, it stays so. */
    double *measured;
    bool *lost; /* For each node heard, as the event log has it. */
    ct_phase_t phase;
    struct {
        int64_t limit_violations, relearned;
        bool following;
    } told;                 /* As the event log has it. */
    bool plant_lost;        /* Likewise. */
    int64_t faults;         /* The plant's, as last seen. */
    ct_error_t first_fault; /* Or empty. */
    bool work_learns;
    double learn_us;

    ct_row_t row;
    double *x, *u, *y, *zeta; /* The row's values. */
    ct_arena_t arena;
} ct_follower_t;

/* follower_events.c: these bring the role's members up to date with the controller. The first also
 * logs what has happened since the last call. */
void ct_follower_note_progress(ct_follower_t *self);
void ct_follower_show_progress(ct_follower_t *self);

/* Logs what has become of the plant since the last call. */
void ct_follower_note_plant(ct_follower_t *self);
/* The controller's message, unless trouble with the plant is the greater news. */
const char *ct_follower_message(const ct_follower_t *self);

/* follower_state.c: the role's members that read and write JSON. */
bool ct_follower_describe(const ct_role_t *role, json_t *report);
bool ct_follower_describe_gains(const ct_role_t *role, json_t *report);
bool ct_follower_save(const ct_role_t *role, json_t *resume);
ct_status_t ct_follower_join(ct_role_t *role, int64_t tick, const json_t *saved, ct_error_t *error);
ct_status_t ct_follower_keep_gains(ct_role_t *role, int64_t tick, const json_t *saved,
                                   ct_error_t *error);

#endif
