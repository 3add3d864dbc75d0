#include "leader.h"

#include "json_values.h"
#include "random.h"
#include "reference.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    ct_role_t role;
    ct_reference_t reference;
    ct_row_t row;
    double *values; /* v, then y_d */
    ct_arena_t arena;
} leader_t;

static uint64_t fingerprint(const ct_leader_spec_t *spec)
{
    uint64_t key = ct_fingerprint_add(0, spec->E);
    key = ct_fingerprint_add(ct_fingerprint_add(key, spec->F), spec->v0);
    if (spec->trajectory.data)
        key = ct_fingerprint_add(key, spec->trajectory);
    for (int i = 0; i < spec->change_count; i++) {
        const ct_change_t *change = &spec->changes[i];
        key = ct_fingerprint_add(ct_random_derive(key, (uint64_t)change->at), change->E);
        key = ct_fingerprint_add(ct_fingerprint_add(key, change->F), change->v);
        if (change->go_to.data)
            key =
                ct_fingerprint_add(ct_random_derive(key, (uint64_t)change->within), change->go_to);
    }
    return key;
}

static void destroy(ct_role_t *role)
{
    leader_t *self = (leader_t *)role;
    ct_arena_release(&self->arena);
    free(self);
}

static ct_status_t create(const ct_scenario_t *scenario, int node, bool waits, ct_events_t *events,
                          ct_role_t **out, ct_error_t *error)
{
    (void)node, (void)waits, (void)events;
    leader_t *self = calloc(1, sizeof *self);
    if (!self)
        return CT_FAIL_MEMORY(error);
    ct_arena_t *arena = &self->arena;
    int q = scenario->q, p = scenario->p;
    const char *header = ct_header_extend(arena, ct_header_extend(arena, "t", "v", q), "yd", p);
    self->values = CT_ARENA_NEW(arena, double, q + p);
    self->row = (ct_row_t){.values = self->values, .count = q + p};
    self->role = (ct_role_t){.header = header ? ct_arena_printf(arena, "%s\n", header) : NULL,
                             .fingerprint = fingerprint(scenario->leader),
                             .estimate = &self->reference.now,
                             .row = &self->row,
                             .phase = "leading",
                             .steady = true,
                             .resumable = true};
    if (!ct_reference_start(&self->reference, scenario->leader, arena)) {
        destroy(&self->role);
        return CT_FAIL_MEMORY(error);
    }
    *out = &self->role;
    return CT_OK;
}

static ct_status_t jump(ct_role_t *role, int64_t tick, ct_error_t *error)
{
    ct_reference_t *reference = &((leader_t *)role)->reference;
    if (ct_reference_run_to(reference, tick))
        return CT_OK;
    return CT_FAIL(error, CT_ERR_NUMERIC,
                   "the leader's state overflows %s tick %" PRId64 ", because E makes it grow. "
                   "If E is continuous-time, set leader.discretize",
                   tick == reference->now.tick + 1 ? "at" : "by", tick);
}

static ct_status_t advance(ct_role_t *role, const ct_estimate_t *const *heard, ct_error_t *error)
{
    (void)heard;
    return jump(role, role->estimate->tick + 1, error);
}

static ct_status_t revise(ct_role_t *role, const ct_leader_spec_t *spec, int64_t since,
                          ct_error_t *error)
{
    leader_t *self = (leader_t *)role;
    int64_t tick = self->reference.now.tick;
    self->reference.spec = spec;
    if (since > tick)
        return CT_OK;
    ct_reference_t reference;
    if (!ct_reference_start(&reference, spec, &self->arena))
        return CT_FAIL_MEMORY(error);
    self->reference = reference;
    return jump(role, tick, error);
}

static void act(ct_role_t *role)
{
    leader_t *self = (leader_t *)role;
    const ct_estimate_t *now = &self->reference.now;
    memcpy(self->values, ct_estimate_zeta(now).data, now->q * sizeof(double));
    ct_reference_output(&self->reference, self->values + now->q);
    self->row.tick = now->tick;
    role->output = self->values + now->q;
}

static bool describe(const ct_role_t *role, json_t *report)
{
    const ct_reference_t *reference = &((const leader_t *)role)->reference;
    if (!reference->spec->trajectory.data)
        return true;
    const ct_spline_t *path = &reference->path;
    double end[CT_MAX_OUTPUTS];
    for (int j = 0; j < path->p; j++)
        end[j] = path->knots[(path->count - 1) * path->p + j].position;
    return json_object_set_new(report, "waypoint", ct_json_from_vector(end, path->p)) == 0;
}

const ct_role_kind_t ct_leader_kind = {
    .name = "leader",
    .create = create,
    .destroy = destroy,
    .advance = advance,
    .jump = jump,
    .revise = revise,
    .act = act,
    .describe = describe,
};
