/* An agent's task, and the settings of its observer and its learner. */
#include "sections.h"

static ct_status_t check_within(ct_field_t field, ct_mat_t point, ct_bounds_t bounds)
{
    for (int i = 0; i < point.rows; i++) {
        bool below = bounds.min.data && point.data[i] < bounds.min.data[i];
        if (below || (bounds.max.data && point.data[i] > bounds.max.data[i]))
            return CT_REFUSE(field, "%s%d is %g, %s of %g in `limits.%s`", field.key, i + 1,
                             point.data[i], below ? "below the minimum" : "above the maximum",
                             (below ? bounds.min : bounds.max).data[i], field.key);
    }
    return CT_OK;
}

static ct_status_t check_agent(ct_field_t agent, const ct_agent_spec_t *spec)
{
    const ct_task_t *task = &spec->task;
    ct_field_t point = ct_field_at(&agent, "operating_point");
    CT_TRY(check_within(ct_field_at(&point, "u"), task->operating_point.u, task->limits.u));
    CT_TRY(check_within(ct_field_at(&point, "x"), task->operating_point.x, task->limits.x));

    ct_field_t learning = ct_field_at(&agent, "learning");
    int size = task->n + task->m + task->q;
    if (spec->learning.evaluation == CT_EVALUATION_REGRESSION && size > CT_MAX_REGRESSION_SIZE)
        return CT_REFUSE(ct_field_at(&learning, "evaluation"),
                         "n + m + leader states is %d, more than the limit of %d for "
                         "`regression`: use `factored`",
                         size, CT_MAX_REGRESSION_SIZE);
    return CT_OK;
}

/* Whether the agent has no values of its own, and `defaults` do not make a whole one either. */
static bool is_outlined(ct_field_t agent)
{
    if (ct_own_key(agent, ct_agent_settings))
        return false;
    ct_field_t plant = ct_field_at(&agent, "plant");
    bool has_model = ct_field_has(&plant, "A") && ct_field_has(&plant, "B");
    return !ct_field_has(&agent, "C") ||
           !(has_model || ct_field_has(&plant, "endpoint") || ct_field_has(&plant, "command"));
}

ct_status_t ct_read_agent(ct_field_t agent, bool needed, const ct_agent_spec_t **out)
{
    if (!needed && is_outlined(agent))
        return CT_OK;
    ct_agent_spec_t *spec = CT_ARENA_NEW(&agent.reader->scenario->arena, ct_agent_spec_t, 1);
    if (!spec)
        return CT_FAIL_MEMORY(agent.reader->error);
    *out = spec;
    CT_TRY(ct_read_plant(ct_field_at(&agent, "plant"), agent.key, &spec->plant));
    CT_TRY(ct_read_settings(agent, ct_agent_settings, spec));
    const int *sizes = agent.reader->sizes;
    spec->task.n = sizes[CT_N];
    spec->task.m = sizes[CT_M];
    spec->task.p = sizes[CT_P];
    spec->task.q = sizes[CT_Q];
    return check_agent(agent, spec);
}
