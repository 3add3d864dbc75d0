#include "learner.h"
#include "public_gains.h"
#include "public_method.h"
#include "public_task.h"
#include "saved_gains.h"

#include <stdlib.h>
#include <string.h>

static const ct_advice_t ADVICE = {
    .more_data = "more samples, or ones with more noise added to u",
    .stronger_input = "samples with more noise added to u",
    .richer_input = "more samples, with independent noise added to every input",
    CT_METHOD_ADVICE,
};

struct cotrack_learner {
    ct_learner_t *learner;
    ct_task_t task;
    ct_mat_t E, F;
    double *last; /* The last sample's x_next. */
    ct_error_t message;
    ct_public_gains_t gains;
    ct_arena_t arena;
};

static ct_status_t set_up(cotrack_learner_t *self, const cotrack_task_t *given, int history,
                          const cotrack_setting_t *method, ct_error_t *error)
{
    ct_arena_t *arena = &self->arena;
    ct_task_t *task = &self->task;
    ct_learning_options_t options;
    CT_TRY(ct_import_task(given, false, arena, task, &options, error));
    options.history = history;
    CT_TRY(ct_import_method(method, arena, &options, error));
    CT_TRY(ct_learner_new(task, &options, &self->learner, error));
    self->E = ct_mat_new(arena, task->q, task->q);
    self->F = ct_mat_new(arena, task->p, task->q);
    self->last = CT_ARENA_NEW(arena, double, task->n);
    self->gains = ct_public_gains_new(arena, task, options.history);
    self->gains.shown.message = self->message.text;
    if (arena->failed)
        return CT_FAIL_MEMORY(error);
    ct_learner_set_advice(self->learner, &ADVICE);
    return CT_OK;
}

static cotrack_status_t create(const cotrack_task_t *task, int history,
                               const cotrack_setting_t *method, cotrack_learner_t **out,
                               cotrack_error_t *error)
{
    ct_error_t problem;
    *out = calloc(1, sizeof **out);
    ct_status_t status =
        *out ? set_up(*out, task, history, method, &problem) : CT_FAIL_MEMORY(&problem);
    if (status != CT_OK)
        cotrack_learner_destroy(out);
    return ct_report(status, &problem, error);
}

cotrack_status_t cotrack_learner_new(const cotrack_task_t *task, cotrack_learner_t **out,
                                     cotrack_error_t *error)
{
    return create(task, 1, NULL, out, error);
}

cotrack_status_t cotrack_learner_new_with_history(const cotrack_task_t *task, int history,
                                                  cotrack_learner_t **out, cotrack_error_t *error)
{
    return create(task, history, NULL, out, error);
}

cotrack_status_t cotrack_learner_new_with_method(const cotrack_task_t *task,
                                                 const cotrack_setting_t *method,
                                                 cotrack_learner_t **out, cotrack_error_t *error)
{
    return create(task, 1, method, out, error);
}

void cotrack_learner_destroy(cotrack_learner_t **self)
{
    if (!*self)
        return;
    ct_learner_destroy(&(*self)->learner);
    ct_arena_release(&(*self)->arena);
    free(*self);
    *self = NULL;
}

static ct_status_t add(cotrack_learner_t *self, ct_sample_t sample, ct_error_t *error)
{
    int n = self->task.n;
    CT_TRY(ct_check_array("x", sample.x, n, error));
    CT_TRY(ct_check_array("u", sample.u, self->task.m, error));
    CT_TRY(ct_check_array("x_next", sample.next, n, error));
    int64_t count = ct_learner_samples(self->learner);
    sample.follows = count > 0;
    for (int i = 0; i < n; i++)
        sample.follows &= sample.x[i] == self->last[i];
    ct_learner_add(self->learner, &sample);
    if (ct_learner_samples(self->learner) == count)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "the regression has room for %lld samples; raise `samples` in the method, "
                       "or use the factored evaluation",
                       (long long)count);
    memcpy(self->last, sample.next, (size_t)n * sizeof *self->last);
    return CT_OK;
}

cotrack_status_t cotrack_learner_add(cotrack_learner_t *self, const double *x, const double *u,
                                     const double *x_next, cotrack_error_t *error)
{
    ct_error_t problem;
    ct_status_t status = add(self, (ct_sample_t){.x = x, .u = u, .next = x_next}, &problem);
    return ct_report(status, &problem, error);
}

static ct_status_t solve(cotrack_learner_t *self, const double *E, const double *F,
                         ct_error_t *error)
{
    if (E || F) {
        if (self->task.q == 0)
            return CT_FAIL(error, CT_ERR_INPUT, "E and F need a task with outputs and a leader");
        CT_TRY(ct_import(self->E, "E", E, error));
        CT_TRY(ct_import(self->F, "F", F, error));
    }
    ct_status_t status = ct_learner_learn(self->learner, error);
    if (status == CT_OK && E)
        status = ct_learner_regulate(self->learner, self->E, self->F, error);

    const ct_gains_t *gains = ct_learner_gains(self->learner);
    ct_public_gains_show(&self->gains, gains);
    if (status == CT_OK)
        ct_gains_message(gains, &self->message);
    else
        self->message = *error;
    return status;
}

cotrack_status_t cotrack_learner_solve(cotrack_learner_t *self, const double *E, const double *F,
                                       cotrack_error_t *error)
{
    ct_error_t problem;
    return ct_report(solve(self, E, F, &problem), &problem, error);
}

const cotrack_gains_t *cotrack_learner_gains(const cotrack_learner_t *self)
{
    return &self->gains.shown;
}

size_t cotrack_learner_save(const cotrack_learner_t *self, void *buffer, size_t capacity)
{
    ct_saved_gains_t saved = {.task = self->task, .gains = *ct_learner_gains(self->learner)};
    return saved.gains.diagnostics.usable ? ct_saved_gains_write(saved, buffer, capacity) : 0;
}
