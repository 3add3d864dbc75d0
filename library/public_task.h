/* A caller's task, checked and completed. */
#ifndef CT_PUBLIC_TASK_H
#define CT_PUBLIC_TASK_H

#include "boundary.h"
#include "options.h"

/* Unless it `tracks`, the task may do without outputs and a leader. */
ct_status_t ct_import_task(const cotrack_task_t *given, bool tracks, ct_arena_t *arena,
                           ct_task_t *task, ct_learning_options_t *options, ct_error_t *error);

/* A new matrix from the array; no matrix for NULL. */
ct_status_t ct_import_optional(ct_mat_t *out, const char *name, const double *values, int rows,
                               int cols, ct_arena_t *arena, ct_error_t *error);

#endif
