#include "follower_private.h"

#include "gains_json.h"
#include "json_values.h"

#include <string.h>

static json_t *believed_reference(const ct_follower_t *self)
{
    const ct_estimate_t *estimate = ct_observer_estimate(self->observer);
    double yd[CT_MAX_OUTPUTS] = {0};
    ct_mat_apply_add(yd, -1, ct_estimate_F(estimate), ct_estimate_zeta(estimate).data);
    return ct_json_from_vector(yd, estimate->p);
}

static json_t *lost_names(const ct_follower_t *self)
{
    json_t *names = json_array();
    for (int i = 0; i < self->spec->hears_count; i++)
        if (self->lost[i])
            json_array_append_new(
                names, json_string(self->scenario->nodes[self->spec->hears[i].node].name));
    return names;
}

bool ct_follower_describe(const ct_role_t *role, json_t *report)
{
    const ct_follower_t *self = (const ct_follower_t *)role;
    static const double zeros[CT_MAX_OUTPUTS];
    const double *offset = self->task->offset.data ? self->task->offset.data : zeros;
    int64_t learned_at = ct_controller_learned_at(self->controller);
    /* clang-format off */
    return json_object_update_new(report, json_pack("{so sI so sf so so so}",
        "message", ct_json_text(ct_controller_message(self->controller)),
        "samples", (json_int_t)ct_controller_samples(self->controller),
        "learned_at", learned_at >= 0 ? json_integer(learned_at) : json_null(),
        "learn_us", self->learn_us,
        "offset", ct_json_from_vector(offset, self->task->p),
        "reference", believed_reference(self),
        "lost", lost_names(self))) == 0;
    /* clang-format on */
}

bool ct_follower_describe_gains(const ct_role_t *role, json_t *report)
{
    const ct_follower_t *self = (const ct_follower_t *)role;
    const ct_gains_t *gains = ct_controller_gains(self->controller);
    /* Without gains, the samples taken are of more use than the samples learned from. */
    json_t *samples = json_incref(json_object_get(report, "samples"));
    bool whole = ct_gains_to_json(report, gains, true) &&
                 (gains->K.data || !samples || json_object_set(report, "samples", samples) == 0);
    json_decref(samples);
    return whole;
}

bool ct_follower_save(const ct_role_t *role, json_t *resume)
{
    const ct_follower_t *self = (const ct_follower_t *)role;
    const ct_estimate_t *estimate = ct_observer_estimate(self->observer);
    const double *x = self->plant->state;
    /* clang-format off */
    return json_object_update_new(resume, json_pack("{sI sI so so}",
        "tick", (json_int_t)estimate->tick,
        "origin", (json_int_t)estimate->origin,
        "estimate", ct_json_from_vector(estimate->values, ct_estimate_size(estimate->q, estimate->p)),
        "x", x ? ct_json_from_vector(x, self->task->n) : json_null())) == 0;
    /* clang-format on */
}

static ct_status_t resume_gains(ct_follower_t *self, const json_t *saved, ct_arena_t *arena,
                                ct_error_t *error)
{
    if (strcmp(ct_json_text_at(saved, "phase", ""), ct_phase_name(CT_PHASE_TRACKING)) != 0)
        return CT_OK;
    ct_gains_t gains;
    CT_TRY(ct_gains_from_json(saved, arena, &gains, error));
    CT_TRY(ct_controller_resume(self->controller, &gains,
                                ct_json_integer_at(saved, "learned_at", 0), error));
    self->learn_us = ct_json_number_at(saved, "learn_us", 0);
    self->phase = ct_controller_phase(self->controller);
    self->role.phase = ct_phase_name(self->phase);
    self->role.steady = true;
    return CT_OK;
}

static ct_status_t resume(ct_follower_t *self, const json_t *saved, ct_estimate_t *estimate,
                          ct_arena_t *arena, ct_error_t *error)
{
    const json_t *values = json_object_get(saved, "resume");
    int n = self->task->n, size = ct_estimate_size(self->task->q, self->task->p);
    *estimate = ct_estimate_new(arena, self->task->q, self->task->p);
    if (arena->failed)
        return CT_FAIL_MEMORY(error);
    estimate->tick = ct_json_integer_at(values, "tick", -1);
    estimate->origin = ct_json_integer_at(values, "origin", CT_NO_ORIGIN);
    if (estimate->tick < 0 || estimate->origin < CT_NO_ORIGIN ||
        estimate->origin > estimate->tick ||
        !ct_json_to_vector(json_object_get(values, "estimate"), estimate->values, size) ||
        (self->plant->state && !ct_json_to_vector(json_object_get(values, "x"), self->measured, n)))
        return CT_FAIL(error, CT_ERR_INPUT, "its estimate or its plant's state is malformed");
    CT_TRY(resume_gains(self, saved, arena, error));
    if (self->plant->state)
        memcpy(self->plant->state, self->measured, n * sizeof(double));
    return CT_OK;
}

ct_status_t ct_follower_join(ct_role_t *role, int64_t tick, const json_t *saved, ct_error_t *error)
{
    ct_follower_t *self = (ct_follower_t *)role;
    ct_arena_t arena = {0};
    ct_estimate_t estimate;
    ct_status_t status = saved ? resume(self, saved, &estimate, &arena, error) : CT_OK;
    ct_observer_join(self->observer, tick, saved && status == CT_OK ? &estimate : NULL);
    role->estimate = NULL;
    ct_arena_release(&arena);
    return status;
}
