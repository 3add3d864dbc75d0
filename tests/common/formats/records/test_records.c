#include "events.h"
#include "expect.h"
#include "folder.h"
#include "json_text.h"
#include "json_values.h"
#include "scratch.h"
#include "state_file.h"
#include "trace.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#define HEADER "t,phase,x1,u1\n"
#define FOLDER scratch_path(".")

static ct_error_t error;

static void add(ct_trace_t *trace, int64_t tick, double x, double u)
{
    ct_trace_add(trace, &(ct_row_t){tick, "tracking", (double[]){x, u}, 2});
}

Test(trace, keeps_every_nth_tick_and_leaves_unknown_cells_empty)
{
    ct_trace_t *trace;
    ASSERT_OK(ct_trace_open(FOLDER, "a", HEADER, 5, false, &trace, &error), error);
    for (int t = 0; t <= 10; t++)
        add(trace, t, 0.1, t == 5 ? NAN : -2.0);
    ct_trace_destroy(&trace);
    cr_assert_str_eq(scratch_read("a.csv"),
                     HEADER "0,tracking,0.1,-2\n5,tracking,0.1,\n10,tracking,0.1,-2\n");
}

Test(trace, is_continued_without_its_torn_row_and_without_repeats)
{
    scratch_write("a.csv", HEADER "7,tracking,1,1\n8,tracking,1,1\n9,track");
    ct_trace_t *trace;
    ASSERT_OK(ct_trace_open(FOLDER, "a", HEADER, 1, true, &trace, &error), error);
    for (int t = 0; t < 10; t++)
        add(trace, t, 2, 2);
    ct_trace_destroy(&trace);
    cr_assert_str_eq(scratch_read("a.csv"),
                     HEADER "7,tracking,1,1\n8,tracking,1,1\n9,tracking,2,2\n");
}

static void add_disturbance(ct_trace_t *trace, int64_t tick)
{
    ct_trace_add_disturbance(trace, &(ct_row_t){tick, NULL, (double[]){0.5, -1}, 2});
}

Test(trace, has_a_disturbance_file_only_from_the_first_estimate_of_its_own_run)
{
    ct_trace_t *trace;
    for (int64_t tick = 3; tick <= 4; tick++) {
        ASSERT_OK(ct_trace_open(FOLDER, "a", HEADER, 1, true, &trace, &error), error);
        add_disturbance(trace, 3);
        add_disturbance(trace, tick);
        ct_trace_destroy(&trace);
    }
    cr_assert_str_eq(scratch_read("a.disturbance.csv"), "t,d1,d2\n3,0.5,-1\n4,0.5,-1\n");
    ASSERT_OK(ct_trace_open(FOLDER, "a", HEADER, 1, false, &trace, &error), error);
    add(trace, 0, 1, 1);
    ct_trace_destroy(&trace);
    cr_assert_not(scratch_exists("a.disturbance.csv"));
}

Test(trace, leaves_a_users_file_of_the_disturbances_name_alone)
{
    ct_trace_t *trace;
    scratch_write("a.disturbance.csv", "mine\n");
    cr_assert_eq(ct_folder_check_node(FOLDER, "a", &error), CT_ERR_INPUT);
    ASSERT_OK(ct_trace_open(FOLDER, "a", HEADER, 1, false, &trace, &error), error);
    add_disturbance(trace, 0);
    cr_assert_eq(ct_trace_flush(trace, &error), CT_ERR_IO);
    ct_trace_destroy(&trace);
    cr_assert_str_eq(scratch_read("a.disturbance.csv"), "mine\n");
}

Test(trace, takes_back_a_write_that_fails_halfway)
{
    ct_trace_t *trace;
    struct rlimit before;
    ASSERT_OK(ct_trace_open(FOLDER, "a", HEADER, 1, false, &trace, &error), error);
    add(trace, 0, 1, 1);
    signal(SIGXFSZ, SIG_IGN);
    getrlimit(RLIMIT_FSIZE, &before);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){sizeof HEADER + 4, before.rlim_max});
    ct_status_t status = ct_trace_flush(trace, &error);
    setrlimit(RLIMIT_FSIZE, &before);
    cr_assert_eq(status, CT_ERR_IO);
    ASSERT_CONTAINS(error.text, "a.csv");
    cr_assert_str_eq(scratch_read("a.csv"), HEADER);
    add(trace, 1, 2, 2);
    ct_trace_destroy(&trace);
    cr_assert_str_eq(scratch_read("a.csv"), HEADER "0,tracking,1,1\n1,tracking,2,2\n");
}

Test(trace, holds_a_bounded_backlog_and_counts_every_row_past_it)
{
    enum { ROWS = 1000000 };
    ct_trace_t *trace;
    ASSERT_OK(ct_trace_open(FOLDER, "a", HEADER, 1, false, &trace, &error), error);
    for (int t = 0; t < ROWS; t++)
        add(trace, t, 1, 1);
    cr_assert_eq(ct_trace_flush(trace, &error), CT_ERR_IO);
    add(trace, ROWS, 1, 1);
    ASSERT_OK(ct_trace_flush(trace, &error), error);
    ct_trace_counts_t counts = ct_trace_counts(trace);
    ct_trace_destroy(&trace);
    const char *text = scratch_read("a.csv");
    int64_t lines = 0;
    for (const char *at = text; *at; at++)
        lines += *at == '\n';
    cr_assert(strlen(text) <= 16 << 20 && counts.waiting == 0);
    cr_assert_eq(lines - 1 + counts.lost, ROWS + 1);
    cr_assert(strstr(text, ",1\n1000000,tracking,1,1\n"));
}

Test(trace, begins_both_files_anew_when_they_are_removed_or_emptied)
{
    ct_trace_t *trace;
    ASSERT_OK(ct_trace_open(FOLDER, "a", HEADER, 1, false, &trace, &error), error);
    for (int t = 0; t < 2; t++) {
        scratch_write("a.csv", "");
        unlink(scratch_path("a.disturbance.csv"));
        add(trace, t, 1, 1);
        add_disturbance(trace, t);
        ASSERT_OK(ct_trace_flush(trace, &error), error);
    }
    cr_assert_eq(ct_trace_counts(trace).rotations, 3);
    ct_trace_destroy(&trace);
    cr_assert_str_eq(scratch_read("a.csv"), HEADER "1,tracking,1,1\n");
    cr_assert_str_eq(scratch_read("a.disturbance.csv"), "t,d1,d2\n1,0.5,-1\n");
}

Test(trace, with_other_columns_is_set_aside_and_not_continued)
{
    ct_trace_t *trace;
    scratch_write("a.csv", "t,phase,x1,x2\n7,tracking,1,1\n");
    ASSERT_OK(ct_trace_open(FOLDER, "a", HEADER, 1, true, &trace, &error), error);
    ct_trace_destroy(&trace);
    cr_assert_str_eq(scratch_read("a.csv"), HEADER);
    ASSERT_CONTAINS(scratch_read("a.csv.aside-1"), "7,tracking");
}

Test(folder, tells_what_a_power_cut_leaves_from_a_users_file)
{
    static const struct {
        const char *suffix, *start;
        size_t zeros;
        bool damaged;
    } cases[] = {{".csv", "", 0, true},
                 {".csv", "", 9000, true},
                 {".csv", "t,ph", 9000, true},
                 {".csv", HEADER, 9000, false},
                 {".csv", "t,ph", 0, false},
                 {".csv", "my,data", 9000, false},
                 {".json", "{\n  \"f", 9, true},
                 {".json", "{\"mine\"", 9, false},
                 {".state", CT_STATE_MARK "1 ", 9, true},
                 {".state", CT_STATE_MARK, 0, false}};
    for (int i = 0; i < CT_COUNT(cases); i++) {
        ct_path_t path = ct_folder_path(FOLDER, "a", cases[i].suffix);
        scratch_write(strrchr(path.text, '/') + 1, cases[i].start);
        cr_assert(truncate(path.text, (off_t)(strlen(cases[i].start) + cases[i].zeros)) == 0);
        cr_assert_eq(ct_folder_is_damaged(FOLDER, "a", cases[i].suffix), cases[i].damaged, "%d", i);
    }
}

Test(folder, never_replaces_a_file_or_a_link_that_is_not_ours)
{
    scratch_write("a.csv", "my,own,data\n");
    scratch_write("kept.csv", HEADER);
    cr_assert(symlink("kept.csv", scratch_path("b.csv")) == 0);
    cr_assert_eq(ct_folder_write(FOLDER, "a", ".csv", "x", 1, &error), CT_ERR_INPUT);
    cr_assert_eq(ct_folder_write(FOLDER, "b", ".csv", "x", 1, &error), CT_ERR_INPUT);
    ct_folder_remove(FOLDER, "a", ".csv");
    cr_assert_str_eq(scratch_read("a.csv"), "my,own,data\n");
    cr_assert_str_eq(scratch_read("b.csv"), HEADER);
}

Test(folder, gives_a_name_to_one_node_at_a_time)
{
    int a, b, again, run;
    ASSERT_OK(ct_folder_claim_node(FOLDER, "a", &a, &error), error);
    ASSERT_OK(ct_folder_claim_node(FOLDER, "b", &b, &error), error);
    cr_assert_eq(ct_folder_claim_node(FOLDER, "a", &again, &error), CT_ERR_INPUT);
    cr_assert_eq(ct_folder_claim(FOLDER, NULL, &run, &error), CT_ERR_INPUT);
    close(a);
    ASSERT_OK(ct_folder_claim_node(FOLDER, "a", &again, &error), error);
}

Test(json_text, reads_back_as_it_was)
{
    json_t *json = json_pack("{s[[ff][fi]] ss sn s{} s[{sb}]}", "K", 0.1, 1e300, -3.0, 4, "text",
                             "\"\\\n\x01 é</script>", "none", "empty", "list", "yes", 1);
    size_t size;
    char *text = ct_json_print(json, &size);
    json_t *back = json_loadb(text, size, 0, NULL);
    cr_assert(json_equal(json, back), "%s", text);
    json_decref(json);
    json_decref(back);
    free(text);
}

Test(state_file, is_refused_if_any_byte_is_changed_or_cut_off)
{
    json_t *state = json_pack("{s[ff]}", "K", 0.25, -1.5), *back;
    ASSERT_OK(ct_state_file_write(FOLDER, "a", state, &error), error);
    ASSERT_OK(ct_state_file_read(FOLDER, "a", &back, &error), error);
    cr_assert(json_equal(state, back));
    json_decref(state);
    json_decref(back);

    char *text = scratch_read("a.state");
    size_t size = strlen(text);
    for (size_t i = 0; i < size; i++) {
        cr_assert_eq(ct_state_file_parse(text, i, &back, &error), CT_ERR_INPUT, "cut at %zu", i);
        text[i] ^= 1;
        cr_assert_eq(ct_state_file_parse(text, size, &back, &error), CT_ERR_INPUT, "byte %zu", i);
        text[i] ^= 1;
    }
    text[strlen(CT_STATE_MARK)] = '2';
    ct_state_file_parse(text, size, &back, &error);
    ASSERT_CONTAINS(error.text, "later version");
}

Test(state_file, that_does_not_fit_on_the_disk_leaves_the_one_before)
{
    json_t *first = json_pack("{s[]}", "K"), *back;
    for (int i = 0; i < 20000; i++) /* Many times a stream's buffer. */
        json_array_append_new(json_object_get(first, "K"), json_real(i / 7.0));
    ASSERT_OK(ct_state_file_write(FOLDER, "a", first, &error), error);

    json_t *second = json_pack("{sO}", "P", json_object_get(first, "K"));
    struct rlimit before;
    signal(SIGXFSZ, SIG_IGN);
    getrlimit(RLIMIT_FSIZE, &before);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){100000, before.rlim_max});
    ct_status_t status = ct_state_file_write(FOLDER, "a", second, &error);
    setrlimit(RLIMIT_FSIZE, &before);
    cr_assert_eq(status, CT_ERR_IO);
    ASSERT_CONTAINS(error.text, "a.state: File too large");

    ASSERT_OK(ct_state_file_read(FOLDER, "a", &back, &error), error);
    cr_assert(json_equal(first, back));
    json_decref(first);
    json_decref(second);
    json_decref(back);
}

Test(events, keep_the_beginning_and_the_end_of_a_long_log)
{
    ct_events_t events = {0};
    for (int t = 0; t < 5000; t++)
        ct_events_add(&events, t, "lost", "a1", "lost %s", "a1");
    size_t count = json_array_size(events.list);
    cr_assert_eq((int64_t)count + events.omitted, 5000);
    cr_assert(events.omitted > 0);
    cr_assert_eq(ct_json_integer_at(json_array_get(events.list, 0), "tick", -1), 0);
    cr_assert_eq(ct_json_integer_at(json_array_get(events.list, count - 1), "tick", -1), 4999);
    ct_events_release(&events);
}

Test(records, a_file_set_aside_never_replaces_an_earlier_one)
{
    ct_path_t aside;
    for (int i = 0; i < 2; i++) {
        scratch_write("a1.csv", i ? "second" : "first");
        ASSERT_OK(ct_folder_set_aside(scratch_path("."), "a1", ".csv", &aside, &error), error);
    }
    ASSERT_CONTAINS(aside.text, "a1.csv.aside-2");
    cr_assert_str_eq(scratch_read("a1.csv.aside-1"), "first");
    cr_assert_str_eq(scratch_read("a1.csv.aside-2"), "second");
    ASSERT_OK(ct_folder_set_aside(scratch_path("."), "a1", ".csv", &aside, &error), error);
    cr_assert_str_empty(aside.text);
}
