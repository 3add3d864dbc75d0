#include "expect.h"
#include "recording.h"
#include "scratch.h"

static ct_recording_options_t options;
static ct_recording_facts_t facts;

/* Each sample as "x u>x+", with a bar before one that does not follow the last; or the error. */
static const char *samples_of(const char *log)
{
    ct_recording_t *recording;
    ct_error_t error;
    const char *text = "";
    ct_status_t status = ct_recording_open(scratch_write("log", log), &options, &recording, &error);
    ct_recorded_sample_t sample;
    while (status == CT_OK && (status = ct_recording_next(recording, &sample, &error)) == CT_OK &&
           sample.x) {
        facts = *ct_recording_facts(recording);
        text = TEXT("%s%s", text, sample.follows ? ", " : "|");
        for (int i = 0; i < facts.n; i++)
            text = TEXT("%s%g ", text, sample.x[i]);
        text = TEXT("%s%g>%g", text, sample.u[0], sample.x_next[0]);
    }
    if (recording)
        facts = *ct_recording_facts(recording);
    ct_recording_close(&recording);
    return status == CT_OK ? text : TEXT("%s", error.text);
}

#define ASSERT_SAMPLES(log, expected)                                                              \
    do {                                                                                           \
        const char *actual = samples_of(log);                                                      \
        cr_assert(strcmp(actual, expected) == 0, "%s\ngave %s", log, actual);                      \
    } while (0)
#define ASSERT_REFUSED(log, part) ASSERT_CONTAINS(samples_of(log), part)

Test(recording, layouts_read_alike)
{
    static const char *const logs[] = {
        "x1,u1\n1.5,2\n3,4\n5,6",
        "sep=;\nU1;X1\n2;1,5\n4;3\n6;5\n",
        "x1,u1\n\"1,5\",\"2\"\n3,4\n5,\n",
        "# x_1 u_1\n  1.5   2\n 3\t4\n5 6\n\x1a",
        "\tx(1)\tu\n0\t1.5\t2\n1\t3\t4\n2\t5\t6\n",
        "x0|u0\n1.5|2\n3|4\n5|6\n",
        "Log of x1 and u1, 12\" rig\n\nTime (s),x1 [m],u1 [N]\ns,m,N\n0,1.5,2\n1,3,4\n2,5,6\n",
        "x1,u1,note\n1.5,2,\"two\n\"\"lines\"\", here\"\n3,4\n5,6,5\" bolt\n",
        "x1,u1,,\n1.5,2,,\n3,4,,,\n5,6,,\n,,,\nEnd of log\n",
        "x1,u1\r\r\n1.5,2\r\r\n3,4\r\r\n5,6\r\r\n",
        "t,T,x1,u1\n0,9,1.5,2\n\n# paused\n1,9,3,4\n,,,\n2,9,5,6\n",
        "t,x1,u1\n23:59:58.5,1.5,2\n23:59:59,3,4\n23:59:59.5,5,6\n",
        "t,x1,u1\n2024-02-29T23:59:59Z,1.5,2\n2024-03-01 1:0:0+01:00,3,4\n2024-03-01 0:0:1,5,6",
    };
    for (int i = 0; i < CT_COUNT(logs); i++)
        ASSERT_SAMPLES(logs[i], "|1.5 2>3, 3 4>5");
}

Test(recording, columns_are_ordered_by_number_or_as_named)
{
    ASSERT_SAMPLES("x2,u1,x1\n1,2,3\n4,5,6\n", "|3 1 2>6");
    options = (ct_recording_options_t){.states = "rate, Tilt angle", .inputs = "F", .time = "k"};
    ASSERT_SAMPLES("k;tilt angle (rad);f;F;RATE\n0;1;0;2;3\n1;4;0;5;6\n", "|3 1 2>6");
    ASSERT_REFUSED("k;rate;F\n", "row 1: there is no column 'Tilt angle'");
    options.inputs = "rate";
    ASSERT_REFUSED("k;rate;tilt angle\n", "column 2 (rate) is used twice");
}

Test(recording, gaps_break_pairs_even_when_they_come_first_or_prevail)
{
    ASSERT_SAMPLES(
        "t,x1,u1\n0,0,0\n0.2,2,0\n0.301,3,0\n0.5,5,0\n0.7,7,0\n0.799,8,0\n0,9,0\n0,1,0\n",
        "|2 0>3|7 0>8");
    cr_assert(facts.gaps == 5 && facts.holes == 0 && facts.first_break == 3 && facts.rows == 8);
}

Test(recording, missing_values_break_pairs)
{
    ASSERT_SAMPLES("t,x1,u1\n0,0,0\n1,1,\n2,2,0\n3,3,0\n4,NaN,0\n5,5,0\n,6,0\n7,7,0\n8,8,0\n",
                   "|0 0>1|2 0>3|7 0>8");
    cr_assert(facts.holes == 5 && facts.gaps == 0);
    ASSERT_SAMPLES("x1,u1,y1\n1,0,1\n2,0,2\n0,3\n4,0,4\n5,0,5\n6,0", "|1 0>2|4 0>5");
}

Test(recording, without_times_a_blank_row_or_a_new_header_separates_experiments)
{
    ASSERT_SAMPLES("x1,u1\n1,0\n2,0\n\n3,0\n4,0\nu1,x1\n0,5\n0,6\n", "|1 0>2|3 0>4|5 0>6");
    cr_assert_eq(facts.gaps, 2);
}

Test(recording, a_thinned_trace_has_no_samples)
{
    ASSERT_SAMPLES("t,phase,x1,u1,y1,zeta1\n0,exploring,1,2,1,0\n5,tracking,3,4,3,0\n", "");
    ASSERT_SAMPLES("t,x1,u1\n0,1,2\n5,3,4\n", "|1 2>3");
}

Test(recording, a_shorter_step_after_the_first_rows_needs_the_period)
{
    const char *log = "t,x1,u1\n";
    for (int t = 0; t <= 600; t += 2)
        log = TEXT("%s%d,1,0\n", log, t);
    log = TEXT("%s601,7,0\n", log);
    ASSERT_REFUSED(log, "row 303, column 1 (t): the time advances by 1 here, but by 2 elsewhere");
    options.period = 1;
    ASSERT_SAMPLES(log, "|1 0>7");
}

Test(recording, what_is_ambiguous_is_refused_with_its_place)
{
    ASSERT_REFUSED("x1;u1\n0,5;1\n2;1.234\n",
                   "row 3, column 2 (u1): '1.234' has a point, but row 2");
    ASSERT_REFUSED("x1,u1\n0,5,1\n", "row 2, column 3: the header has only 2 columns");
    ASSERT_REFUSED("x1,u1\n1,2\n3,4 V\n", "row 3, column 2 (u1): '4 V' is not a number");
    ASSERT_REFUSED("x1,u1\n1,2\n#REF!,4\n", "row 3, column 1 (x1): '#REF!'");
    ASSERT_REFUSED("x1,u1\n1,inf\n", "'inf' is not a finite number");
    ASSERT_REFUSED("t,x1,u1\n01/02/2024,1,2\n", "--time none");
    ASSERT_REFUSED("Title\nx1,u1,X1\n1,2,3\n", "row 2: columns 1 and 3 are both called 'X1'");
    ASSERT_REFUSED("x1,x3,u1\n1,2,3\n", "row 1: there is no column x2");
    ASSERT_REFUSED("x0,x1,u1\n1,2,3\n", "column 1 is x0");
    ASSERT_REFUSED("x1,u1,c\n1,2,\"a\n3,4,\n5,6,\"b\n", "row 2: a quote is not closed");
    ASSERT_REFUSED("1,2\n3,4\n", "no header has the columns x1... and u1...");
    ASSERT_REFUSED("x1,u1\n", "no rows of numbers");
}

Test(recording, limits_are_named)
{
    ASSERT_REFUSED("x1,x513,u1\n", "the limit of 512");
    ASSERT_REFUSED(TEXT("x1,u1\n1,%*d\n", 1 << 20, 2), "row 2 is longer than the limit of 1 MB");
}
