#include "fixture.h"

#define PATH "leader: {trajectory: [0 1; 50 2.5; 90 -1]}\n" DEFAULTS AGENTS
#define FROM_FILE "leader.trajectory={file: path.csv}"
#define COLUMNS "leader.trajectory.columns="
#define POINTS MAT(3, 2, 0, 1, 50, 2.5, 90, -1)

Test(scenario_trajectory, stands_for_E_and_F)
{
    const ct_scenario_t *s = READ(PATH, "leader.trajectory=[0 1 2]", "defaults.C=1");
    cr_assert(s->p == 2 && s->q == 12 && s->warning_count == 0);
    /* 1 + t + t^2/2 + ... + t^5/120 for the first output, and t for the second. */
    double v[12] = {1, 0, 1, 1, 1, 0, 1, 0, 1, 0, 1, 0}, next[12] = {0}, minus_y[2] = {0};
    ct_mat_apply(next, s->leader->E, v);
    ct_mat_apply(minus_y, s->leader->F, next);
    ASSERT_NEAR(minus_y[0], -163.0 / 60, 1e-15);
    ASSERT_NEAR(minus_y[1], -1, 0);
}

Test(scenario_trajectory, reads_a_file_as_people_save_it)
{
    const char *files[] = {
        "0,1\n50,2.5\n90,-1",
        "\xef\xbb\xbft;y\r\n0;1\r\n50;2,5\r\n90;-1\r\n",
        "#Recorded\nt\ty\nticks\tm\n0\t1\n\n% a pause\n50\t2.5\n90\t-1\n",
        "t | y\n0 | 1\n50 | 2.5\nt | y\n90 | -1\n",
        "# y t\n1 0\n2.5 50\n-1 90\n",
        "# the time is in ticks\n0 1\n50 2.5\n90 -1\n",
        "Recorded in real time\ny,t\n1,0\n2.5,50\n-1,90\n",
        "y,t\n1,0\n2.5,50\n-1,90\n",
        ",y,tick\n0,1,0\n1,2.5,50\n2,-1,90\n",
        "t,y,\n0,1,\n50,2.5,\n90,-1,\n",
    };
    for (int i = 0; i < CT_COUNT(files); i++) {
        scratch_write("path.csv", files[i]);
        const ct_scenario_t *s = READ(PATH, FROM_FILE);
        cr_assert(s->warning_count == 0, "%s", files[i]);
        ASSERT_MAT_NEAR(s->leader->trajectory, POINTS, 0);
    }
}

Test(scenario_trajectory, reads_only_the_columns_that_are_chosen)
{
    scratch_write("path.csv",
                  "Flight 3\nmode,z,x,frame\n-,m,m,-\nup,NaN,1,0\nup,0,2.5,50\n,0,-1,90\n");
    ASSERT_MAT_NEAR(READ(PATH, FROM_FILE, COLUMNS "[frame, X]")->leader->trajectory, POINTS, 0);
    ASSERT_MAT_NEAR(READ(PATH, FROM_FILE, COLUMNS "[4, 3]")->leader->trajectory, POINTS, 0);
    ASSERT_CONTAINS(REFUSAL(PATH, FROM_FILE, COLUMNS "[frame, y]"), "no column `y`");
    ASSERT_CONTAINS(REFUSAL(PATH, FROM_FILE, COLUMNS "[4, 5]"), "no column `5`");
    scratch_write("path.csv", "t,x,y\n0,1,200.5,3\n");
    ASSERT_CONTAINS(REFUSAL(PATH, FROM_FILE, COLUMNS "[t, y]"), "line 2: it has 4 cells");
}

Test(scenario_trajectory, leaves_out_columns_of_text_and_says_so)
{
    const char *files[][2] = {
        {"t,y,note\n0,1,\n50,2.5,\"gust, strong\"\nt,y,note\n90,-1\n",
         "1 column of text, starting at column 3"},
        {"date;mode;y;tick\n2024-05-01;up;1;0\n2024-05-01;up;2,5;50\n2024-05-02;-;-1;90\n",
         "2 columns of text, starting at column 1"},
        {"t,y,note\n0,1,3 gusts; then calm\n50,2.5,up\n90,-1,\n", "starting at column 3"},
        {"0 up 1\n50 up 2.5\n90 down -1\n", "starting at column 2"},
    };
    for (int i = 0; i < CT_COUNT(files); i++) {
        scratch_write("path.csv", files[i][0]);
        const ct_scenario_t *s = READ(PATH, FROM_FILE);
        ASSERT_MAT_NEAR(s->leader->trajectory, POINTS, 0);
        cr_assert(s->warning_count == 1);
        ASSERT_CONTAINS(s->warnings[0], files[i][1]);
    }
    /* Neither an output nor the tick is lost to a slip. */
    const char *faulty[][2] = {{"t,x,y\n0,oops,1\n50,2,2\n", "line 2: `oops`"},
                               {"t,x,y\n0,3 m,1\n50,4 m,2\n", "line 2: `3 m`"},
                               {"12:00:01,1,1\n12:00:02,2,2\n", "line 1: `12:00:01`"}};
    for (int i = 0; i < CT_COUNT(faulty); i++) {
        scratch_write("path.csv", faulty[i][0]);
        ASSERT_CONTAINS(REFUSAL(PATH, FROM_FILE), faulty[i][1]);
    }
}

Test(scenario_trajectory, leaves_out_rows_with_a_missing_value_and_says_so)
{
    scratch_write("path.csv", "t,y\n0,1\n10,NaN\n20,\n,7\n50,2.5\n90,-1\n95");
    const ct_scenario_t *s = READ(PATH, FROM_FILE);
    ASSERT_MAT_NEAR(s->leader->trajectory, POINTS, 0);
    cr_assert(s->warning_count == 1);
    ASSERT_CONTAINS(s->warnings[0], "left out 4 rows with a missing value, starting at line 3");
    scratch_write("path.csv", "t,x,y\n0,,1\n");
    ASSERT_CONTAINS(REFUSAL(PATH, FROM_FILE), "every row lacks a value");
    scratch_write("path.csv", "t,y\n0,1\n10,1O\n");
    ASSERT_CONTAINS(REFUSAL(PATH, FROM_FILE), "path.csv: line 3: `1O`");
}

Test(scenario_trajectory, warns_of_times_that_may_not_be_ticks)
{
    ASSERT_CONTAINS(READ(PATH, "leader.trajectory=[0 1; 0.1 2; 0.2 3]")->warnings[0], "seconds");
    ASSERT_CONTAINS(READ(PATH, "leader.trajectory=[1.7e9 1; 1.8e9 2]")->warnings[0],
                    "holds still until tick 1700000000");
}

Test(scenario_trajectory, refuses_with_the_cause)
{
    const char *cases[][2] = {
        {"leader.trajectory=path.csv", "or {file: NAME}"},
        {"leader.trajectory=[0; 1]", "has one column"},
        {"leader.trajectory=[0 1; 5 2; 5 3]", "point 3 has 5 after 5"},
        {"leader.trajectory=[0 1; 1e-9 2]", "rise by 1e-6"},
        {"leader.trajectory=[0 1; 1e16 2]", "limit of 2^53"},
        {"leader.trajectory=[0 1; 1 1e200]", "limit of 1e+100"},
        {"leader.trajectory=[0 1 2 3 4 5 6 7 8 9 10 11]", "more than the limit of 10"},
        {"leader.outputs=2", "but `outputs` is 2"},
        {"leader.v0=1", "v0: does not go with `trajectory`"},
        {"leader.changes=[{at: 5, F: 0}]", "changes by `go_to` and `within`"},
        {"leader.changes=[{at: 5, go_to: 1}]", "within: missing"},
        {"leader.changes=[{at: 5, go_to: 1, within: 0}]", "at least 1"},
        {"leader.changes=[{at: 5, go_to: [1, 2], within: 9}]", "one per output"},
        {"leader.changes=[{at: 5, go_to: 1e200, within: 9}]", "limit of 1e+100"},
    };
    for (int i = 0; i < CT_COUNT(cases); i++)
        ASSERT_CONTAINS(REFUSAL(PATH, cases[i][0]), cases[i][1]);
    ASSERT_CONTAINS(REFUSAL(BASE, "leader.changes=[{at: 5, go_to: 1, within: 9}]"),
                    "needs a leader with a `trajectory`");
}

Test(scenario_trajectory, a_long_recording_is_written_whole_and_only_for_the_leader)
{
    enum { ROWS = 300000 }; /* More than a YAML list may hold. */
    scratch_write("path.csv", fixture_repeat("", "%d,0.%d1\n", ROWS, ""));
    const ct_scenario_t *s = READ(PATH, FROM_FILE);
    scratch_write("path.csv", fixture_repeat("", "%d,%d\n", 1000001, ""));
    ASSERT_CONTAINS(REFUSAL(PATH, FROM_FILE), "limit of 2000000 numbers");

    const ct_scenario_t *back = READ_FOR("leader", fixture_write(s, CT_LEADER));
    cr_assert(back->leader->trajectory.rows == ROWS);
    ASSERT_MAT_NEAR(back->leader->trajectory, s->leader->trajectory, 0);
    const ct_scenario_t *agents = READ_FOR("a1", fixture_write(s, 1));
    cr_assert(!agents->leader && agents->q == 6 && agents->p == 1);
}
