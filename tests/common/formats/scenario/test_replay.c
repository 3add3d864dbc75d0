/* A `replay` trace as people save it, and a fault that is read by itself. */
#include "fixture.h"
#include "read_order.h"

#define REPLAY "faults=[{link: all, replay: {file: trace.csv}}]"

static const char *rows_of(const ct_fault_t *fault)
{
    const char *rows = "";
    for (int i = 0; i < fault->replay.rows; i++)
        rows = TEXT("%s%s%g", rows, i ? " " : "", fault->replay.data[i]);
    return rows;
}

Test(replay, reads_every_spelling_alike)
{
    const char *files[] = {
        "delay\n\n0\n\n\n3\n",
        "delay\r\n\"\"\r\n0\r\nNaN\r\n#N/A\r\n3\r\n\r\n  \r\n",
        "\xEF\xBB\xBFseq,Delay,rssi\n1,,-80\n2,0,-60\n\n3, ,-85\n4\n5,2.01,-70",
        "# measured indoors\n\nseq;delay\n1;\n2;0,0\n3;lost\n4;NA\n5;2,5\n",
        "\"sent at\"\t\"delay\"\n1\t\n2\t0\n3\tinf\n4\t\n5\t3.0000000000000004\n",
        "# delay\nnan\n0.0e+00\nnan\nnan\n3.0e+00\n",
        "NaN\n0\n\nNaN\n3\n",
        "Wifi delay\nRate 50\n\nseq|delay\n-|ticks\n1|\n2|0\nseq|delay\n3|\n4|\n5|3\n",
        "Delay,\nSite,B\nseq,Delay (ticks)\n1,\n2,0\n3,\n4,\n5,3\n",
        "delay,rssi\n,\n0,-60\n\n,\n,\n3,-70\n,\n,\n",
        "Measured on the roof\n\ndelay\n\n0\n\n\n3\n",
        "# one delay for each tick\nNaN\n0\n\nNaN\n3\n",
        "Measured delay\nseq delay\n1\n2 0\n3\n4\n5 3\n",
    };
    for (int i = 0; i < CT_COUNT(files); i++) {
        scratch_write("trace.csv", files[i]);
        const ct_fault_t *fault = READ(BASE, REPLAY)->faults;
        cr_expect_str_eq(rows_of(fault), "nan 0 nan nan 3", "file %d: %s", i, rows_of(fault));
        cr_expect_eq(fault->replay_max, 3);
    }
}

Test(replay, refuses_a_bad_file_with_its_line)
{
    ASSERT_CONTAINS(REFUSAL(BASE, REPLAY), "trace.csv: ");
    const char *cases[][2] = {
        {"seq,latency\n1,2\n", "trace.csv:1: no column is named `delay`"},
        {"delay\n1\n12 ms\n", "trace.csv:3: expected a delay of 0 to 1000 ticks"},
        {"sep=,\ndelay\n1\n#DIV/0!\n", "not `#DIV/0!`"},
        {"Title\ndelay\nms\n12\n", "trace.csv:3: expected a delay of 0 to 1000 ticks"},
        {"Round trip (ms)\n12\n", "trace.csv:1: no column is named `delay`"},
        {"seq,delay\n1,0\nEnd of log\n", "not `End of log`"},
        {"delay\n1001\n", "not `1001`"},
        {"delay\n0,1,2\n", "not `0,1,2`"},
        {"delay\n\n", "no rows"},
    };
    for (int i = 0; i < CT_COUNT(cases); i++) {
        scratch_write("trace.csv", cases[i][0]);
        ASSERT_CONTAINS(REFUSAL(BASE, REPLAY), cases[i][1]);
    }
}

Test(replay, is_written_once_and_in_place)
{
    enum { ROWS = 300000 }; /* More than a list may hold. */
    scratch_write("trace.csv", fixture_repeat("delay\n", "7\nlost\n", ROWS / 2, ""));
    const char *text = fixture_write(
        READ(BASE, REPLAY, "faults.1={link: a1 -> a2, replay: {file: trace.csv}}"), CT_EVERY_NODE);
    cr_assert(!strstr(text, "trace.csv") && strlen(text) < 4 * ROWS);
    const ct_fault_t *faults = READ(text)->faults;
    cr_assert(faults[0].replay.rows == ROWS && faults[1].replay.data == faults[0].replay.data);
    for (int i = 0; i < ROWS; i++)
        cr_assert(i % 2 ? isnan(faults[0].replay.data[i]) : faults[0].replay.data[i] == 7);
}

Test(order, from_the_network_names_no_file)
{
    const char *trace = scratch_write("trace.csv", "delay\n1\n");
    const char *faults[] = {
        TEXT("{link: all, replay: {file: %s}}", trace),
        TEXT("{link: all, replay: {<<: {file: %s}}}", trace),
        TEXT("{liar: a1, bias: {file: %s}}", scratch_write("bias.csv", "1\n2\n"))};
    ct_scenario_t scenario = *READ(BASE, "ticks=10");
    scenario.arena = (ct_arena_t){0};
    for (int i = 0; i < 2 * CT_COUNT(faults); i++) {
        bool reads_files = i % 2;
        ct_reader_t reader;
        ct_error_t error;
        ASSERT_OK(ct_order_reader_open(&reader, &scenario, reads_files, &error), error);
        ct_status_t status =
            ct_read_order_faults(&reader, faults[i / 2], (ct_fault_t[2]){0}, &(int){0});
        ct_order_reader_close(&reader);
        cr_expect_eq(status, reads_files ? CT_OK : CT_ERR_INPUT, "%s", faults[i / 2]);
    }
    ct_arena_release(&scenario.arena);
}
