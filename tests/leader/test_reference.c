#include "expect.h"
#include "reference.h"
#include "scratch.h"

Test(reference, follows_a_ramp_through_its_changes)
{
    const ct_change_t changes[] = {{.at = 10, .F = MAT(1, 2, -3, 0)},
                                   {.at = 20, .E = MAT(2, 2, 1, 0, 0, 1), .v = MAT(2, 1, 7, 1)}};
    ct_leader_spec_t spec = {MAT(2, 2, 1, 1, 0, 1), MAT(1, 2, -1, 0), MAT(2, 1, 5, 2), changes,
                             .change_count = 2};
    ct_reference_t reference;
    cr_assert(ct_reference_start(&reference, &spec, scratch_arena()));
    for (int t = 0; t < 30; t++) {
        double yd;
        ct_reference_output(&reference, &yd);
        ASSERT_NEAR(yd, t < 10 ? 5 + 2 * t : t < 20 ? 3 * (5 + 2 * t) : 21, 0);
        cr_assert(reference.now.tick == t && reference.now.origin == t);
        cr_assert(ct_reference_step(&reference));
    }
}

Test(reference, jumps_through_its_changes)
{
    const ct_change_t changes[] = {{.at = 1000000, .v = MAT(2, 1, 0, 3)},
                                   {.at = 50000000, .E = MAT(2, 2, 1, -1, 0, 1)},
                                   {.at = 86400000, .F = MAT(1, 2, -2, 0)},
                                   {.at = 86400001, .v = MAT(2, 1, 0, 0)}};
    ct_leader_spec_t spec = {MAT(2, 2, 1, 1, 0, 1), MAT(1, 2, -1, 0), MAT(2, 1, 5, 2), changes,
                             .change_count = 4};
    ct_reference_t reference;
    double yd;
    cr_assert(ct_reference_start(&reference, &spec, scratch_arena()));
    cr_assert(ct_reference_run_to(&reference, 86400000));
    ct_reference_output(&reference, &yd);
    ASSERT_NEAR(yd, 2 * 3 * (49000000.0 - 36400000), 0);
    cr_assert(reference.now.tick == 86400000 && reference.now.origin == 86400000);
}

/* v1(t + 1) = 2 cos(w) v1(t) - v1(t - 1) is cos(wt). Its eigenvalues are close together, and
 * squaring in plain doubles is wrong in the fourth digit. */
Test(reference, keeps_the_phase_of_a_slow_sinusoid_for_a_day)
{
    const double c = 0.9999995, w = 2 * asin(sqrt((1 - c) / 2));
    ct_leader_spec_t spec = {
        .E = MAT(2, 2, 2 * c, -1, 1, 0), .F = MAT(1, 2, -1, 0), .v0 = MAT(2, 1, 1, c)};
    ct_reference_t reference;
    cr_assert(ct_reference_start(&reference, &spec, scratch_arena()));
    cr_assert(ct_reference_run_to(&reference, 86400000));
    ASSERT_NEAR(ct_estimate_zeta(&reference.now).data[0], cos(w * 86400000), 1e-10);
}

Test(reference, overflows_in_a_jump_only_if_the_growing_mode_is_excited)
{
    for (int excited = 0; excited <= 1; excited++) {
        ct_leader_spec_t spec = {
            .E = MAT(2, 2, 2, 0, 0, 1), .F = MAT(1, 2, 1, 1), .v0 = MAT(2, 1, excited, 1)};
        ct_reference_t reference;
        cr_assert(ct_reference_start(&reference, &spec, scratch_arena()));
        cr_assert(ct_reference_run_to(&reference, 1000000) == !excited);
        cr_assert(ct_estimate_is_finite(&reference.now));
    }
}

Test(reference, stops_short_of_overflow)
{
    ct_leader_spec_t spec = {.E = MAT(1, 1, 1e200), .F = MAT(1, 1, 1), .v0 = MAT(1, 1, 1)};
    ct_reference_t reference;
    cr_assert(ct_reference_start(&reference, &spec, scratch_arena()));
    cr_assert(ct_reference_step(&reference));
    cr_assert_not(ct_reference_step(&reference));
    cr_assert(ct_estimate_is_finite(&reference.now));
}
