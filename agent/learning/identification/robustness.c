#include "robustness.h"

#include "linalg.h"

ct_mat_t ct_closed_loop(ct_mat_t AB, ct_mat_t K, ct_work_t *work)
{
    ct_mat_t loop = ct_work_copy(work, ct_mat_cols(AB, 0, K.cols));
    ct_mat_mul_add(loop, -1, ct_mat_cols(AB, K.cols, K.rows), K);
    return loop;
}

bool ct_stabilizes(ct_mat_t K, ct_mat_t AB, ct_mat_t error, ct_work_t work)
{
    ct_mat_t other = ct_work_copy(&work, AB);
    ct_mat_add_scaled(other, 1, error);
    ct_mat_t loop = ct_closed_loop(other, K, &work);
    return ct_mat_is_stable(loop, work);
}

int ct_plants_drawn(const ct_fit_t *fit)
{
    return 2 * ct_fit_draws(fit);
}

void ct_draw_plant_error(ct_mat_t error, const ct_fit_t *fit, int k, double factor)
{
    ct_mat_copy(error, ct_fit_draw(fit, k / 2));
    ct_mat_scale(error, k % 2 ? -factor : factor);
}

double ct_share_stabilized(ct_mat_t K, const ct_fit_t *fit, double factor, ct_work_t work)
{
    ct_mat_t error = ct_work_mat(&work, fit->AB.rows, fit->AB.cols);
    int stabilized = 0;
    for (int k = 0; k < ct_plants_drawn(fit); k++) {
        ct_draw_plant_error(error, fit, k, factor);
        stabilized += ct_stabilizes(K, fit->AB, error, work);
    }
    return (double)stabilized / ct_plants_drawn(fit);
}
