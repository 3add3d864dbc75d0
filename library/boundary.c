#include "boundary.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

const char *cotrack_version(void)
{
    return CT_VERSION;
}

cotrack_status_t ct_report(ct_status_t status, const ct_error_t *problem, cotrack_error_t *error)
{
    if (status == CT_OK)
        return COTRACK_OK;
    if (error)
        snprintf(error->text, sizeof error->text, "%s", problem->text);
    if (status == CT_ERR_MEMORY)
        return COTRACK_ERROR_MEMORY;
    return status == CT_ERR_INPUT ? COTRACK_ERROR_INPUT : COTRACK_ERROR_NUMERIC;
}

ct_status_t ct_check_range(const char *name, int64_t value, int64_t min, int64_t max,
                           ct_error_t *error)
{
    if (value >= min && value <= max)
        return CT_OK;
    return CT_FAIL(error, CT_ERR_INPUT, "%s is %" PRId64 ", but must be at %s %" PRId64, name,
                   value, value < min ? "least" : "most", value < min ? min : max);
}

ct_status_t ct_check_array(const char *name, const double *values, int count, ct_error_t *error)
{
    if (!values)
        return CT_FAIL(error, CT_ERR_INPUT, "%s is missing", name);
    for (int i = 0; i < count; i++)
        if (!isfinite(values[i]))
            return CT_FAIL(error, CT_ERR_INPUT, "%s[%d] is not finite", name, i);
    return CT_OK;
}

ct_status_t ct_import(ct_mat_t A, const char *name, const double *rows, ct_error_t *error)
{
    CT_TRY(ct_check_array(name, rows, A.rows * A.cols, error));
    ct_mat_transpose(A, ct_mat_view((double *)rows, A.cols, A.rows));
    return CT_OK;
}

const double *ct_export(double *rows, ct_mat_t A)
{
    if (!A.data)
        return NULL;
    ct_mat_transpose(ct_mat_view(rows, A.cols, A.rows), A);
    return rows;
}
