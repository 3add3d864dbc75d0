/* Between the public header's conventions and the modules': arrays by rows against matrices by
 * columns, and one kind of error against another. The modules assert on what a caller gets wrong,
 * so everything is checked on this side. */
#ifndef CT_BOUNDARY_H
#define CT_BOUNDARY_H

#include "cotrack/cotrack.h"
#include "mat.h"
#include "status.h"

/* Hands `problem` to the caller, if `status` is a failure. */
cotrack_status_t ct_report(ct_status_t status, const ct_error_t *problem, cotrack_error_t *error);

ct_status_t ct_check_range(const char *name, int64_t value, int64_t min, int64_t max,
                           ct_error_t *error);
/* That the array is there, and finite. */
ct_status_t ct_check_array(const char *name, const double *values, int count, ct_error_t *error);

/* Checks the array, and copies it into A. */
ct_status_t ct_import(ct_mat_t A, const char *name, const double *rows, ct_error_t *error);
/* Copies A into `rows` and returns that; NULL for no matrix. */
const double *ct_export(double *rows, ct_mat_t A);

#endif
