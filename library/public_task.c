#include "public_task.h"

ct_status_t ct_import_optional(ct_mat_t *out, const char *name, const double *values, int rows,
                               int cols, ct_arena_t *arena, ct_error_t *error)
{
    *out = values ? ct_mat_new(arena, rows, cols) : (ct_mat_t){0};
    if (arena->failed)
        return CT_FAIL_MEMORY(error);
    return values ? ct_import(*out, name, values, error) : CT_OK;
}

static ct_status_t import_weight(ct_mat_t W, const char *name, const double *values,
                                 ct_error_t *error)
{
    ct_mat_identity(W);
    if (values)
        CT_TRY(ct_import(W, name, values, error));
    ct_mat_symmetrize(W);
    return CT_OK;
}

ct_status_t ct_import_task(const cotrack_task_t *given, bool tracks, ct_arena_t *arena,
                           ct_task_t *task, ct_learning_options_t *options, ct_error_t *error)
{
    int n = given->states, m = given->inputs, p = given->outputs, q = given->leader_states;
    tracks = tracks || p != 0 || q != 0;
    CT_TRY(ct_check_range("states", n, 1, CT_MAX_PLANT_SIZE, error));
    CT_TRY(ct_check_range("inputs", m, 1, CT_MAX_PLANT_SIZE, error));
    CT_TRY(ct_check_range("states + inputs", n + m, 2, CT_MAX_PLANT_SIZE, error));
    CT_TRY(ct_check_range("outputs", p, tracks, CT_MAX_OUTPUTS, error));
    CT_TRY(ct_check_range("leader_states", q, tracks, CT_MAX_LEADER_STATES, error));

    *task = (ct_task_t){.n = n,
                        .m = m,
                        .p = p,
                        .q = q,
                        .C = ct_mat_new(arena, p, n),
                        .S = ct_mat_new(arena, p, m),
                        .Q = ct_mat_new(arena, n, n),
                        .R = ct_mat_new(arena, m, m)};
    if (arena->failed)
        return CT_FAIL_MEMORY(error);
    if (tracks)
        CT_TRY(ct_import(task->C, "C", given->C, error));
    if (given->S)
        CT_TRY(ct_import(task->S, "S", given->S, error));
    CT_TRY(import_weight(task->Q, "Q", given->Q, error));
    CT_TRY(import_weight(task->R, "R", given->R, error));
    CT_TRY(ct_import_optional(&task->offset, "offset", given->offset, p, 1, arena, error));
    *options = ct_learning_defaults();
    return ct_import_optional(&options->K0, "K0", given->K0, m, n, arena, error);
}
