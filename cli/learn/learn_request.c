#include "learn_request.h"

#include "matrix_option.h"
#include "number.h"
#include "numerics.h"

#include <string.h>

const ct_option_t ct_learn_options[] = {
    {"Q", "M", "weight of the states (default: I)"},
    {"R", "M", "weight of the inputs (default: I)"},
    {"C", "M", "the output is y = Cx + Su; with --E and --F, also solves for T"},
    {"S", "M", "(default: 0)"},
    {"E", "M", "the leader runs v+ = Ev"},
    {"F", "M", "the reference is -Fv"},
    {"discretize", "PERIOD", "E is continuous-time: sample it with this period"},
    {"offset", "M", "track the reference plus this"},
    {"states", "NAME,...", "the state columns (default: x1, x2, ...)"},
    {"inputs", "NAME,...", "the input columns (default: u1, u2, ...)"},
    {"time", "NAME", "the time column, or none (default: t, tick, time or timestamp)"},
    {"period", "STEP", "the time between two samples (default: from the first rows)"},
    {"format", "FORMAT", "table (default), json, matlab, numpy or c"},
    {"json", NULL, "the same as --format json"},
    {"algorithm", "NAME", "spi (default) or q-learning"},
    {"evaluation", "NAME", "factored (default) or regression"},
    {"step", "NAME", "spectral (default), scheme1 or scheme2"},
    {"regulator", "NAME", "direct (default) or gradient"},
    {"tolerance", "NUMBER", "relative change at which the iteration stops"},
    {"K0", "M", "the first gain (default: 0)"},
    {0},
};

/* The readers of a choice and a number leave `*out` as it is when the option was not given. */
static ct_status_t read_choice(const ct_arguments_t *arguments, const char *name,
                               const char *const *choices, int *out, ct_error_t *error)
{
    const char *value = ct_option_value(arguments, name, choices[*out]);
    ct_error_t list = {""};
    for (int i = 0; choices[i]; i++) {
        if (strcasecmp(value, choices[i]) == 0) {
            *out = i;
            return CT_OK;
        }
        const char *joint = choices[i + 1] ? ", " : " or ";
        ct_error_set(&list, "%s%s%s", list.text, i > 0 ? joint : "", choices[i]);
    }
    return CT_FAIL(error, CT_ERR_INPUT, "--%s: expected %s, not '%s'", name, list.text, value);
}

static ct_status_t read_positive(const ct_arguments_t *arguments, const char *name, double *out,
                                 ct_error_t *error)
{
    const char *value = ct_option_value(arguments, name, NULL);
    if (value && !(ct_number_parse(value, strlen(value), '.', out) && *out > 0))
        return CT_FAIL(error, CT_ERR_INPUT,
                       "--%s: expected a number above 0, such as 0.01, not '%s'", name, value);
    return CT_OK;
}

static ct_status_t read_method(ct_learning_options_t *out, const ct_arguments_t *arguments,
                               ct_error_t *error)
{
    *out = ct_learning_defaults();
    int algorithm = out->algorithm, evaluation = out->evaluation;
    int step = out->step, regulator = out->regulator;
    CT_TRY(read_choice(arguments, "algorithm", ct_algorithm_names, &algorithm, error));
    CT_TRY(read_choice(arguments, "evaluation", ct_evaluation_names, &evaluation, error));
    CT_TRY(read_choice(arguments, "step", ct_step_names, &step, error));
    CT_TRY(read_choice(arguments, "regulator", ct_regulator_names, &regulator, error));
    out->algorithm = algorithm;
    out->evaluation = evaluation;
    out->step = step;
    out->regulator = regulator;
    return read_positive(arguments, "tolerance", &out->tolerance, error);
}

static ct_status_t read_format(ct_learn_request_t *self, const ct_arguments_t *arguments,
                               ct_error_t *error)
{
    enum { JSON = CT_NOTATION_C + 1 };
    static const char *const formats[] = {[CT_NOTATION_TABLE] = "table",
                                          [CT_NOTATION_MATLAB] = "matlab",
                                          [CT_NOTATION_NUMPY] = "numpy",
                                          [CT_NOTATION_C] = "c",
                                          [JSON] = "json",
                                          NULL};
    bool json = ct_option_given(arguments, "json");
    int format = json ? JSON : CT_NOTATION_TABLE;
    CT_TRY(read_choice(arguments, "format", formats, &format, error));
    if (json && format != JSON)
        return CT_FAIL(error, CT_ERR_INPUT, "give --json or --format %s, not both",
                       formats[format]);
    self->json = format == JSON;
    self->notation = self->json ? CT_NOTATION_TABLE : (ct_notation_t)format;
    return CT_OK;
}

static ct_status_t check_tracking_is_whole(const ct_arguments_t *arguments, ct_error_t *error)
{
    static const char *const names[] = {"C", "E", "F", "S", "offset", "discretize"};
    enum { NEEDED = 3 };
    for (int i = 0; i < CT_COUNT(names); i++)
        for (int j = 0; j < NEEDED; j++)
            if (ct_option_given(arguments, names[i]) && !ct_option_given(arguments, names[j]))
                return CT_FAIL(error, CT_ERR_INPUT,
                               "--%s is for tracking, which needs --C, --E and --F: add --%s",
                               names[i], names[j]);
    return CT_OK;
}

ct_status_t ct_learn_request_read(ct_learn_request_t *self, const ct_arguments_t *arguments,
                                  ct_error_t *error)
{
    self->columns = (ct_recording_options_t){.states = ct_option_value(arguments, "states", NULL),
                                             .inputs = ct_option_value(arguments, "inputs", NULL),
                                             .time = ct_option_value(arguments, "time", NULL)};
    CT_TRY(read_positive(arguments, "period", &self->columns.period, error));
    CT_TRY(read_format(self, arguments, error));
    CT_TRY(check_tracking_is_whole(arguments, error));
    return read_method(&self->learning, arguments, error);
}

static ct_status_t read_weight(const ct_arguments_t *arguments, const char *name, int size,
                               const char *meaning, ct_arena_t *arena, ct_mat_t *out,
                               ct_error_t *error)
{
    CT_TRY(ct_option_matrix(arguments, name, size, size, meaning, arena, out, error));
    if (!out->data) {
        *out = ct_mat_new(arena, size, size);
        if (arena->failed)
            return CT_FAIL_MEMORY(error);
        ct_mat_identity(*out);
    }
    int i, j;
    if (!ct_weight_symmetrize(*out, &i, &j))
        return CT_FAIL(error, CT_ERR_INPUT,
                       "--%s must be symmetric, but entries (%d, %d) and (%d, %d) differ", name,
                       i + 1, j + 1, j + 1, i + 1);
    return CT_OK;
}

static ct_status_t read_tracking(ct_learn_request_t *self, const ct_arguments_t *arguments,
                                 ct_error_t *error)
{
    enum { ANY = CT_OPTION_ANY_SIZE };
    ct_task_t *task = &self->task;
    ct_arena_t *arena = &self->arena;
    CT_TRY(ct_option_matrix(arguments, "C", ANY, task->n, "one per state", arena, &task->C, error));
    CT_TRY(ct_option_matrix(arguments, "E", ANY, ANY, "a row and a column per leader state", arena,
                            &self->E, error));
    int p = task->p = task->C.rows, q = task->q = self->E.rows;
    if (q > CT_MAX_LEADER_STATES)
        return CT_FAIL(error, CT_ERR_INPUT, "--E: %d leader states are more than the limit of %d",
                       q, CT_MAX_LEADER_STATES);
    CT_TRY(ct_option_matrix(arguments, "F", p, q, "a row per output, a column per leader state",
                            arena, &self->F, error));
    CT_TRY(ct_option_matrix(arguments, "S", p, task->m, "a row per output, a column per input",
                            arena, &task->S, error));
    CT_TRY(
        ct_option_matrix(arguments, "offset", p, 1, "one per output", arena, &task->offset, error));

    double period = 0;
    CT_TRY(read_positive(arguments, "discretize", &period, error));
    ct_mat_t none = {0};
    ct_status_t status =
        period > 0 ? ct_zero_order_hold(self->E, none, self->E, none, period) : CT_OK;
    if (status == CT_ERR_NUMERIC)
        return CT_FAIL(error, CT_ERR_INPUT, "--discretize: the sampled E overflows");
    return status == CT_OK ? CT_OK : CT_FAIL_MEMORY(error);
}

ct_status_t ct_learn_request_read_matrices(ct_learn_request_t *self,
                                           const ct_arguments_t *arguments, int n, int m,
                                           ct_error_t *error)
{
    ct_arena_t *arena = &self->arena;
    self->task = (ct_task_t){.n = n, .m = m};
    CT_TRY(read_weight(arguments, "Q", n,
                       "a row and a column per state; or its diagonal, or one number", arena,
                       &self->task.Q, error));
    CT_TRY(read_weight(arguments, "R", m,
                       "a row and a column per input; or its diagonal, or one number", arena,
                       &self->task.R, error));
    CT_TRY(ct_option_matrix(arguments, "K0", m, n, "a row per input, a column per state", arena,
                            &self->learning.K0, error));
    return ct_option_given(arguments, "C") ? read_tracking(self, arguments, error) : CT_OK;
}
