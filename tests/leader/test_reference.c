#include "expect.h"
#include "reference.h"
#include "scratch.h"

Test(reference, follows_a_ramp_through_its_changes)
{
    const ct_change_t changes[] = {{.at = 10, .F = MAT(1, 2, -3, 0)},
                                   {.at = 20, .E = MAT(2, 2, 1, 0, 0, 1), .v = MAT(2, 1, 7, 1)}};
    ct_leader_spec_t spec = {MAT(2, 2, 1, 1, 0, 1), MAT(1, 2, -1, 0), MAT(2, 1, 5, 2), changes, 2};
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

Test(reference, stops_short_of_overflow)
{
    ct_leader_spec_t spec = {.E = MAT(1, 1, 1e200), .F = MAT(1, 1, 1), .v0 = MAT(1, 1, 1)};
    ct_reference_t reference;
    cr_assert(ct_reference_start(&reference, &spec, scratch_arena()));
    cr_assert(ct_reference_step(&reference));
    cr_assert_not(ct_reference_step(&reference));
    cr_assert(ct_estimate_is_finite(&reference.now));
}
