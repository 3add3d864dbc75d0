/* A realtime node's saved state: what goes into it, and what an earlier process's says. */
#include "shell_private.h"

#include "folder.h"
#include "json_values.h"
#include "state_file.h"

#include <string.h>

static const json_t *resume_of(const json_t *saved)
{
    return json_object_get(saved, "resume");
}

void ct_saved_discard(ct_shell_t *self, const char *reason)
{
    ct_events_add(&self->node->events, 0, "state_unused", NULL,
                  "the saved state %s is not used: %s",
                  ct_folder_path(self->options->folder, self->name, ".state").text, reason);
    json_decref(self->saved);
    self->saved = NULL;
}

void ct_saved_load(ct_shell_t *self)
{
    ct_error_t problem;
    if (ct_state_file_read(self->options->folder, self->name, &self->saved, &problem) != CT_OK ||
        (self->saved && ct_node_check_saved(self->node, self->saved, &problem) != CT_OK))
        ct_saved_discard(self, problem.text);
    uint64_t next = ct_json_id_at(resume_of(self->saved), "incarnation") + 1;
    if (next >> CT_RESTART_BITS)
        self->incarnation = next;
}

json_t *ct_saved_snapshot(const ct_shell_t *self)
{
    ct_node_figures_t figures = ct_shell_figures(self);
    json_t *state = ct_node_report(self->node, &figures, SIZE_MAX);
    json_int_t started_ns = ct_wall_clock_ns() - ct_shell_run_ns(self);
    if (state && ct_node_save(self->node, state) && ct_steering_add_record(self->steering, state) &&
        json_object_update_new(json_object_get(state, "resume"),
                               json_pack("{so sI}", "incarnation",
                                         ct_json_from_id(self->incarnation), "started_ns",
                                         started_ns)) == 0)
        return state;
    json_decref(state);
    return NULL;
}

bool ct_saved_has_gains(const ct_shell_t *self)
{
    return strcmp(ct_json_text_at(self->saved, "phase", ""), "tracking") == 0 ||
           json_is_true(json_object_get(resume_of(self->saved), "following"));
}

int64_t ct_saved_reached_ns(const ct_shell_t *self)
{
    int64_t period_ns = self->scenario->period_ns;
    int64_t tick = ct_json_integer_at(self->saved, "ticks", 0) - 1;
    return ct_min(ct_max(tick, 0), INT64_MAX / 8 / period_ns) * period_ns;
}

int64_t ct_saved_run_ns_by_wall_clock(const ct_shell_t *self)
{
    int64_t started_ns = ct_json_integer_at(resume_of(self->saved), "started_ns", 0);
    return started_ns > 0 ? ct_wall_clock_ns() - started_ns : 0;
}
