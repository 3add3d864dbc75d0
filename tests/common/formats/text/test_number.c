#include "expect.h"
#include "number.h"
#include "random.h"

#include <float.h>
#include <stdio.h>
#include <stdlib.h>

static double parsed(const char *text)
{
    double value = 0;
    return ct_number_parse(text, strlen(text), '.', &value) ? value : NAN;
}

Test(number, reads_every_spelling)
{
    cr_assert(parsed("1") == 1 && parsed("1.") == 1 && parsed(".5") == 0.5 && parsed("+2") == 2);
    cr_assert(parsed("1e-4") == 1e-4 && parsed("-1.5E+3") == -1500 && parsed("007") == 7);
    cr_assert(parsed("\u22120.2") == -0.2 && parsed("1e\u22123") == 1e-3);
    double value = 0;
    cr_assert(ct_number_parse("0,25", 4, ',', &value) && value == 0.25);
}

Test(number, refuses_the_rest_with_a_reason)
{
    const char *cases[][2] = {
        {"", "not a number"},     {".", "not a number"},    {"1.5abc", "not a number"},
        {"1e", "not a number"},   {"0x10", "not a number"}, {"--1", "not a number"},
        {"1,5", "decimal point"}, {"1/3", "expressions"},   {"NaN", "finite"},
        {"-.inf", "finite"},      {"1e999", "too large"},
    };
    for (int i = 0; i < CT_COUNT(cases); i++) {
        cr_assert(isnan(parsed(cases[i][0])), "%s", cases[i][0]);
        ASSERT_CONTAINS(ct_number_problem(cases[i][0], strlen(cases[i][0])), cases[i][1]);
    }
}

Test(number, reads_whole_numbers_exactly)
{
    uint64_t value = 0;
    cr_assert(ct_number_parse_whole("18446744073709551615", 20, &value) && value == UINT64_MAX);
    cr_assert(ct_number_parse_whole("1e6", 3, &value) && value == 1000000);
    cr_assert(!ct_number_parse_whole("18446744073709551616", 20, &value));
    cr_assert(!ct_number_parse_whole("1.9", 3, &value) && !ct_number_parse_whole("-1", 2, &value));
}

Test(number, prints_familiar_forms)
{
    const struct {
        double value;
        const char *text;
    } cases[] = {{0, "0"},
                 {-0.0, "-0"},
                 {0.1, "0.1"},
                 {-1500, "-1500"},
                 {1e-4, "0.0001"},
                 {1e-9, "1e-9"},
                 {1.5e300, "1.5e+300"},
                 {0x1p-1074, "5e-324"},
                 {-INFINITY, "-inf"},
                 {NAN, "nan"}};
    for (int i = 0; i < CT_COUNT(cases); i++) {
        char text[CT_NUMBER_SIZE];
        cr_assert_eq(ct_number_format(text, cases[i].value), strlen(cases[i].text));
        cr_assert_str_eq(text, cases[i].text);
    }
}

Test(number, prints_whole_numbers_as_printf_does)
{
    const int64_t values[] = {0, 9, 10, 99, 100, 101, 1000, 90807, -1, -100, INT64_MAX, INT64_MIN};
    for (int i = 0; i < CT_COUNT(values); i++) {
        char text[CT_NUMBER_SIZE], expected[CT_NUMBER_SIZE];
        size_t length = (size_t)sprintf(expected, "%lld", (long long)values[i]);
        cr_assert_eq(ct_number_format_whole(text, values[i]), length);
        cr_assert_str_eq(text, expected);
    }
}

static bool reads_back(double value)
{
    char text[CT_NUMBER_SIZE];
    ct_number_format(text, value);
    return strtod(text, NULL) == value && parsed(text) == value;
}

Test(number, prints_what_reads_back)
{
    for (int exponent = DBL_MIN_EXP - DBL_MANT_DIG; exponent < DBL_MAX_EXP; exponent++) {
        double power = ldexp(1, exponent);
        if (!reads_back(power) || !reads_back(nextafter(power, 0)))
            cr_assert_fail("2^%d", exponent);
    }
    for (uint64_t i = 0; i < 100000; i++) {
        uint64_t bits = ct_random_derive(1, i);
        double any = 0, usual = ct_random_normal(bits);
        memcpy(&any, &bits, sizeof any);
        if ((isfinite(any) && !reads_back(any)) || !reads_back(usual))
            cr_assert_fail("%a or %a", any, usual);
    }
    cr_assert(reads_back(DBL_MAX));
}

Test(number, prints_no_more_digits_than_were_typed)
{
    for (uint64_t i = 0; i < 10000; i++) {
        char typed[CT_NUMBER_SIZE], text[CT_NUMBER_SIZE];
        snprintf(typed, sizeof typed, "%.15g", 1 + 9 * ct_random_uniform(ct_random_derive(2, i)));
        ct_number_format(text, parsed(typed));
        if (strcmp(text, typed) != 0)
            cr_assert_fail("%s became %s", typed, text);
    }
}

Test(number, reads_long_decimals_as_strtod_does)
{
    /* About one in two thousand lands on a midpoint when it is first rounded to 64 bits. */
    for (uint64_t i = 0; i < 200000; i++) {
        char text[64];
        unsigned long long digits = ct_random_derive(7, i) >> (i % 13);
        int length = sprintf(text, "%llue%d", digits, (int)(i % 59) - 29);
        double value = 0;
        if (!ct_number_parse(text, (size_t)length, '.', &value) || value != strtod(text, NULL))
            cr_assert_fail("%s", text);
    }
}
