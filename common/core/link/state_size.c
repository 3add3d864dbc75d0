#include "state_size.h"

#include <string.h>

enum { TAG = 1, VERSION_FIELD = TAG + 1, INCARNATION_FIELD = TAG + 8 };

static int64_t varint_size(uint64_t value)
{
    return (64 - __builtin_clzll(value | 1) + 6) / 7; /* Seven bits to a byte. */
}

/* Protobuf leaves out a number that is 0. */
static int64_t number_field(uint64_t value)
{
    return value ? TAG + varint_size(value) : 0;
}

static int64_t delimited_field(int64_t length)
{
    return TAG + varint_size((uint64_t)length) + length;
}

ct_state_layout_t ct_state_layout(const char *sender, int q, int p)
{
    int64_t row = q * (int64_t)sizeof(double);
    return (ct_state_layout_t){
        .header = VERSION_FIELD + delimited_field((int64_t)strlen(sender)) + INCARNATION_FIELD,
        .matrices = delimited_field(q * row) + delimited_field(p * row) + delimited_field(row)};
}

int64_t ct_state_size(ct_state_layout_t layout, const ct_estimate_t *estimate, int64_t sequence)
{
    uint64_t zigzag_origin = estimate->origin == CT_NO_ORIGIN ? 1 : 2 * (uint64_t)estimate->origin;
    int64_t numbers = number_field((uint64_t)estimate->tick) + number_field(zigzag_origin) +
                      number_field((uint64_t)sequence);
    return layout.header + delimited_field(numbers + layout.matrices);
}
