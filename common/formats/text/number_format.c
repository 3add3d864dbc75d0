/* The shortest decimal that rounds to a double, by Raffaello Giulietti's Schubfach method. A trace
 * is mostly numbers, and trying printf at rising precisions would cost more than the tick. */
#include "number.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

typedef struct {
    uint64_t high, low;
} wide_t;

enum {
    MIN_POWER = -292, /* The powers of ten that bring any double to 17 digits. */
    MAX_POWER = 324,
    LIMBS = 40, /* Of 32 bits: holds 10^324, and leaves 128 bits of 2^1279 / 10^292. */
};

/* The leading 128 bits of each power, rounded up. */
static wide_t powers[MAX_POWER - MIN_POWER + 1];
static pthread_once_t powers_once = PTHREAD_ONCE_INIT;

static wide_t multiply(uint64_t a, uint64_t b)
{
#ifdef __SIZEOF_INT128__
    __extension__ unsigned __int128 product = (unsigned __int128)a * b;
    return (wide_t){(uint64_t)(product >> 64), (uint64_t)product};
#else
    uint64_t a0 = (uint32_t)a, a1 = a >> 32, b0 = (uint32_t)b, b1 = b >> 32;
    uint64_t first = a1 * b0 + (a0 * b0 >> 32), second = a0 * b1 + (uint32_t)first;
    return (wide_t){a1 * b1 + (first >> 32) + (second >> 32), a * b};
#endif
}

static wide_t add(wide_t a, uint64_t b)
{
    return (wide_t){a.high + (a.low + b < b), a.low + b};
}

static wide_t leading_bits(const uint32_t limbs[LIMBS])
{
    int top = LIMBS - 1;
    while (limbs[top] == 0)
        top--;
    int spare = __builtin_clz(limbs[top]);
    uint64_t words[4];
    for (int i = 0; i < 4; i++)
        words[i] = ((uint64_t)limbs[top - i] << 32 | limbs[top - i - 1]) << spare >> 32;
    return (wide_t){words[0] << 32 | words[1], words[2] << 32 | words[3]};
}

static void fill_powers(void)
{
    uint32_t up[LIMBS] = {[4] = 1}, down[LIMBS] = {[LIMBS - 1] = 1U << 31};
    for (int k = 0; k <= MAX_POWER; k++) {
        bool exact = k <= 55; /* 5^55 < 2^128 */
        powers[k - MIN_POWER] = add(leading_bits(up), !exact);
        uint64_t carry = 0;
        for (int i = 0; i < LIMBS; i++, carry >>= 32)
            up[i] = (uint32_t)(carry += (uint64_t)up[i] * 10);
    }
    for (int k = -1; k >= MIN_POWER; k--) {
        uint64_t rest = 0;
        for (int i = LIMBS - 1; i >= 0; i--, rest %= 10) {
            rest = rest << 32 | down[i];
            down[i] = (uint32_t)(rest / 10);
        }
        powers[k - MIN_POWER] = add(leading_bits(down), 1);
    }
}

/* power * x / 2^128, with its last bit set if a fraction was dropped. */
static uint64_t scale_to_odd(wide_t power, uint64_t x)
{
    wide_t product = add(multiply(power.high, x), multiply(power.low, x).high);
    return product.high | (product.low > 1);
}

typedef struct {
    uint64_t digits;
    int exponent;
} decimal_t;

/* For a finite value above zero. */
static decimal_t shortest(double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    uint64_t fraction = bits & ((1ULL << 52) - 1);
    int biased = (int)(bits >> 52);
    uint64_t c = biased ? fraction | 1ULL << 52 : fraction; /* value = c 2^q */
    int q = (biased ? biased : 1) - 1075;
    bool narrow_below = fraction == 0 && biased > 1;

    /* 10^k is the largest power of ten within the width of the interval that rounds to the value.
     * The constants are log10(2), log10(4/3) and log2(10), in fixed point. */
    int k = (q * 1262611 - (narrow_below ? 524031 : 0)) >> 22;
    int shift = q + ((-k * 1741647) >> 19) + 1;
    wide_t power = powers[-k - MIN_POWER];

    /* The interval and the value, in quarters of 10^k. An odd c does not own the ends. */
    uint64_t low = scale_to_odd(power, (4 * c - 2 + narrow_below) << shift) + (c & 1);
    uint64_t middle = scale_to_odd(power, 4 * c << shift);
    uint64_t high = scale_to_odd(power, (4 * c + 2) << shift) - (c & 1);

    uint64_t units = middle / 4, tens = units / 10;
    bool below = low <= 40 * tens, above = 40 * tens + 40 <= high;
    if (tens > 0 && below != above)
        return (decimal_t){tens + above, k + 1};
    below = low <= 4 * units;
    above = 4 * units + 4 <= high;
    if (below == above) /* Both will do: take the nearer, or the even one. */
        above = middle % 4 > 2 || (middle % 4 == 2 && units % 2 == 1);
    return (decimal_t){units + above, k};
}

/* Writes a number's digits so that they end at `end`, and returns their start. */
static char *put_backwards(char *end, uint64_t number)
{
    static const char pairs[] = "00010203040506070809101112131415161718192021222324"
                                "25262728293031323334353637383940414243444546474849"
                                "50515253545556575859606162636465666768697071727374"
                                "75767778798081828384858687888990919293949596979899";
    for (; number >= 100; number /= 100)
        end = memcpy(end - 2, &pairs[2 * (number % 100)], 2);
    do
        *--end = (char)('0' + number % 10);
    while ((number /= 10) > 0);
    return end;
}

static char *put_zeros(char *out, int count)
{
    return (char *)memset(out, '0', (size_t)count) + count;
}

static char *put_whole(char *out, int64_t value)
{
    char buffer[24], *end = buffer + sizeof buffer;
    char *start = put_backwards(end, value < 0 ? -(uint64_t)value : (uint64_t)value);
    if (value < 0)
        *--start = '-';
    return mempcpy(out, start, (size_t)(end - start));
}

/* Writes the digits with `whole` of them before the point, padding either side with zeros. */
static char *put_fixed(char *out, const char *digits, int count, int whole)
{
    if (whole >= count)
        return put_zeros(mempcpy(out, digits, (size_t)count), whole - count);
    if (whole <= 0)
        return mempcpy(put_zeros(stpcpy(out, "0."), -whole), digits, (size_t)count);
    out = mempcpy(out, digits, (size_t)whole);
    *out++ = '.';
    return mempcpy(out, digits + whole, (size_t)(count - whole));
}

static char *put_decimal(char *out, decimal_t number)
{
    for (; number.digits % 10 == 0; number.digits /= 10)
        number.exponent++;
    char buffer[24], *end = buffer + sizeof buffer;
    const char *digits = put_backwards(end, number.digits);
    int count = (int)(end - digits), exponent = number.exponent + count - 1;
    if (exponent >= -4 && exponent < 16)
        return put_fixed(out, digits, count, exponent + 1);
    out = put_fixed(out, digits, count, 1);
    return put_whole(stpcpy(out, exponent < 0 ? "e" : "e+"), exponent);
}

size_t ct_number_format(char out[CT_NUMBER_SIZE], double value)
{
    char *end = out;
    if (signbit(value) && !isnan(value))
        *end++ = '-';
    if (value == 0 || !isfinite(value)) {
        end = stpcpy(end, value == 0 ? "0" : isnan(value) ? "nan" : "inf");
    } else {
        pthread_once(&powers_once, fill_powers);
        end = put_decimal(end, shortest(fabs(value)));
        *end = '\0';
    }
    return (size_t)(end - out);
}

size_t ct_number_format_whole(char out[CT_NUMBER_SIZE], int64_t value)
{
    char *end = put_whole(out, value);
    *end = '\0';
    return (size_t)(end - out);
}
