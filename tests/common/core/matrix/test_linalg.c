#include "expect.h"
#include "least_squares.h"
#include "linalg.h"
#include "random.h"

static ct_arena_t arena;
static ct_work_t work;

static void set_up(void)
{
    work = ct_work_new(&arena, ct_work_size(4));
}

static void tear_down(void)
{
    ct_arena_release(&arena);
}

TestSuite(linalg, .init = set_up, .fini = tear_down);

Test(linalg, solves_and_refuses_what_has_no_solution)
{
    ct_mat_t x = MAT(2, 1, 0), b = MAT(2, 1, 4, 7);
    cr_assert_eq(ct_mat_solve(x, MAT(2, 2, 0, 2, 1, 3), b, work), CT_OK);
    ASSERT_MAT_NEAR(x, MAT(2, 1, 1, 2), 1e-15);
    cr_assert_eq(ct_mat_solve(x, MAT(2, 2, 1, 2, 2, 4), b, work), CT_ERR_NUMERIC);
    cr_assert_eq(ct_mat_solve(x, MAT(2, 2, 1, 0, 0, NAN), b, work), CT_ERR_NUMERIC);
}

Test(linalg, finds_eigenvalues_and_singular_values)
{
    ct_mat_t values = MAT(2, 1, 0);
    cr_assert_eq(ct_mat_symmetric_eigenvalues(values.data, MAT(2, 2, 2, 1, 1, 2), work), CT_OK);
    ASSERT_MAT_NEAR(values, MAT(2, 1, 1, 3), 1e-15);
    cr_assert_eq(ct_mat_singular_values(values.data, MAT(2, 3, 0, 3, 4, 2, 0, 0), work), CT_OK);
    ASSERT_MAT_NEAR(values, MAT(2, 1, 5, 2), 1e-14);
    ASSERT_NEAR(ct_mat_spectral_radius(MAT(2, 2, 3, 4, -4, 3), work), 5, 1e-14);
    cr_assert(isnan(ct_mat_spectral_radius(MAT(1, 1, INFINITY), work)));
}

Test(linalg, definiteness_ignores_units)
{
    cr_assert(ct_mat_is_definite(MAT(2, 2, 1e12, 0.5, 0.5, 1e-12), 1e-9, work));
    cr_assert_not(ct_mat_is_definite(MAT(2, 2, 1e12, 1, 1, 1e-12), 1e-9, work));
}

Test(linalg, lyapunov_solutions_satisfy_their_equation)
{
    for (int n = 1; n <= 40; n += 3) {
        ct_mat_t A = ct_mat_new(&arena, n, n), W = ct_mat_new(&arena, n, n);
        ct_mat_t P = ct_mat_new(&arena, n, n);
        for (int i = 0; i < n * n; i++)
            A.data[i] = 0.6 * ct_random_normal(ct_random_derive(n, i)) / sqrt(n);
        ct_mat_identity(W);
        work = ct_work_new(&arena, ct_work_size(n));
        cr_assert_eq(ct_mat_lyapunov(P, A, W, work), CT_OK);
        ct_mat_tmul_add(W, 1, A, ct_work_mul(&work, P, A));
        ASSERT_MAT_NEAR(P, W, 1e-13 * ct_mat_norm(P));
    }
}

static ct_mat_t random_matrix(int rows, int cols, int seed)
{
    ct_mat_t A = ct_mat_new(&arena, rows, cols);
    for (int i = 0; i < rows * cols; i++)
        A.data[i] = ct_random_normal(ct_random_derive(seed, i));
    return A;
}

/* A triangular matrix with that radius and that much above its diagonal, seen in a mirror. */
static ct_mat_t matrix_of_radius(int n, double radius, double coupling, int seed)
{
    ct_mat_t T = random_matrix(n, n, seed), v = random_matrix(n, 1, seed + 1);
    for (int j = 0; j < n; j++)
        for (int i = 0; i < n; i++)
            CT_AT(T, i, j) *= i < j ? coupling / n : 0;
    for (int i = 0; i < n; i++)
        CT_AT(T, i, i) = radius * cos(i) * (seed % 2 ? -1 : 1);
    ct_mat_t mirror = ct_mat_new(&arena, n, n), A = ct_mat_new(&arena, n, n);
    ct_mat_identity(mirror);
    ct_mat_mult_add(mirror, -2 / pow(ct_mat_norm(v), 2), v, v);
    ct_work_t rest = work;
    ct_mat_mul(A, mirror, ct_work_mul(&rest, T, mirror));
    return A;
}

Test(linalg, tells_a_stable_matrix_however_near_the_circle)
{
    const double radii[] = {0.1, 0.9, 0.999, 1 - 1e-7, 1 + 1e-7, 1.001, 1.1, 1e3};
    work = ct_work_new(&arena, ct_work_size(20));
    for (int n = 1; n <= 20; n++)
        for (int i = 0; i < CT_COUNT(radii); i++)
            for (int coupling = 0; coupling <= 2; coupling++)
                cr_assert_eq(ct_mat_is_stable(matrix_of_radius(n, radii[i], coupling, n + i), work),
                             radii[i] < 1, "order %d, radius %.8g", n, radii[i]);
}

Test(linalg, stability_is_not_judged_by_a_transient_or_a_trace_of_zero)
{
    cr_assert(ct_mat_is_stable(MAT(2, 2, 0.99, 50, 0, 0.99), work));
    cr_assert(ct_mat_is_stable(MAT(2, 2, 0.5, 1e200, 0, 0.5), work));
    cr_assert_not(ct_mat_is_stable(MAT(3, 3, 0, 1, 0, 0, 0, 1, 1.001, 0, 0), work));
    cr_assert_not(ct_mat_is_stable(MAT(2, 2, 1, 0, 0, 0), work));
    cr_assert_not(ct_mat_is_stable(MAT(2, 2, 0, NAN, 0, 0), work));
}

/* A = LR has a known rank, and x = R'w lies in its row space, so x is the solution of least norm.
 */
Test(linalg, least_squares_recovers_a_known_solution_at_any_shape_and_rank)
{
    for (int rows = 1; rows <= 25; rows += 3)
        for (int cols = 1; cols <= 25; cols += 3)
            for (int rank = 1; rank <= rows && rank <= cols; rank += 3) {
                work = ct_work_new(&arena, 2 * ct_work_size(25));
                ct_mat_t R = random_matrix(rank, cols, 1), found = ct_work_mat(&work, cols, 2);
                ct_mat_t A = ct_work_mul(&work, random_matrix(rows, rank, 2), R);
                ct_mat_t x = ct_work_tmul(&work, R, random_matrix(rank, 2, 3));
                ct_mat_t b = ct_work_mul(&work, A, x);
                ct_lsq_t lsq;
                cr_assert_eq(ct_lsq_factor(&lsq, A, 1e-12, &work), CT_OK);
                cr_assert_eq(lsq.rank, rank);
                ct_lsq_solve(&lsq, found, b, work);
                ASSERT_MAT_NEAR(found, x, 1e-14 * lsq.condition * ct_mat_norm(x));
            }
}

Test(linalg, least_squares_takes_the_least_norm_when_short_of_rank)
{
    ct_lsq_t lsq;
    ct_mat_t A = MAT(3, 2, 3, 4, 3, 4, 0, 0), x = MAT(2, 1, 0), N = MAT(2, 1, 0);
    cr_assert_eq(ct_lsq_factor(&lsq, A, 1e-12, &work), CT_OK);
    cr_assert_eq(lsq.rank, 1);
    ct_lsq_solve(&lsq, x, MAT(3, 1, 20, 30, 7), work);
    ASSERT_MAT_NEAR(x, MAT(2, 1, 3, 4), 1e-14);
    ct_lsq_null_space(&lsq, N, work);
    ASSERT_NEAR(3 * N.data[0] + 4 * N.data[1], 0, 1e-14);
    ASSERT_NEAR(ct_mat_norm(N), 1, 1e-14);
}
