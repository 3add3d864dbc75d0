/* A caller's method, read by the table that reads a scenario's `learning`. */
#ifndef CT_PUBLIC_METHOD_H
#define CT_PUBLIC_METHOD_H

#include "boundary.h"
#include "options.h"

/* The members of a ct_advice_t that are the same for a learner and a controller. */
#define CT_METHOD_ADVICE                                                                           \
    .tighter_iteration = "a smaller `tolerance`, or states and weights of more similar sizes",     \
    .longer_history = "a `history` of COTRACK_AUTO",                                               \
    .faster_step = "the default `step` and `step_fraction`, or a K0 nearer to stabilizing",        \
    .factored_evaluation = "an `evaluation` of `factored`",                                        \
    .direct_regulator = "a `regulator` of `direct`",                                               \
    .tighter_regulator = "a smaller `regulator_tolerance`, or a `regulator` of `direct`"

/* Changes only the options that `method` names. It may be NULL. */
ct_status_t ct_import_method(const cotrack_setting_t *method, ct_arena_t *arena,
                             ct_learning_options_t *options, ct_error_t *error);

#endif
