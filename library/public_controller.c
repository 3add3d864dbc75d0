#include "controller.h"
#include "public_gains.h"
#include "public_method.h"
#include "public_task.h"
#include "saved_gains.h"

#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

static const ct_advice_t ADVICE = {
    .more_data = "more `samples` or a larger `exploration` in the options",
    .stronger_input = "a larger `exploration` in the options",
    .richer_input = "a larger `exploration` or a wider `u_limit` in the options",
    CT_METHOD_ADVICE,
};

/* Steps move the work from NONE to ASKED and from DONE to NONE; learning does the rest. */
enum { WORK_NONE, WORK_ASKED, WORK_RUNNING, WORK_DONE };

struct cotrack_controller {
    ct_controller_t *controller;
    ct_task_t task;
    ct_history_t longest;
    ct_mat_t E, F;
    int64_t tick; /* Of the last step; -1 before the first. */
    bool learns_apart;
    atomic_int work;
    ct_public_gains_t gains;
    cotrack_progress_t progress;
    ct_arena_t arena;
};

static ct_status_t import_limit(ct_bounds_t *out, const char *name, const double *values, int count,
                                ct_arena_t *arena, ct_error_t *error)
{
    ct_mat_t limit;
    CT_TRY(ct_import_optional(&limit, name, values, count, 1, arena, error));
    *out = ct_bounds_symmetric(limit, arena);
    for (int i = 0; i < limit.rows; i++)
        if (limit.data[i] <= 0)
            return CT_FAIL(error, CT_ERR_INPUT, "%s[%d] must be above 0", name, i);
    return CT_OK;
}

/* The controller checks the values. */
static void import_bound(ct_mat_t *out, const double *values, int count, ct_arena_t *arena)
{
    if (values)
        *out = ct_mat_new(arena, count, 1);
    if (values && out->data)
        memcpy(out->data, values, sizeof(double) * count);
}

static ct_status_t import_rig(ct_task_t *task, ct_learning_options_t *options,
                              const cotrack_rig_t *rig, ct_arena_t *arena, ct_error_t *error)
{
    import_bound(&task->limits.u.min, rig->u_min, task->m, arena);
    import_bound(&task->limits.u.max, rig->u_max, task->m, arena);
    import_bound(&task->limits.du, rig->du_max, task->m, arena);
    import_bound(&task->limits.x.min, rig->x_min, task->n, arena);
    import_bound(&task->limits.x.max, rig->x_max, task->n, arena);
    CT_TRY(ct_import_optional(&task->operating_point.u, "u_trim", rig->u_trim, task->m, 1, arena,
                              error));
    CT_TRY(ct_import_optional(&task->operating_point.x, "x_hold", rig->x_hold, task->n, 1, arena,
                              error));
    if (rig->disturbance_memory != 0) {
        CT_TRY(ct_check_range("disturbance_memory", rig->disturbance_memory, 1, INT32_MAX, error));
        options->disturbance_memory = rig->disturbance_memory;
    }
    if (rig->no_disturbance_observer)
        options->disturbance_memory = CT_OFF;
    options->history = rig->history != 0 ? rig->history : 1;
    options->relearn = !rig->no_relearning;
    return CT_OK;
}

static void show_progress(cotrack_controller_t *self)
{
    ct_progress_t progress = ct_controller_progress(self->controller);
    self->progress = (cotrack_progress_t){.following = progress.following,
                                          .relearned = progress.relearned,
                                          .limit_violations = progress.limit_violations,
                                          .disturbance = progress.disturbance.data};
}

static ct_status_t set_up(cotrack_controller_t *self, const cotrack_task_t *given_task,
                          cotrack_controller_options_t given, const cotrack_rig_t *rig,
                          const cotrack_setting_t *method, ct_error_t *error)
{
    ct_arena_t *arena = &self->arena;
    ct_task_t *task = &self->task;
    ct_learning_options_t options;
    CT_TRY(ct_import_task(given_task, true, arena, task, &options, error));
    CT_TRY(import_limit(&task->limits.u, "u_limit", given.u_limit, task->m, arena, error));
    CT_TRY(import_limit(&task->limits.x, "x_limit", given.x_limit, task->n, arena, error));
    if (rig)
        CT_TRY(import_rig(task, &options, rig, arena, error));
    CT_TRY(ct_check_range("samples", given.samples, 0, INT64_MAX, error));
    if (!isfinite(given.exploration) || given.exploration < 0)
        return CT_FAIL(error, CT_ERR_INPUT, "exploration must be finite, and not below 0");
    if (given.exploration > 0)
        options.exploration.amplitude = given.exploration;
    if (given.samples > 0)
        options.samples = given.samples;
    CT_TRY(ct_import_method(method, arena, &options, error));

    self->tick = -1;
    self->learns_apart = given.learns_apart;
    self->E = ct_mat_new(arena, task->q, task->q);
    self->F = ct_mat_new(arena, task->p, task->q);
    if (arena->failed)
        return CT_FAIL_MEMORY(error);
    CT_TRY(ct_controller_new(task, &options, given.seed, &self->controller, error));
    self->longest = ct_history_longest(task, options.history);
    self->gains = ct_public_gains_new(arena, task, options.history);
    if (arena->failed)
        return CT_FAIL_MEMORY(error);
    ct_controller_set_advice(self->controller, &ADVICE);
    show_progress(self);
    return CT_OK;
}

cotrack_status_t cotrack_controller_new(const cotrack_task_t *task,
                                        const cotrack_controller_options_t *options,
                                        cotrack_controller_t **out, cotrack_error_t *error)
{
    return cotrack_controller_new_for_rig(task, options, NULL, out, error);
}

cotrack_status_t cotrack_controller_new_for_rig(const cotrack_task_t *task,
                                                const cotrack_controller_options_t *options,
                                                const cotrack_rig_t *rig,
                                                cotrack_controller_t **out, cotrack_error_t *error)
{
    return cotrack_controller_new_with_method(task, options, rig, NULL, out, error);
}

cotrack_status_t cotrack_controller_new_with_method(const cotrack_task_t *task,
                                                    const cotrack_controller_options_t *options,
                                                    const cotrack_rig_t *rig,
                                                    const cotrack_setting_t *method,
                                                    cotrack_controller_t **out,
                                                    cotrack_error_t *error)
{
    cotrack_controller_options_t given = options ? *options : (cotrack_controller_options_t){0};
    ct_error_t problem;
    *out = calloc(1, sizeof **out);
    ct_status_t status =
        *out ? set_up(*out, task, given, rig, method, &problem) : CT_FAIL_MEMORY(&problem);
    if (status != CT_OK)
        cotrack_controller_destroy(out);
    return ct_report(status, &problem, error);
}

void cotrack_controller_destroy(cotrack_controller_t **self)
{
    if (!*self)
        return;
    ct_controller_destroy(&(*self)->controller);
    ct_arena_release(&(*self)->arena);
    free(*self);
    *self = NULL;
}

bool cotrack_controller_learn(cotrack_controller_t *self)
{
    int expected = WORK_ASKED;
    if (!atomic_compare_exchange_strong(&self->work, &expected, WORK_RUNNING))
        return false;
    ct_controller_work(self->controller);
    self->work = WORK_DONE;
    return true;
}

static void collect_work(cotrack_controller_t *self)
{
    if (self->work != WORK_DONE)
        return;
    ct_controller_end_work(self->controller);
    ct_public_gains_show(&self->gains, ct_controller_gains(self->controller));
    self->work = WORK_NONE;
}

static ct_status_t measure(cotrack_controller_t *self, const double *x,
                           const cotrack_estimate_t *leader, ct_error_t *error)
{
    CT_TRY(ct_check_range("tick", leader->tick, self->tick + 1, INT64_MAX - 1, error));
    CT_TRY(ct_check_array("x", x, self->task.n, error));
    CT_TRY(ct_check_array("zeta", leader->zeta, self->task.q, error));
    CT_TRY(ct_import(self->E, "E", leader->E, error));
    CT_TRY(ct_import(self->F, "F", leader->F, error));
    bool informed = leader->origin >= 0;
    ct_measurement_t measurement = {.tick = leader->tick,
                                    .x = x,
                                    .follows = self->tick >= 0 && leader->tick == self->tick + 1,
                                    .E = self->E,
                                    .F = self->F,
                                    .zeta = leader->zeta,
                                    .informed = informed,
                                    .settled = informed && leader->settled};
    ct_controller_measure(self->controller, &measurement);
    self->tick = leader->tick;
    return CT_OK;
}

static ct_status_t step(cotrack_controller_t *self, const double *x,
                        const cotrack_estimate_t *leader, double *u, ct_error_t *error)
{
    CT_TRY(measure(self, x, leader, error));
    collect_work(self);
    if (self->work == WORK_NONE && ct_controller_begin_work(self->controller))
        self->work = WORK_ASKED;
    if (!self->learns_apart && cotrack_controller_learn(self))
        collect_work(self);
    ct_controller_act(self->controller, u);
    show_progress(self);

    self->gains.shown.message = ct_controller_message(self->controller);
    if (ct_controller_phase(self->controller) == CT_PHASE_FAILED)
        return CT_FAIL(error, CT_ERR_NUMERIC, "%s", self->gains.shown.message);
    return CT_OK;
}

cotrack_status_t cotrack_controller_step(cotrack_controller_t *self, const double *x,
                                         const cotrack_estimate_t *leader, double *u,
                                         cotrack_error_t *error)
{
    ct_error_t problem;
    return ct_report(step(self, x, leader, u, &problem), &problem, error);
}

const cotrack_progress_t *cotrack_controller_progress(const cotrack_controller_t *self)
{
    return &self->progress;
}

cotrack_phase_t cotrack_controller_phase(const cotrack_controller_t *self)
{
    static const cotrack_phase_t phases[] = {
        [CT_PHASE_WAITING] = COTRACK_WAITING,   [CT_PHASE_EXPLORING] = COTRACK_EXPLORING,
        [CT_PHASE_REFINING] = COTRACK_REFINING, [CT_PHASE_TRACKING] = COTRACK_TRACKING,
        [CT_PHASE_FAILED] = COTRACK_FAILED,
    };
    return phases[ct_controller_phase(self->controller)];
}

const cotrack_gains_t *cotrack_controller_gains(const cotrack_controller_t *self)
{
    return &self->gains.shown;
}

size_t cotrack_controller_save(const cotrack_controller_t *self, void *buffer, size_t capacity)
{
    ct_saved_gains_t saved = {.task = self->task,
                              .gains = *ct_controller_gains(self->controller),
                              .progress = ct_controller_progress(self->controller)};
    bool tracking = ct_controller_phase(self->controller) == CT_PHASE_TRACKING;
    return tracking || saved.progress.following ? ct_saved_gains_write(saved, buffer, capacity) : 0;
}

static ct_status_t resume(cotrack_controller_t *self, const void *bytes, size_t size,
                          ct_arena_t *arena, ct_error_t *error)
{
    if (self->tick >= 0 || self->gains.shown.K)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "a controller resumes only once, before its first step");
    ct_saved_gains_t saved;
    CT_TRY(ct_saved_gains_read(bytes, size, &self->task, self->longest, arena, &saved, error));
    CT_TRY(ct_controller_resume(self->controller, &saved.gains, &saved.progress, error));
    ct_public_gains_show(&self->gains, ct_controller_gains(self->controller));
    self->gains.shown.message = ct_controller_message(self->controller);
    show_progress(self);
    return CT_OK;
}

cotrack_status_t cotrack_controller_resume(cotrack_controller_t *self, const void *saved,
                                           size_t size, cotrack_error_t *error)
{
    ct_error_t problem;
    ct_arena_t arena = {0};
    ct_status_t status = resume(self, saved, size, &arena, &problem);
    ct_arena_release(&arena);
    return ct_report(status, &problem, error);
}
