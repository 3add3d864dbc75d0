#include "expect.h"
#include "options.h"
#include "random.h"
#include "state_size.h"
#include "wire.h"

static ct_wire_t *wire;

static void set_up(void)
{
    cr_assert(ct_wire_new(2, 1, &wire, NULL) == CT_OK);
}

static void tear_down(void)
{
    ct_wire_destroy(&wire);
}

TestSuite(wire, .init = set_up, .fini = tear_down);

static ct_message_t state_of(int q, int64_t tick, double *values)
{
    return (ct_message_t){
        .kind = CT_MESSAGE_STATE,
        .sender = "a1",
        .incarnation = 5,
        .state = {.estimate = {.tick = tick, .origin = 2, .q = q, .p = 1, .values = values},
                  .sequence = 1}};
}

static const char *send_through(ct_message_t message, ct_message_t *out)
{
    size_t size;
    const void *bytes = ct_wire_encode(wire, &message, &size);
    return ct_wire_decode(wire, bytes, size, out);
}

Test(wire, carries_a_state_bit_for_bit)
{
    double values[8] = {0.1, -0.0, 5e-324, 1.7e308, 1.0 / 3, -7, 1e-17, 2};
    ct_message_t out;
    cr_assert_null(send_through(state_of(2, 3, values), &out));
    cr_assert(out.kind == CT_MESSAGE_STATE && out.incarnation == 5);
    cr_assert(out.state.estimate.tick == 3 && out.state.estimate.origin == 2);
    cr_assert_arr_eq(out.state.estimate.values, values, sizeof values);
}

Test(wire, encodes_a_state_in_the_bytes_that_a_simulation_counts)
{
    static double values[CT_MAX_LEADER_STATES * (CT_MAX_LEADER_STATES + 2)];
    const int64_t ticks[] = {0, 1, 63, 64, 127, 128, 16383, 16384, INT64_C(1) << 40};
    for (int q = 1; q <= CT_MAX_LEADER_STATES; q++) {
        for (int i = 0; i < CT_COUNT(ticks); i++) {
            ct_message_t message = state_of(q, ticks[i], values);
            ct_state_t *state = &message.state;
            state->estimate.origin = q % 2 ? ticks[i] : CT_NO_ORIGIN;
            state->sequence = ticks[i] + 1;
            size_t size;
            cr_assert(ct_wire_encode(wire, &message, &size));
            ct_state_layout_t layout = ct_state_layout("a1", q, 1);
            cr_assert_eq(ct_state_size(layout, &state->estimate, state->sequence), (int64_t)size);
        }
    }
}

/* Spelled out from the schema, so that a change to the format cannot go unnoticed. */
Test(wire, reads_a_version_1_state)
{
#define ONE "\0\0\0\0\0\0\xf0\x3f"
#define TWO "\0\0\0\0\0\0\0\x40"
    const char bytes[] = "\x08\x01\x12\x02"
                         "a1\x19\x09\0\0\0\0\0\0\0\x22\x4c\x08\x07\x10\x0c\x18\x01"
                         "\x22\x20" ONE TWO ONE ONE "\x2a\x10" ONE ONE "\x32\x10" ONE TWO;
    ct_message_t out;
    cr_assert_null(ct_wire_decode(wire, bytes, sizeof bytes - 1, &out));
    cr_assert_str_eq(out.sender, "a1");
    cr_assert(out.incarnation == 9 && out.state.estimate.tick == 7 &&
              out.state.estimate.origin == 6);
    ASSERT_MAT_NEAR(ct_estimate_E(&out.state.estimate), MAT(2, 2, 1, 1, 2, 1), 0);
    ASSERT_MAT_NEAR(ct_estimate_zeta(&out.state.estimate), MAT(2, 1, 1, 2), 0);
}

Test(wire, names_what_is_wrong_with_a_state_and_who_sent_it)
{
    ct_message_t out;
    ASSERT_CONTAINS(send_through(state_of(3, 3, (double[15]){0}), &out), "wrong size");
    ASSERT_CONTAINS(send_through(state_of(2, 3, (double[8]){[7] = NAN}), &out), "not finite");
    ASSERT_CONTAINS(send_through(state_of(2, 3, (double[8]){INFINITY}), &out), "not finite");
    ASSERT_CONTAINS(send_through(state_of(2, -1, (double[8]){0}), &out), "out of range");
    ASSERT_CONTAINS(send_through(state_of(2, INT64_MAX, (double[8]){0}), &out), "out of range");
    ASSERT_CONTAINS(send_through(state_of(2, 1, (double[8]){0}), &out), "out of range");
    cr_assert_str_eq(out.sender, "a1");
    ASSERT_CONTAINS(ct_wire_decode(wire, "\x08\x02", 2, &out), "another version");
}

Test(wire, carries_outputs_in_a_status_and_refuses_those_that_cannot_be_indexed)
{
    double values[] = {1, 2, NAN, 0, 5, 6};
    ct_message_t status = {.kind = CT_MESSAGE_STATUS,
                           .sender = "a1",
                           .incarnation = 5,
                           .status = "{}",
                           .outputs = {.tick = 9, .count = 3, .p = 2, .values = values}},
                 out;
    cr_assert_null(send_through(status, &out));
    cr_assert(out.outputs.tick == 9 && out.outputs.count == 3 && out.outputs.p == 2);
    cr_assert_arr_eq(out.outputs.values, values, sizeof values);
    status.outputs.tick = -1;
    ASSERT_CONTAINS(send_through(status, &out), "malformed");
    status.outputs.tick = INT64_MAX;
    ASSERT_CONTAINS(send_through(status, &out), "malformed");
}

Test(wire, lets_nothing_unsound_through_when_bytes_are_flipped_or_cut)
{
    ct_message_t message = state_of(2, 3, (double[8]){1, 1, 1, 1, 1, 1, 1, 1}), out;
    size_t size;
    const void *encoded = ct_wire_encode(wire, &message, &size);
    unsigned char bytes[200];
    int refused = 0;
    for (uint64_t trial = 0; trial < 20000; trial++) {
        uint64_t key = ct_random_derive(1, trial);
        memcpy(bytes, encoded, size);
        bytes[key % size] = (unsigned char)(key >> 32);
        if (ct_wire_decode(wire, bytes, trial % 4 ? size : (key >> 16) % size, &out))
            refused++;
        else if (out.kind == CT_MESSAGE_STATE)
            cr_assert(ct_estimate_is_finite(&out.state.estimate) && out.state.estimate.tick >= 0);
    }
    cr_assert(refused > 5000);
}
