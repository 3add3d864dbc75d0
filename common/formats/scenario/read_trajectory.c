/* A leader's trajectory: its points, and the E and F that it stands for. */
#include "sections.h"

#include "matrix_field.h"

#include <math.h>

enum { MAX_OUTPUTS = CT_MAX_LEADER_STATES / CT_TRAJECTORY_ORDER };

/* With these, no derivative of the path can overflow. */
static const double LEAST_STEP = 1e-6, MAX_POSITION = 1e100;
static const double LIKE_A_DATE = 1e9; /* In seconds since 1970. */

static ct_status_t check_columns(ct_field_t field, ct_mat_t points)
{
    if (points.cols < 2)
        return CT_REFUSE(field, "has one column, but each row needs a tick and then the outputs");
    if (points.cols - 1 > MAX_OUTPUTS)
        return CT_REFUSE(field,
                         "has %d outputs after the tick, more than the limit of %d: each takes %d "
                         "of the leader's %d states",
                         points.cols - 1, MAX_OUTPUTS, CT_TRAJECTORY_ORDER, CT_MAX_LEADER_STATES);
    int stated = field.reader->sizes[CT_P];
    if (stated && stated != points.cols - 1)
        return CT_REFUSE(field, "has %d outputs after the tick, but `outputs` is %d",
                         points.cols - 1, stated);
    return CT_OK;
}

static ct_status_t check_positions(ct_field_t field, ct_mat_t positions)
{
    for (int j = 0; j < positions.cols; j++)
        for (int i = 0; i < positions.rows; i++)
            if (fabs(CT_AT(positions, i, j)) > MAX_POSITION)
                return CT_REFUSE(field, "%g is past the limit of %g", CT_AT(positions, i, j),
                                 MAX_POSITION);
    return CT_OK;
}

static ct_status_t check_times(ct_field_t field, const double *t, int count)
{
    for (int i = 0; i < count; i++) {
        if (fabs(t[i]) > CT_MAX_TICK)
            return CT_REFUSE(field, "point %d is at tick %g, past the limit of 2^53", i + 1, t[i]);
        if (i > 0 && t[i] - t[i - 1] < LEAST_STEP)
            return CT_REFUSE(field,
                             "the first column is the tick, and must rise%s, but point %d has "
                             "%.15g after %.15g",
                             t[i] > t[i - 1] ? " by 1e-6 or more" : "", i + 1, t[i], t[i - 1]);
    }
    ct_error_t warning;
    double end = fmin((double)field.reader->scenario->ticks, LIKE_A_DATE);
    if (count > 1 && t[0] >= end)
        ct_error_set(&warning, "holds still until tick %.15g, counted from the start of the run",
                     t[0]);
    else if (count - 1 > 2 * (t[count - 1] - t[0]))
        ct_error_set(&warning, "has %d points in %.6g ticks. If its times are seconds, give ticks",
                     count, t[count - 1] - t[0]);
    else
        return CT_OK;
    return ct_field_warn(field, warning.text);
}

/* v holds the outputs, then their velocities, and so on. So E is Taylor's formula for one tick, and
 * y_d = -Fv takes the first p states. */
static ct_status_t make_model(ct_reader_t *reader, ct_leader_spec_t *spec)
{
    int p = spec->trajectory.cols - 1, q = CT_TRAJECTORY_ORDER * p;
    spec->E = ct_mat_new(&reader->scenario->arena, q, q);
    spec->F = ct_mat_new(&reader->scenario->arena, p, q);
    if (reader->scenario->arena.failed)
        return CT_FAIL_MEMORY(reader->error);
    for (int i = 0; i < q; i++)
        for (int k = 0, factorial = 1; i + k * p < q; factorial *= ++k)
            CT_AT(spec->E, i, i + k * p) = 1.0 / factorial;
    for (int i = 0; i < p; i++)
        CT_AT(spec->F, i, i) = -1;
    reader->sizes[CT_P] = p;
    reader->sizes[CT_Q] = q;
    return CT_OK;
}

ct_status_t ct_read_trajectory(ct_field_t leader, ct_leader_spec_t *spec)
{
    for (const char *const *key = CT_WORDS("E", "F", "v0", "discretize", "states"); *key; key++)
        if (ct_field_has(&leader, *key))
            return CT_REFUSE(ct_field_at(&leader, *key),
                             "does not go with `trajectory`, which stands for E, F and v0");
    ct_field_t field = ct_field_at(&leader, "trajectory");
    CT_TRY(ct_field_series(field, "rows of a tick and then the outputs", &spec->trajectory));
    ct_mat_t points = spec->trajectory;
    CT_TRY(check_columns(field, points));
    CT_TRY(check_times(field, points.data, points.rows));
    CT_TRY(check_positions(field, ct_mat_block(points, 0, 1, points.rows, points.cols - 1)));
    CT_TRY(make_model(leader.reader, spec));
    CT_TRY(ct_read_settings(leader, ct_trajectory_settings, spec));
    for (int i = 0; i < spec->change_count; i++)
        CT_TRY(check_positions(ct_field_at(&leader, "changes"), spec->changes[i].go_to));
    return CT_OK;
}
