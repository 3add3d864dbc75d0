#include "state_size.h"

#include <string.h>

enum { TAG = 1, VERSION_FIELD = TAG + 1, INCARNATION_FIELD = TAG + 8 };

static int64_t varint_size(uint64_t value)
{
    int64_t size = 1;
    while (value >>= 7)
        size++;
    return size;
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

int64_t ct_state_size(const char *sender, const ct_estimate_t *estimate, int64_t sequence)
{
    int64_t row = estimate->q * (int64_t)sizeof(double);
    uint64_t zigzag_origin = estimate->origin == CT_NO_ORIGIN ? 1 : 2 * (uint64_t)estimate->origin;
    int64_t state = number_field((uint64_t)estimate->tick) + number_field(zigzag_origin) +
                    number_field((uint64_t)sequence) + delimited_field(estimate->q * row) +
                    delimited_field(estimate->p * row) + delimited_field(row);
    return VERSION_FIELD + delimited_field((int64_t)strlen(sender)) + INCARNATION_FIELD +
           delimited_field(state);
}
