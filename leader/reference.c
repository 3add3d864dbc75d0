#include "reference.h"

#include "duration.h"

static void apply_changes(ct_reference_t *self)
{
    for (; self->changes_applied < self->spec->change_count; self->changes_applied++) {
        const ct_change_t *change = &self->spec->changes[self->changes_applied];
        if (change->at > self->now.tick)
            return;
        if (change->E.data)
            ct_mat_copy(ct_estimate_E(&self->now), change->E);
        if (change->F.data)
            ct_mat_copy(ct_estimate_F(&self->now), change->F);
        if (change->v.data)
            ct_mat_copy(ct_estimate_zeta(&self->now), change->v);
        if (change->go_to.data) {
            ct_spline_divert(&self->path, change->at, change->go_to.data, change->within);
            self->next_knot = change->at;
        }
    }
}

static void follow_path(ct_reference_t *self)
{
    if (self->now.tick >= self->next_knot)
        self->next_knot =
            ct_spline_state(&self->path, self->now.tick, ct_estimate_zeta(&self->now).data);
}

bool ct_reference_start(ct_reference_t *self, const ct_leader_spec_t *spec, ct_arena_t *arena)
{
    *self =
        (ct_reference_t){.now = ct_estimate_new(arena, spec->F.cols, spec->F.rows), .spec = spec};
    if (spec->trajectory.data)
        self->path = ct_spline_through(spec->trajectory, arena);
    else
        self->next_knot = CT_FOREVER;
    if (arena->failed)
        return false;
    self->now.origin = 0;
    ct_mat_copy(ct_estimate_E(&self->now), spec->E);
    ct_mat_copy(ct_estimate_F(&self->now), spec->F);
    if (spec->v0.data)
        ct_mat_copy(ct_estimate_zeta(&self->now), spec->v0);
    apply_changes(self);
    follow_path(self);
    return true;
}

bool ct_reference_run_to(ct_reference_t *self, int64_t tick)
{
    while (self->now.tick < tick) {
        int64_t until = tick;
        if (self->changes_applied < self->spec->change_count)
            until = ct_min(until, self->spec->changes[self->changes_applied].at);
        if (until >= self->next_knot) /* The path will set all of v. */
            self->now.tick = until;
        else if (!ct_estimate_propagate(&self->now, until))
            return false;
        self->now.origin = until;
        apply_changes(self);
        follow_path(self);
    }
    return true;
}

bool ct_reference_step(ct_reference_t *self)
{
    return ct_reference_run_to(self, self->now.tick + 1);
}

void ct_reference_output(const ct_reference_t *self, double *yd)
{
    ct_mat_fill(ct_mat_view(yd, self->now.p, 1), 0);
    ct_mat_apply_add(yd, -1, ct_estimate_F(&self->now), ct_estimate_zeta(&self->now).data);
}
