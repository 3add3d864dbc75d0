#include "public_gains.h"

ct_public_gains_t ct_public_gains_new(ct_arena_t *arena, const ct_task_t *task, int64_t history)
{
    ct_history_t longest = ct_history_longest(task, history);
    int n = ct_history_states(longest), m = task->m, q = task->q;
    return (ct_public_gains_t){.shown.message = "",
                               .K = ct_mat_new(arena, m, n).data,
                               .P = ct_mat_new(arena, n, n).data,
                               .T = ct_mat_new(arena, m, q).data,
                               .X = ct_mat_new(arena, n, q).data,
                               .U = ct_mat_new(arena, m, q).data,
                               .u0 = ct_mat_new(arena, m, 1).data,
                               .A = ct_mat_new(arena, n, n).data,
                               .B = ct_mat_new(arena, n, m).data,
                               .c = ct_mat_new(arena, n, 1).data,
                               .u_hold = ct_mat_new(arena, m, 1).data,
                               .noise = ct_mat_new(arena, n, 1).data,
                               .model_A = ct_mat_new(arena, task->n, longest.h * task->n).data,
                               .model_B = ct_mat_new(arena, task->n, longest.h * m).data};
}

static const cotrack_model_t *show_model(ct_public_gains_t *self, const ct_fit_t *fit)
{
    ct_history_t history = ct_fit_history(fit);
    ct_mat_t fitted = ct_mat_rows(fit->AB, 0, history.k);
    ct_mat_t Bt = ct_mat_view(self->model_B, history.h * history.m, history.k);
    for (int age = 0; age < history.h; age++)
        ct_mat_transpose(ct_mat_rows(Bt, age * history.m, history.m),
                         ct_mat_cols(fitted, ct_history_u_at(history, age), history.m));
    self->model = (cotrack_model_t){
        .A = ct_export(self->model_A, ct_mat_cols(fitted, 0, history.h * history.k)),
        .B = self->model_B,
        .c = self->shown.c};
    return &self->model;
}

static const cotrack_diagnostics_t *show_diagnostics(ct_public_gains_t *self,
                                                     const ct_gains_t *gains)
{
    int last = 0;
    for (; last < gains->history_count && gains->history[last].gamma < 1; last++)
        self->gamma[last] = gains->history[last].gamma;
    self->gamma[last] = gains->last_gamma;
    self->diagnostics =
        (cotrack_diagnostics_t){.stabilizing_iterations = gains->stabilizing_iterations,
                                .improving_iterations = gains->improving_iterations,
                                .regulator_iterations = gains->descent.steps,
                                .discounts = last + 1,
                                .gamma = self->gamma,
                                .rho = gains->diagnostics.rho,
                                .rank = gains->diagnostics.rank,
                                .full_rank = gains->fit.AB.cols,
                                .condition = gains->diagnostics.condition,
                                .residual = gains->diagnostics.residual,
                                .noise = ct_export(self->noise, gains->fit.noise),
                                .instruments = gains->diagnostics.instruments,
                                .doubt = gains->doubt,
                                .feedforward_doubt = gains->feedforward_doubt,
                                .accuracy = gains->accuracy};
    return &self->diagnostics;
}

void ct_public_gains_show(ct_public_gains_t *self, const ct_gains_t *gains)
{
    self->shown.K = ct_export(self->K, gains->K);
    self->shown.P = ct_export(self->P, gains->P);
    self->shown.T = ct_export(self->T, gains->T);
    self->shown.X = ct_export(self->X, gains->X);
    self->shown.U = ct_export(self->U, gains->U);
    self->shown.u0 = ct_export(self->u0, gains->u0);
    self->shown.samples = gains->samples;
    ct_mat_t AB = gains->fit.AB;
    self->shown.A = AB.data ? ct_export(self->A, ct_mat_cols(AB, 0, AB.rows)) : NULL;
    self->shown.B = AB.data ? ct_export(self->B, ct_mat_cols(AB, AB.rows, gains->K.rows)) : NULL;
    self->shown.c = ct_export(self->c, gains->fit.c);
    self->shown.history = gains->fit.history;
    self->shown.gain_error = gains->diagnostics.gain_error;
    self->shown.usable = gains->diagnostics.usable;
    self->shown.u_hold = ct_export(self->u_hold, gains->u_hold);
    self->shown.model = AB.data ? show_model(self, &gains->fit) : NULL;
    self->shown.diagnostics = AB.data ? show_diagnostics(self, gains) : NULL;
}
