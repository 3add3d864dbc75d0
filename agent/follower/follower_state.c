#include "follower_private.h"

#include "duration.h"
#include "gains_json.h"
#include "json_values.h"

#include <math.h>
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

/* The standard deviation of each output's noise, if all of the residual came from the sensors. A
 * sensor's noise enters its state's residual twice: as it is, and times that state's own A_ii. */
static json_t *output_noise(const ct_task_t *task, const ct_fit_t *fit)
{
    double noise[CT_MAX_OUTPUTS] = {0};
    if (!fit->AB.data)
        return json_null();
    for (int k = 0; k < task->p; k++)
        for (int i = 0; i < task->n; i++)
            noise[k] = hypot(noise[k], CT_AT(task->C, k, i) * fit->noise.data[i] /
                                           hypot(1, CT_AT(fit->AB, i, i)));
    return ct_json_from_vector(noise, task->p);
}

bool ct_follower_describe(const ct_role_t *role, json_t *report)
{
    const ct_follower_t *self = (const ct_follower_t *)role;
    static const double zeros[CT_MAX_OUTPUTS];
    const double *offset = self->task->offset.data ? self->task->offset.data : zeros;
    ct_progress_t progress = ct_controller_progress(self->controller);
    /* clang-format off */
    return json_object_update_new(report, json_pack("{so sb sI so sI sI sf so so so so}",
        "message", ct_json_text(ct_follower_message(self)),
        "plant_down", *self->plant->trouble.text != '\0',
        "samples", (json_int_t)progress.samples,
        "learned_at", progress.learned_at >= 0 ? json_integer(progress.learned_at) : json_null(),
        "relearned", (json_int_t)progress.relearned,
        "limit_violations", (json_int_t)progress.limit_violations,
        "learn_us", self->learn_us,
        "offset", ct_json_from_vector(offset, self->task->p),
        "output_noise", output_noise(self->task, &ct_controller_gains(self->controller)->fit),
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
    ct_progress_t progress = ct_controller_progress(self->controller);
    /* clang-format off */
    return json_object_update_new(resume, json_pack("{sb so so sI sI so so}",
        "following", progress.following,
        "u", ct_json_from_mat(progress.u),
        "eta", progress.eta.cols > 0 ? ct_json_from_mat(progress.eta) : json_null(),
        "tick", (json_int_t)estimate->tick,
        "origin", (json_int_t)estimate->origin,
        "estimate", ct_json_from_vector(estimate->values, ct_estimate_size(estimate->q, estimate->p)),
        "x", x ? ct_json_from_vector(x, self->plant->state_size) : json_null())) == 0;
    /* clang-format on */
}

/* Leaves room to count on. */
static int64_t read_count(const json_t *saved, const char *key)
{
    return ct_min(ct_max(ct_json_integer_at(saved, key, 0), 0), INT64_MAX / 2);
}

static bool was_tracking(const json_t *saved)
{
    return strcmp(ct_json_text_at(saved, "phase", ""), ct_phase_name(CT_PHASE_TRACKING)) == 0;
}

static bool has_gains(const json_t *saved)
{
    return was_tracking(saved) ||
           json_is_true(json_object_get(json_object_get(saved, "resume"), "following"));
}

/* `progress` brings the counts and `learned_at`. */
static ct_status_t resume_gains(ct_follower_t *self, const json_t *saved, ct_progress_t progress,
                                ct_arena_t *arena, ct_error_t *error)
{
    const json_t *values = json_object_get(saved, "resume");
    ct_gains_t gains;
    if (!was_tracking(saved))
        progress.learned_at = -1;
    CT_TRY(ct_gains_from_json(saved, arena, &gains, error));
    if (!ct_json_to_mat(json_object_get(values, "u"), arena, &progress.u) ||
        !ct_json_to_mat(json_object_get(values, "eta"), arena, &progress.eta))
        return CT_FAIL(error, CT_ERR_INPUT, "its last input or its disturbance is malformed");
    CT_TRY(ct_controller_resume(self->controller, &gains, &progress, error));
    self->learn_us = ct_json_number_at(saved, "learn_us", 0);
    ct_follower_show_progress(self);
    return CT_OK;
}

static ct_status_t resume(ct_follower_t *self, const json_t *saved, ct_estimate_t *estimate,
                          ct_arena_t *arena, ct_error_t *error)
{
    const json_t *values = json_object_get(saved, "resume");
    int n = self->plant->state_size, size = ct_estimate_size(self->task->q, self->task->p);
    double *x = CT_ARENA_NEW(arena, double, n);
    *estimate = ct_estimate_new(arena, self->task->q, self->task->p);
    if (arena->failed)
        return CT_FAIL_MEMORY(error);
    estimate->tick = ct_json_integer_at(values, "tick", -1);
    estimate->origin = ct_json_integer_at(values, "origin", CT_NO_ORIGIN);
    if (estimate->tick < 0 || estimate->origin < CT_NO_ORIGIN ||
        estimate->origin > estimate->tick ||
        !ct_json_to_vector(json_object_get(values, "estimate"), estimate->values, size) ||
        (self->plant->state && !ct_json_to_vector(json_object_get(values, "x"), x, n)))
        return CT_FAIL(error, CT_ERR_INPUT, "its estimate or its plant's state is malformed");
    ct_progress_t progress = {.learned_at = read_count(saved, "learned_at"),
                              .relearned = read_count(saved, "relearned"),
                              .limit_violations = read_count(saved, "limit_violations")};
    if (has_gains(saved))
        CT_TRY(resume_gains(self, saved, progress, arena, error));
    if (self->plant->state)
        memcpy(self->plant->state, x, n * sizeof(double));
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

ct_status_t ct_follower_keep_gains(ct_role_t *role, int64_t tick, const json_t *saved,
                                   ct_error_t *error)
{
    if (!has_gains(saved))
        return CT_FAIL(error, CT_ERR_INPUT, "it is from another run, and has no gains");
    ct_arena_t arena = {0};
    ct_status_t status = resume_gains((ct_follower_t *)role, saved,
                                      (ct_progress_t){.learned_at = tick}, &arena, error);
    ct_arena_release(&arena);
    return status;
}
