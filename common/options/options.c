#include "options.h"

const char *const ct_rule_names[] = {"consensus", "freshest", NULL};
const char *const ct_old_messages_names[] = {"advance", "hold", NULL};
const char *const ct_algorithm_names[] = {"spi", "q-learning", NULL};
const char *const ct_evaluation_names[] = {"factored", "regression", NULL};
const char *const ct_step_names[] = {"spectral", "scheme1", "scheme2", NULL};
const char *const ct_regulator_names[] = {"direct", "gradient", NULL};

ct_observer_options_t ct_observer_defaults(void)
{
    return (ct_observer_options_t){.mu = CT_AUTO, .stale_after = 50};
}

ct_learning_options_t ct_learning_defaults(void)
{
    return (ct_learning_options_t){
        .step_fraction = CT_AUTO,
        .tolerance = 1e-9,
        .beta_first = 0.5,
        .beta_step = 0.01,
        .alpha0 = 1e-4,
        .kappa = CT_AUTO,
        .regulator_tolerance = 1e-12,
        .start = CT_AUTO,
        .samples = CT_AUTO,
        .exploration = {.amplitude = 0.1},
    };
}

double ct_learning_step_fraction(const ct_learning_options_t *options)
{
    if (options->step_fraction != CT_AUTO)
        return options->step_fraction;
    return options->step == CT_STEP_SPECTRAL ? 0.9 : 0.5;
}
