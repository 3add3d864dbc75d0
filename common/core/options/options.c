#include "options.h"

const char *const ct_rule_names[] = {"consensus", "freshest", "resilient", NULL};
const char *const ct_old_messages_names[] = {"advance", "hold", NULL};
const char *const ct_algorithm_names[] = {"spi", "q-learning", NULL};
const char *const ct_evaluation_names[] = {"factored", "regression", NULL};
const char *const ct_step_names[] = {"spectral", "scheme1", "scheme2", NULL};
const char *const ct_regulator_names[] = {"direct", "gradient", NULL};

#define OBSERVER(member) offsetof(ct_observer_options_t, member)
#define LEARNING(member) offsetof(ct_learning_options_t, member)
#define FREQUENCIES CT_LENGTH(CT_ANY_SIZE, "a list of frequencies"), CT_OPTIONAL

/* clang-format off */

const ct_setting_t ct_observer_settings[] = {
    {"rule", CT_AS_CHOICE, OBSERVER(rule), .choices = ct_rule_names,
     .help = "How the neighbours' estimates are combined."},
    {"tolerate", CT_AS_WHOLE, OBSERVER(tolerate), CT_BETWEEN(0, CT_MAX_TOLERATED), CT_DEFAULT(1),
     CT_NEW, .help = "Under `resilient`, the most liars among the agents that it hears."},
    {"old_messages", CT_AS_CHOICE, OBSERVER(old_messages), .choices = ct_old_messages_names,
     .help = "Run a late message forward to the present tick, or `hold` it as it came."},
    {"mu", CT_AS_NUMBER, OBSERVER(mu), CT_POSITIVE, CT_DEFAULT_AUTO, .help = "The consensus gain."},
    {"stale_after", CT_AS_WHOLE, OBSERVER(stale_after), CT_TICKS_FROM(1), CT_DEFAULT(50),
     .help = "Ticks of silence after which a neighbour is left out."},
    {"E0", CT_AS_MATRIX, OBSERVER(E0), CT_SHAPE(CT_Q, CT_Q, "the size of E"),
     .help = "The first estimate of E."},
    {"F0", CT_AS_MATRIX, OBSERVER(F0), CT_SHAPE(CT_P, CT_Q, "the size of F"),
     .help = "The first estimate of F."},
    {"zeta0", CT_AS_VECTOR, OBSERVER(zeta0), CT_LENGTH(CT_Q, "one per leader state"),
     .help = "The first estimate of v."},
    {0},
};

static const ct_setting_t beta[] = {
    {"first", CT_AS_NUMBER, LEARNING(beta_first), CT_FRACTION, CT_DEFAULT(0.5),
     .help = "The start of the paper's falling list of first discounts to try."},
    {"step", CT_AS_NUMBER, LEARNING(beta_step), CT_FRACTION, CT_DEFAULT(0.01),
     .help = "The step of that list."},
    {0},
};

static const ct_setting_t exploration[] = {
    {"amplitude", CT_AS_NUMBER, LEARNING(exploration.amplitude), CT_NOT_NEGATIVE, CT_DEFAULT(0.1),
     .help = "The size of the seeded uniform noise on each input."},
    {"sin", CT_AS_VECTOR, LEARNING(exploration.sin), FREQUENCIES,
     .help = "Frequencies, in radians a tick, of sines that replace the noise."},
    {"cos", CT_AS_VECTOR, LEARNING(exploration.cos), FREQUENCIES, .help = "The same, of cosines."},
    {0},
};

const ct_setting_t ct_learning_settings[] = {
    {"algorithm", CT_AS_CHOICE, LEARNING(algorithm), .choices = ct_algorithm_names,
     .is_flag = true, .help = "Which of the paper's algorithms runs."},
    {"evaluation", CT_AS_CHOICE, LEARNING(evaluation), .choices = ct_evaluation_names,
     .is_flag = true, .help = "How a policy is evaluated."},
    {"step", CT_AS_CHOICE, LEARNING(step), .choices = ct_step_names,
     .is_flag = true, .help = "How the discount rises to 1."},
    {"step_fraction", CT_AS_NUMBER, LEARNING(step_fraction), CT_FRACTION, CT_DEFAULT_AUTO,
     .help = "The paper's a, between 0 and 1."},
    {"regulator", CT_AS_CHOICE, LEARNING(regulator), .choices = ct_regulator_names,
     .is_flag = true, .help = "How the regulator equations are solved."},
    {"tolerance", CT_AS_NUMBER, LEARNING(tolerance), CT_POSITIVE, CT_DEFAULT(1e-9),
     .is_flag = true, .help = "The relative change at which policy iteration stops."},
    {"beta", CT_AS_MAP, .keys = beta},
    {"alpha0", CT_AS_NUMBER, LEARNING(alpha0), CT_FRACTION, CT_DEFAULT(1e-4),
     .help = "The paper's first rise of the discount."},
    {"kappa", CT_AS_NUMBER, LEARNING(kappa), CT_POSITIVE, CT_DEFAULT_AUTO,
     .help = "The step of `gradient`."},
    {"regulator_tolerance", CT_AS_NUMBER, LEARNING(regulator_tolerance), CT_POSITIVE,
     CT_DEFAULT(1e-12), .help = "The change at which `gradient` stops."},
    {"start", CT_AS_WHOLE, LEARNING(start), CT_TICKS_FROM(0), CT_DEFAULT_AUTO,
     .help = "The first tick sampled."},
    {"samples", CT_AS_WHOLE, LEARNING(samples), CT_TICKS_FROM(1), CT_DEFAULT_AUTO,
     .help = "How many the final gains rest on."},
    {"history", CT_AS_WHOLE, LEARNING(history), CT_BETWEEN(1, CT_MAX_PLANT_SIZE / 2.0),
     CT_DEFAULT(1), .range.or_auto = true, CT_NEW,
     .is_flag = true, .help = "The ticks of measurements and inputs that make up the state."},
    {"K0", CT_AS_MATRIX, LEARNING(K0), CT_SHAPE(CT_M, CT_N, "a row per input, a column per state"),
     .is_flag = true, .help = "The first gain."},
    {"exploration", CT_AS_MAP, .keys = exploration},
    {"relearn", CT_AS_SWITCH, LEARNING(relearn), CT_DEFAULT(true), CT_NEW,
     .help = "Learn again when the plant changes."},
    {0},
};

const ct_setting_t ct_disturbance_settings[] = {
    {"memory", CT_AS_WHOLE, LEARNING(disturbance_memory), CT_TICKS_FROM(1), CT_DEFAULT_AUTO, CT_NEW,
     .help = "The ticks over which the disturbance is estimated."},
    {0},
};

/* clang-format on */

ct_bounds_t ct_bounds_symmetric(ct_mat_t limit, ct_arena_t *arena)
{
    ct_bounds_t bounds = {.min = ct_mat_clone(arena, limit), .max = limit};
    if (bounds.min.data)
        ct_mat_scale(bounds.min, -1);
    return bounds;
}

ct_observer_options_t ct_observer_defaults(void)
{
    ct_observer_options_t options = {0};
    ct_settings_reset(ct_observer_settings, &options);
    return options;
}

ct_learning_options_t ct_learning_defaults(void)
{
    ct_learning_options_t options = {0};
    ct_settings_reset(ct_learning_settings, &options);
    ct_settings_reset(ct_disturbance_settings, &options);
    return options;
}

double ct_learning_step_fraction(const ct_learning_options_t *options)
{
    if (options->step_fraction != CT_AUTO)
        return options->step_fraction;
    return options->step == CT_STEP_SPECTRAL ? 0.9 : 0.5;
}
