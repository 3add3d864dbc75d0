/* protobuf-c is the truth that the shortcut is held to. */
#include "expect.h"
#include "link.pb-c.h"
#include "state_packing.h"

enum { MAX_VALUES = CT_MAX_LEADER_STATES * (CT_MAX_LEADER_STATES + 2), MAX_BYTES = 1 << 16 };

static double values[MAX_VALUES], room[MAX_VALUES];

static ct_message_t state_of(int q, int64_t tick, int64_t origin)
{
    for (int i = 0; i < MAX_VALUES; i++)
        values[i] = 1.0 / (i + 3);
    ct_estimate_t estimate = {.tick = tick, .origin = origin, .q = q, .p = 1, .values = values};
    return (ct_message_t){.kind = CT_MESSAGE_STATE,
                          .sender = "a1",
                          .incarnation = 0x0102030405060708,
                          .state = {estimate, .sequence = tick}};
}

static size_t pack_with_library(uint8_t *bytes, const ct_message_t *message)
{
    const ct_estimate_t *estimate = &message->state.estimate;
    Cotrack__State state = COTRACK__STATE__INIT;
    state.tick = estimate->tick;
    state.origin = estimate->origin;
    state.sequence = message->state.sequence;
    state.n_zeta = state.n_f = (size_t)estimate->q;
    state.n_e = state.n_zeta * state.n_zeta;
    state.e = ct_estimate_E(estimate).data;
    state.f = ct_estimate_F(estimate).data;
    state.zeta = ct_estimate_zeta(estimate).data;
    Cotrack__Envelope envelope = COTRACK__ENVELOPE__INIT;
    envelope.version = 1;
    envelope.sender = (char *)message->sender;
    envelope.incarnation = message->incarnation;
    envelope.body_case = COTRACK__ENVELOPE__BODY_STATE;
    envelope.state = &state;
    return cotrack__envelope__pack(&envelope, bytes);
}

/* Whether the shortcut reads the bytes. If it does, the library must read the same. */
static bool is_read(const uint8_t *bytes, size_t size, int q)
{
    char sender[CT_MAX_NAME + 1];
    ct_message_t out;
    uint8_t *exact = memcpy(malloc(size + !size), bytes, size); /* An overrun is then caught. */
    bool read =
        ct_state_unpack(exact, size, sender, (ct_estimate_t){.q = q, .p = 1, .values = room}, &out);
    free(exact);
    if (!read)
        return false;
    static uint8_t ours[MAX_BYTES], theirs[MAX_BYTES];
    Cotrack__Envelope *in = cotrack__envelope__unpack(NULL, size, bytes);
    size_t repacked = pack_with_library(ours, &out);
    if (!in || cotrack__envelope__pack(in, theirs) != repacked ||
        memcmp(ours, theirs, repacked) != 0)
        cr_assert_fail("the library reads these %zu bytes differently", size);
    cotrack__envelope__free_unpacked(in, NULL);
    return true;
}

Test(state_packing, writes_the_bytes_of_the_library_and_reads_them_back)
{
    static uint8_t ours[MAX_BYTES], theirs[MAX_BYTES];
    const int64_t ticks[] = {0, 1, 63, 64, 127, 128, 16383, 16384, INT64_C(1) << 60, -2, INT64_MIN};
    for (int q = 1; q <= CT_MAX_LEADER_STATES; q++) {
        for (int i = 0; i < CT_COUNT(ticks); i++) {
            ct_message_t message = state_of(q, ticks[i], q % 2 ? ticks[i] : CT_NO_ORIGIN);
            size_t size = ct_state_pack(ours, sizeof ours, &message);
            cr_assert_eq(size, pack_with_library(theirs, &message));
            cr_assert_arr_eq(ours, theirs, size);
            cr_assert_eq(is_read(ours, size, q), ticks[i] >= 0);
        }
    }
}

Test(state_packing, writes_nothing_that_does_not_fit)
{
    uint8_t bytes[MAX_BYTES];
    ct_message_t message = state_of(2, 300, 200);
    cr_assert_eq(ct_state_pack(bytes, pack_with_library(bytes, &message) - 1, &message), 0);
}

Test(state_packing, reads_a_damaged_state_as_the_library_does_or_not_at_all)
{
    uint8_t bytes[MAX_BYTES] = {0};
    ct_message_t message = state_of(2, 300, 200);
    size_t size = pack_with_library(bytes, &message);
    cr_assert_not(is_read(bytes, size, 3));
    cr_assert_not(is_read(bytes, size + 1, 2));
    for (size_t at = 0; at < size; at++) {
        cr_assert_not(is_read(bytes, at, 2));
        for (int i = 0; i < 256; i++, bytes[at]++)
            is_read(bytes, size, 2);
    }
}
