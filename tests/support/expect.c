#include "expect.h"

ct_mat_t expect_from_rows(ct_mat_t A, const double *rows)
{
    for (int i = 0; i < A.rows; i++)
        for (int j = 0; j < A.cols; j++)
            CT_AT(A, i, j) = *rows++;
    return A;
}

void expect_near(double actual, double expected, double tolerance, const char *what, int line)
{
    cr_assert(fabs(actual - expected) <= tolerance, "line %d: %s is %.17g, not %.17g within %g",
              line, what, actual, expected, tolerance);
}

void expect_mat_near(ct_mat_t actual, ct_mat_t expected, double tolerance, const char *what,
                     int line)
{
    cr_assert(actual.data && actual.rows == expected.rows && actual.cols == expected.cols,
              "line %d: %s is not %d x %d", line, what, expected.rows, expected.cols);
    double distance = ct_mat_distance(actual, expected);
    cr_assert(distance <= tolerance, "line %d: %s is off by %g, more than %g", line, what, distance,
              tolerance);
}

void expect_contains(const char *text, const char *part, int line)
{
    cr_assert(text && strstr(text, part), "line %d: no \"%s\" in:\n%s", line, part,
              text ? text : "(nothing)");
}
