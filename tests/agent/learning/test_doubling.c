#include "doubling.h"
#include "linalg.h"
#include "rig.h"

Test(doubling, agrees_with_the_schur_methods)
{
    for (int seed = 0; seed < 300; seed++) {
        int n = 1 + seed % 30;
        rig_t *rig = rig_random(n, 1, 0.99, seed);
        ct_work_t work = ct_work_new(&rig->arena, ct_work_size(n));
        ASSERT_NEAR(ct_doubling_radius(rig->A, work), 0.99, 1e-9);
        ct_mat_t P = rig_normal(rig, n, n), expected = rig_normal(rig, n, n);
        cr_assert_eq(ct_doubling_lyapunov(P, rig->A, rig->task.Q, 1e-14, work), CT_OK);
        cr_assert_eq(ct_mat_lyapunov(expected, rig->A, rig->task.Q, work), CT_OK);
        ASSERT_MAT_NEAR(P, expected, 1e-11 * ct_mat_norm(P));
        ct_mat_scale(rig->A, 1.02);
        cr_assert_eq(ct_doubling_lyapunov(P, rig->A, rig->task.Q, 1e-14, work), CT_ERR_NUMERIC);
        rig_destroy(rig);
    }
}

Test(doubling, the_radius_is_not_fooled_by_structure)
{
    ct_arena_t arena = {0};
    ct_work_t work = ct_work_new(&arena, ct_work_size(4));
    ct_mat_t cycle = MAT(4, 4, 0, 1, 0, 0, 0, 0, 1, 0, 1, 0, 0, 0, 0, 0, 0, 0.5);
    ct_mat_t twins = MAT(4, 4, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0.6, 0.7, 0, 0, -0.7, 0.6);
    ASSERT_NEAR(ct_doubling_radius(cycle, work), 1, 1e-9);
    ASSERT_NEAR(ct_doubling_radius(twins, work), 1, 1e-9);
    ASSERT_NEAR(ct_doubling_radius(MAT(3, 3, 1, 1, 0, 0, 1, 0, 0, 0, -0.9), work), 1, 1e-9);
    ASSERT_NEAR(ct_doubling_radius(MAT(3, 3, 0, 1, 0, 0, 0, 1, 0, 0, 0), work), 0, 0);
    cr_assert(isnan(ct_doubling_radius(MAT(3, 3, NAN), work)));
    ct_arena_release(&arena);
}
