#include "linalg.h"
#include "model_parts.h"

#include <math.h>

/* A new direction this small, against the terms that made it, is rounding. */
static const double NEW_DIRECTION = 1e-11;
/* A hidden mode this near the unit circle counts as on it. */
static const double ON_CIRCLE = 1e-9;

/* How large each state is when the input first reaches it; 1 if it never does. */
static double *state_scales(ct_mat_t A, ct_mat_t B, ct_work_t *work)
{
    int n = A.rows;
    double *scale = ct_work_doubles(work, n), *next = ct_work_doubles(work, n);
    for (int i = 0; i < n; i++)
        scale[i] = ct_mat_norm(ct_mat_rows(B, i, 1));
    for (int pass = 0; pass < n; pass++) {
        for (int i = 0; i < n; i++) {
            next[i] = scale[i];
            for (int j = 0; j < n && scale[i] == 0; j++)
                next[i] = fmax(next[i], fabs(CT_AT(A, i, j)) * scale[j]);
        }
        for (int i = 0; i < n; i++)
            scale[i] = next[i];
    }
    for (int i = 0; i < n; i++)
        scale[i] = scale[i] > 0 ? scale[i] : 1;
    return scale;
}

/* Appends to the first `count` columns of V what is new in v. Returns the new count. */
static int extend_basis(ct_mat_t V, int count, ct_mat_t v, double size, ct_work_t work)
{
    if (count == V.cols)
        return count;
    ct_mat_t known = ct_mat_cols(V, 0, count), fresh = ct_mat_cols(V, count, 1);
    ct_mat_copy(fresh, v);
    for (int pass = 0; pass < 2; pass++)
        ct_mat_mul_add(fresh, -1, known, ct_work_tmul(&work, known, fresh));
    double norm = ct_mat_norm(fresh);
    if (!(norm > NEW_DIRECTION * size))
        return count;
    ct_mat_scale(fresh, 1 / norm);
    return count + 1;
}

/* A on the quotient by the subspace that B reaches: its eigenvalues are the hidden modes. */
static ct_mat_t unreached_part(ct_mat_t A, ct_mat_t B, ct_work_t *work)
{
    int n = A.rows, count = 0;
    const double *scale = state_scales(A, B, work);
    A = ct_work_copy(work, A);
    B = ct_work_copy(work, B);
    ct_mat_scale_cols(A, scale);
    ct_mat_divide_rows(A, scale);
    ct_mat_divide_rows(B, scale);
    ct_mat_t V = ct_work_mat(work, n, n), v = ct_work_mat(work, n, 1);
    for (int j = 0; j < B.cols; j++)
        count =
            extend_basis(V, count, ct_mat_cols(B, j, 1), ct_mat_norm(ct_mat_cols(B, j, 1)), *work);
    for (int j = 0; j < count; j++) {
        ct_mat_mul(v, A, ct_mat_cols(V, j, 1));
        count = extend_basis(V, count, v, fmax(ct_mat_norm(v), 1), *work);
    }
    int reached = count;
    for (int i = 0; i < n; i++) {
        ct_mat_fill(v, 0);
        v.data[i] = 1;
        count = extend_basis(V, count, v, 1e-3 / NEW_DIRECTION, *work);
    }
    ct_mat_t rest = ct_mat_cols(V, reached, count - reached);
    return ct_work_tmul(work, rest, ct_work_mul(work, A, rest));
}

/* The largest modulus in [low, high] of a mode of A that B does not reach, or 0. */
static double hidden_mode(ct_mat_t A, ct_mat_t B, double low, double high, ct_work_t work)
{
    ct_mat_t part = unreached_part(A, B, &work);
    double *real = ct_work_doubles(&work, A.rows), *imaginary = ct_work_doubles(&work, A.rows);
    if (part.rows == 0 || ct_mat_eigenvalues(real, imaginary, part, work) != CT_OK)
        return 0;
    double largest = 0;
    for (int i = 0; i < part.rows; i++) {
        double modulus = hypot(real[i], imaginary[i]);
        if (modulus >= low && modulus <= high)
            largest = fmax(largest, modulus);
    }
    return largest;
}

ct_status_t ct_model_check_stabilizable(const ct_model_t *self, ct_error_t *error)
{
    ct_arena_t arena = {0};
    ct_work_t work = ct_model_workspace(&arena, self->B.rows + self->B.cols);
    if (arena.failed)
        return CT_FAIL_MEMORY(error);
    double modulus = hidden_mode(self->A, self->B, 1 - ON_CIRCLE, INFINITY, work);
    ct_arena_release(&arena);
    if (modulus == 0)
        return CT_OK;
    return CT_FAIL(error, CT_ERR_NUMERIC,
                   "the plant is not stabilizable: the input does not reach a mode of modulus %.6g",
                   modulus);
}

ct_status_t ct_model_check_weight(const ct_model_t *self, ct_error_t *error)
{
    ct_arena_t arena = {0};
    ct_work_t work = ct_model_workspace(&arena, self->A.rows);
    if (arena.failed)
        return CT_FAIL_MEMORY(error);
    /* Seeing is the dual of reaching. A repeated mode is known only to the root of the rounding. */
    ct_mat_t At = ct_work_transpose(&work, self->A);
    bool seen = ct_mat_is_definite(self->Q, NEW_DIRECTION, work) ||
                hidden_mode(At, self->Q, 1 - 1e-7, 1 + 1e-7, work) == 0;
    ct_arena_release(&arena);
    if (seen)
        return CT_OK;
    return CT_FAIL(error, CT_ERR_NUMERIC,
                   "Q does not see a mode on the unit circle, so no optimal gain is stabilizing; "
                   "give every state some weight in Q");
}

/* Divides each row of M by its norm, which `scale` records. */
static void normalize_rows(ct_mat_t M, double *scale)
{
    for (int i = 0; i < M.rows; i++) {
        double norm = ct_mat_norm(ct_mat_rows(M, i, 1));
        scale[i] = norm > 0 ? norm : 1;
    }
    ct_mat_divide_rows(M, scale);
}

ct_model_equations_t ct_model_equations(const ct_model_t *self, ct_mat_t E, ct_work_t *work)
{
    int n = self->B.rows, m = self->B.cols, p = self->C.rows, q = E.rows;
    ct_model_equations_t out = {.M = ct_work_zeros(work, (n + p) * q, (n + m) * q)};
    out.row_scale = ct_work_doubles(work, out.M.rows);
    out.col_scale = ct_work_doubles(work, out.M.cols);
    const double *state_scale = state_scales(self->A, self->B, work);
    for (int j = 0; j < out.M.cols; j++)
        out.col_scale[j] = j % (n + m) < n ? 1 / state_scale[j % (n + m)] : 1;
    for (int k = 0; k < q; k++) {
        ct_mat_t block = ct_mat_block(out.M, k * (n + p), k * (n + m), n + p, n + m);
        ct_mat_copy(ct_mat_block(block, 0, 0, n, n), self->A);
        ct_mat_copy(ct_mat_block(block, 0, n, n, m), self->B);
        ct_mat_copy(ct_mat_block(block, n, 0, p, n), self->C);
        if (self->S.data)
            ct_mat_copy(ct_mat_block(block, n, n, p, m), self->S);
    }
    /* Rows are scaled before E is taken off, so that a cancellation stays small. */
    ct_mat_divide_cols(out.M, out.col_scale);
    normalize_rows(out.M, out.row_scale);
    for (int k = 0; k < q; k++)
        for (int l = 0; l < q; l++)
            for (int i = 0; i < n; i++) {
                int row = k * (n + p) + i, col = l * (n + m) + i;
                CT_AT(out.M, row, col) -= CT_AT(E, l, k) / out.row_scale[row] / out.col_scale[col];
            }
    return out;
}

static bool has_zero_at(const ct_model_t *self, double real, double imaginary, ct_work_t work)
{
    double rotation[] = {real, imaginary, -imaginary, real};
    int size = imaginary == 0 ? 1 : 2;
    ct_mat_t M = ct_model_equations(self, ct_mat_view(rotation, size, size), &work).M;
    ct_lsq_t lsq;
    return ct_lsq_factor(&lsq, M, CT_MODEL_RANK_TOLERANCE, &work) != CT_OK || lsq.rank < M.rows;
}

static ct_status_t check_zeros(const ct_model_t *self, ct_mat_t E, ct_work_t work,
                               ct_error_t *error)
{
    double *real = ct_work_doubles(&work, E.rows), *imaginary = ct_work_doubles(&work, E.rows);
    if (ct_mat_eigenvalues(real, imaginary, E, work) != CT_OK)
        return CT_FAIL(error, CT_ERR_NUMERIC, "the eigenvalues of E could not be computed");
    for (int i = 0; i < E.rows; i++)
        if (imaginary[i] >= 0 && has_zero_at(self, real[i], imaginary[i], work))
            return CT_FAIL(error, CT_ERR_NUMERIC,
                           "the plant has a zero at the leader's mode %.6g%+.6gi, so its output "
                           "cannot follow that mode",
                           real[i], imaginary[i]);
    return CT_OK;
}

ct_status_t ct_model_check_zeros(const ct_model_t *self, ct_mat_t E, ct_error_t *error)
{
    int n = self->B.rows, m = self->B.cols, p = self->C.rows;
    if (p > m)
        return CT_FAIL(error, CT_ERR_NUMERIC, "the plant has more outputs (%d) than inputs (%d)", p,
                       m);
    ct_arena_t arena = {0};
    ct_work_t work = ct_model_workspace(&arena, n + m + E.rows);
    ct_status_t status = arena.failed ? CT_FAIL_MEMORY(error) : check_zeros(self, E, work, error);
    ct_arena_release(&arena);
    return status;
}
