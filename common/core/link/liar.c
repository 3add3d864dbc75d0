#include "liar.h"

#include "random.h"

ct_liar_t ct_liar_new(const ct_scenario_t *scenario, const ct_schedule_t *schedule, int node,
                      const ct_liar_t *before, ct_arena_t *arena)
{
    ct_liar_t self = {0};
    ct_timeline_add(&self.timeline, ct_schedule_scope(schedule, CT_FAULT_LIAR, node, 0));
    if (self.timeline.scope_count == 0)
        return self;
    uint64_t key = ct_random_derive_text(scenario->seed, "liar");
    ct_timeline_start(&self.timeline, ct_random_derive_text(key, scenario->nodes[node].name),
                      arena);
    self.lie = ct_estimate_new(arena, scenario->q, scenario->p);
    self.frozen = ct_estimate_new(arena, scenario->q, scenario->p);
    self.is_frozen = before && before->is_frozen && !arena->failed;
    if (self.is_frozen)
        ct_estimate_copy(&self.frozen, &before->frozen);
    return self;
}

static void distort(ct_estimate_t *lie, const ct_live_fault_t *fault)
{
    const ct_fault_t *spec = fault->spec;
    double *zeta = ct_estimate_zeta(lie).data;
    uint64_t key = ct_random_derive(fault->key, lie->tick);
    for (int i = 0; i < spec->bias.rows; i++)
        zeta[i] += spec->bias.data[i];
    for (int i = 0; i < spec->noise.rows; i++)
        zeta[i] += spec->noise.data[i] * ct_random_normal(ct_random_derive(key, i));
    if (spec->fresh)
        lie->origin = lie->tick;
}

const ct_estimate_t *ct_liar_tell(ct_liar_t *self, const ct_estimate_t *truth)
{
    ct_timeline_t *timeline = &self->timeline;
    ct_timeline_move(timeline, truth->tick);
    bool frozen = false;
    for (int i = 0; i < timeline->open_count; i++)
        frozen |= timeline->open[i].spec->frozen;
    if (frozen && !self->is_frozen)
        ct_estimate_copy(&self->frozen, truth);
    self->is_frozen = frozen;
    if (timeline->open_count == 0)
        return truth;

    ct_estimate_copy(&self->lie, frozen ? &self->frozen : truth);
    self->lie.tick = truth->tick;
    for (int i = 0; i < timeline->open_count; i++)
        distort(&self->lie, &timeline->open[i]);
    return &self->lie;
}
