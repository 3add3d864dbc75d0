/* Least squares on the rows of a factor, and the size of its error. */
#include "identification_private.h"

#include "random.h"

#include <float.h>
#include <math.h>

ct_rows_t ct_rows_unpack(const ct_factor_t *factor, const ct_samples_t *samples, bool affine,
                         ct_work_t *work)
{
    int n = samples->n, size = n + samples->m, first = factor->Rt.cols - size - 1;
    ct_mat_t R = ct_work_transpose(work, ct_mat_rows(factor->Rt, first, size + 1 + n));
    double *leftover = ct_work_doubles(work, n);
    /* The last row holds only what the constant explains. */
    for (int i = 0; i < n; i++)
        leftover[i] =
            factor->leftover[i] + (affine ? 0 : pow(CT_AT(R, R.rows - 1, size + 1 + i), 2));
    R = ct_mat_rows(R, 0, R.rows - !affine);
    return (ct_rows_t){.Z = ct_mat_cols(R, 0, size),
                       .ones = ct_mat_cols(R, size, 1),
                       .D = ct_mat_cols(R, size + 1, n),
                       .leftover = leftover,
                       .count = samples->count,
                       .inputs = samples->m,
                       .affine = affine};
}

/* A copy of A, with the rows weighted. */
static ct_mat_t weigh(ct_mat_t A, const double *weight, ct_work_t *work)
{
    A = ct_work_copy(work, A);
    if (weight)
        ct_mat_scale_rows(A, weight);
    return A;
}

ct_mat_t ct_rows_centre(ct_mat_t *A, const ct_rows_t *rows, ct_work_t *work)
{
    ct_mat_t ones = weigh(rows->ones, rows->weight, work);
    ct_mat_t mean = ct_work_tmul(work, *A, weigh(ones, rows->weight, work));
    ct_mat_scale(mean, pow(ct_mat_norm(ones), -2));
    *A = ct_work_copy(work, *A);
    ct_mat_mult_add(*A, -1, rows->ones, mean);
    return mean;
}

/* Centres Z, and returns by how much that has magnified its rounding. An entry that stood still
 * becomes exactly 0. */
static double centre_regressors(ct_identification_t *self, ct_rows_t *rows, ct_work_t *work)
{
    ct_mat_t raw = rows->Z;
    self->centre = ct_rows_centre(&rows->Z, rows, work);
    double magnified = 1;
    for (int j = 0; j < raw.cols; j++) {
        double level = ct_mat_norm(ct_mat_cols(raw, j, 1));
        double variation = ct_mat_norm(ct_mat_cols(rows->Z, j, 1));
        if (variation <= CT_ROUNDING_SHARE * level)
            ct_mat_fill(ct_mat_cols(rows->Z, j, 1), 0);
        else
            magnified = fmax(magnified, level / variation);
    }
    return magnified;
}

double *ct_column_scales(ct_mat_t Z, ct_work_t *work)
{
    double *scale = ct_work_doubles(work, Z.cols), least = 1;
    for (int j = 0; j < Z.cols; j++) {
        scale[j] = ct_mat_norm(ct_mat_cols(Z, j, 1));
        least = scale[j] > 0 ? fmin(least, scale[j]) : least;
    }
    for (int j = 0; j < Z.cols; j++)
        scale[j] = scale[j] > 0 ? scale[j] : least;
    return scale;
}

static ct_status_t factor_scaled(ct_lsq_t *lsq, ct_mat_t Z, const double *scale, double tolerance,
                                 ct_work_t *work)
{
    Z = ct_work_copy(work, Z);
    ct_mat_divide_cols(Z, scale);
    return ct_lsq_factor(lsq, Z, tolerance, work);
}

/* `theta` solves Z theta = Y. */
static void measure_errors(ct_identification_t *self, ct_rows_t rows, ct_mat_t theta, ct_mat_t Y,
                           ct_work_t work)
{
    ct_mat_t residuals = ct_work_copy(&work, Y);
    ct_mat_mul_add(residuals, -1, rows.Z, theta);
    double freedom = fmax((double)(rows.count - self->rank - rows.affine), 1);
    double caution = 1 + 2 / freedom; /* A few residuals can all be small by luck. */
    double ones = ct_mat_norm(rows.ones);
    for (int i = 0; i < Y.cols; i++) {
        double residual = hypot(ct_mat_norm(ct_mat_cols(residuals, i, 1)), sqrt(rows.leftover[i]));
        double terms = self->scale[i] + fabs(self->centre.data[i]) * ones;
        for (int j = 0; j < theta.rows; j++)
            terms +=
                fabs(CT_AT(theta, j, i)) * (self->scale[j] + fabs(self->centre.data[j]) * ones);
        double rounding = DBL_EPSILON / 4 * terms / sqrt((double)rows.count);
        double size = fmax(self->scale[i], ct_mat_norm(ct_mat_cols(Y, i, 1)));
        self->deviation[i] = fmax(caution * residual / sqrt(freedom), rounding);
        self->residual = fmax(self->residual, residual / size);
        self->misfit += log(self->deviation[i]) / Y.cols;
    }
}

int ct_scaled_rank(ct_mat_t Z, const double *scale, double tolerance, ct_work_t work)
{
    ct_lsq_t lsq;
    return factor_scaled(&lsq, Z, scale, tolerance, &work) == CT_OK ? lsq.rank : 0;
}

/* How many directions of u vary independently of the state, by more than the tolerance. */
static int input_rank(ct_mat_t Z, int inputs, const double *scale, double tolerance, ct_work_t work)
{
    return ct_scaled_rank(Z, scale, tolerance, work) -
           ct_scaled_rank(ct_mat_cols(Z, 0, Z.cols - inputs), scale, tolerance, work);
}

ct_status_t ct_rows_solve(ct_identification_t *self, ct_rows_t rows, ct_work_t *work)
{
    int n = rows.D.cols, size = rows.Z.cols;
    *self = (ct_identification_t){.AB = ct_work_mat(work, n, size),
                                  .c = ct_work_zeros(work, n, 1),
                                  .affine = rows.affine,
                                  .centre = ct_work_zeros(work, size, 1),
                                  .count = rows.count,
                                  .instruments = rows.weight != NULL};
    double tolerance = CT_RANK_TOLERANCE;
    if (rows.affine) {
        tolerance *= centre_regressors(self, &rows, work);
        self->c = ct_rows_centre(&rows.D, &rows, work);
    }
    self->scale = ct_column_scales(rows.Z, work);
    self->deviation = ct_work_doubles(work, n);
    ct_mat_t Z = rows.weight ? weigh(rows.Z, rows.weight, work) : rows.Z;
    CT_TRY(factor_scaled(&self->regressors, Z, self->scale, tolerance, work));
    self->rank = self->regressors.rank;
    self->missing_rank = size - self->rank;
    self->condition = self->regressors.condition;

    /* Short of rank, solve for x+ itself: a direction left out must decay, not stand still. */
    bool full = self->rank == size;
    ct_work_t rest = *work;
    ct_mat_t Y = ct_work_copy(&rest, rows.D), theta = ct_work_mat(&rest, size, n);
    if (!full)
        ct_mat_add_scaled(Y, 1, ct_mat_cols(rows.Z, 0, n));
    ct_mat_t weighted = weigh(Y, rows.weight, &rest);
    ct_lsq_solve(&self->regressors, theta, weighted, rest);
    ct_mat_divide_rows(theta, self->scale);
    measure_errors(self, rows, theta, Y, rest);

    self->input_rank =
        full ? rows.inputs : input_rank(Z, rows.inputs, self->scale, tolerance, rest);
    ct_mat_transpose(self->AB, theta);
    /* The plant takes the mean of z to the mean of x+. */
    ct_mat_apply_add(self->c.data, -1, self->AB, self->centre.data);
    if (!full)
        ct_mat_add_scaled(self->c, 1, ct_mat_rows(self->centre, 0, n));
    for (int i = 0; i < n && full; i++)
        CT_AT(self->AB, i, i) += 1;
    return ct_mat_is_finite(self->AB) && ct_mat_is_finite(self->c) ? CT_OK : CT_ERR_NUMERIC;
}

ct_mat_t ct_rows_residuals(const ct_identification_t *self, ct_rows_t rows, ct_work_t *work)
{
    ct_mat_t residuals = ct_work_copy(work, rows.D);
    ct_mat_add_scaled(residuals, 1, ct_mat_cols(rows.Z, 0, rows.D.cols));
    ct_mat_mult_add(residuals, -1, rows.Z, self->AB);
    ct_mat_mult_add(residuals, -1, rows.ones, self->c);
    return residuals;
}

void ct_rows_noise(const ct_identification_t *self, ct_mat_t noise, ct_rows_t rows, ct_work_t work)
{
    ct_mat_t residuals = ct_rows_residuals(self, rows, &work);
    double freedom = fmax((double)(rows.count - self->rank - rows.affine), 1);
    for (int i = 0; i < noise.rows; i++)
        noise.data[i] = hypot(ct_mat_norm(ct_mat_cols(residuals, i, 1)), sqrt(rows.leftover[i])) /
                        sqrt(freedom);
}

void ct_identification_draw_error(const ct_identification_t *self, ct_mat_t error, int draw,
                                  ct_work_t work)
{
    ct_mat_fill(error, 0);
    error = ct_mat_rows(error, 0, self->history.k);
    ct_mat_t noise = ct_work_mat(&work, self->regressors.factors.rows, error.rows);
    uint64_t key = ct_random_derive(0, draw);
    for (int i = 0; i < noise.rows * noise.cols; i++)
        noise.data[i] = sqrt(12) * (ct_random_uniform(key + (uint64_t)i) - 0.5);
    ct_mat_scale_cols(noise, self->deviation);
    /* The factor's rows take the instruments in order, so each filter has a block of them. */
    for (int k = 0; k < self->colour.rows; k++)
        for (int i = 0; i < noise.cols; i++)
            ct_mat_scale(ct_mat_block(noise, 1 + k * error.cols, i, error.cols, 1),
                         CT_AT(self->colour, k, i));
    ct_mat_t theta = ct_work_mat(&work, error.cols, error.rows);
    ct_lsq_solve(&self->regressors, theta, noise, work);
    ct_mat_divide_rows(theta, self->scale);
    ct_mat_transpose(error, theta);
}
