/* Assertions on numbers, matrices and messages. NaN fails every one. */
#ifndef CT_EXPECT_H
#define CT_EXPECT_H

#include "mat.h"
#include "status.h"

#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

/* A matrix written row by row, which lives until the end of the enclosing block. */
#define MAT(rows, cols, ...)                                                                       \
    expect_from_rows(ct_mat_view((double[(rows) *(cols)]){0}, rows, cols),                         \
                     (const double[(rows) * (cols)]){__VA_ARGS__})
ct_mat_t expect_from_rows(ct_mat_t A, const double *rows);

#define ASSERT_NEAR(actual, expected, tolerance)                                                   \
    expect_near(actual, expected, tolerance, #actual, __LINE__)
void expect_near(double actual, double expected, double tolerance, const char *what, int line);

/* In the Frobenius norm. */
#define ASSERT_MAT_NEAR(actual, expected, tolerance)                                               \
    expect_mat_near(actual, expected, tolerance, #actual, __LINE__)
void expect_mat_near(ct_mat_t actual, ct_mat_t expected, double tolerance, const char *what,
                     int line);

#define ASSERT_CONTAINS(text, part) expect_contains(text, part, __LINE__)
void expect_contains(const char *text, const char *part, int line);

/* `error` is the ct_error_t that the call fills in. */
#define ASSERT_OK(call, error) cr_assert((call) == CT_OK, "%s", (error).text)

#endif
