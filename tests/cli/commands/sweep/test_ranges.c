#include "sweep_file.h"

/* The values that `--vary KEY=LIST` runs, with a bar after each. */
static const char *values_of(const char *key, const char *list)
{
    SWEEP(0, "--set", "ticks=40", "--vary", TEXT("%s=%s", key, list));
    csv_t csv = SWEEP_CSV;
    const char *values = "";
    for (int row = 0; row < csv.rows; row += 3)
        values = TEXT("%s%s|", values, csv_cell(csv, row, key));
    return values;
}

Test(ranges, have_the_values_that_decimal_arithmetic_gives)
{
    const char *cases[][2] = {
        {"0:0.1:0.9", "0|0.1|0.2|0.3|0.4|0.5|0.6|0.7|0.8|0.9|"},
        {"1:5", "1|2|3|4|5|"},
        {"0.5:3", "0.5|1.5|2.5|"},
        {"3:3", "3|"},
        {"0.3:-0.1:-0.2", "0.3|0.2|0.1|0|-0.1|-0.2|"},
        {"0:0.1:0.3", "0|0.1|0.2|0.3|"}, /* In binary, 0.3 / 0.1 is less than 3. */
        {"0:0.1:0.2999999", "0|0.1|0.2|"},
        {"0:0.4:1", "0|0.4|0.8|"},
        {"1000.1:0.1:1000.4", "1000.1|1000.2|1000.3|1000.4|"},
        {"0:50000:100000", "0|50000|100000|"},
        {"0, 2 : 4 ,null,−1:0", "0|2|3|4|null|-1|0|"},
    };
    for (int i = 0; i < CT_COUNT(cases); i++)
        cr_expect_str_eq(values_of("defaults.offset", cases[i][0]), cases[i][1]);
}

Test(ranges, reach_the_scenario_as_a_list_of_their_values_would)
{
    SWEEP(0, "--vary", "faults.0.loss=0.1,0.2,0.3", "--vary", "ticks=200,100", "--out", "listed");
    SWEEP(0, "--vary", "faults.0.loss=.1:1e-1:0.35", "--vary", "ticks=200:-100:1");
    cr_assert_str_eq(scratch_read("results/sweep.csv"), scratch_read("listed/sweep.csv"));
}

Test(ranges, leave_other_values_with_colons_as_they_are)
{
    cr_assert_str_eq(values_of("leader.address", "127.0.0.1:7000,localhost:7000"),
                     "127.0.0.1:7000|localhost:7000|");
    cr_assert_str_eq(values_of("title", "12:30,1:2:5"), "12:30|1:2:5|");
}

Test(ranges, are_refused_with_the_cause)
{
    const char *cases[][2] = {
        {"0:0:1", "--vary faults.0.loss=0:0:1: the step is 0"},
        {"5:1", "the range is empty"},
        {"0:-0.1:1", "the range is empty"},
        {"0:1e-12:1", "more than the limit of 100000 values"},
        {"-1e308:1e308", "more than the limit of 100000 values"},
        {"0:1e-320:1", "more than the limit of 100000 values"},
        {"1:60000,1:60000", "more than the limit of 100000 values"},
        {"1:1e-15:1.00000000000001", "too small to show"},
        {"0:0.5:2", "--vary faults.0.loss=1.5: "},
        {"0:0.1:inf", "--vary faults.0.loss=0:0.1:inf: "},
    };
    for (int i = 0; i < CT_COUNT(cases); i++)
        ASSERT_CONTAINS(process_err(SWEEP(2, "--vary", TEXT("faults.0.loss=%s", cases[i][0]))),
                        cases[i][1]);
    cr_assert_null(scratch_read("results/sweep.csv"));
}
