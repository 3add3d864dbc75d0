/* The node's own files in the result folder: its NAME.json, its scenario and its trace. */
#include "shell_private.h"

#include "folder.h"
#include "json_values.h"
#include "memory_use.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define VIEW ".scenario.yaml"
enum { SPARE_MARGIN = 16 * 1024 };

static bool is_realtime(const ct_shell_t *self)
{
    return self->scenario->mode == CT_MODE_REALTIME;
}

static bool has_file(const ct_shell_t *self, const char *suffix)
{
    return ct_folder_has(self->options->folder, self->name, suffix);
}

/* `events` may be NULL. */
static ct_status_t set_aside(const ct_shell_t *self, const char *suffix, const char *reason,
                             ct_events_t *events, ct_error_t *error)
{
    ct_path_t aside;
    CT_TRY(ct_folder_set_aside(self->options->folder, self->name, suffix, &aside, error));
    if (events && aside.text[0])
        ct_events_add(events, 0, "set_aside", NULL, "%s%s is set aside as %s: %s", self->name,
                      suffix, aside.text, reason);
    return CT_OK;
}

static ct_status_t set_aside_if_damaged(const ct_shell_t *self, const char *suffix,
                                        ct_events_t *events, ct_error_t *error)
{
    return ct_folder_is_damaged(self->options->folder, self->name, suffix)
               ? set_aside(self, suffix, "it is empty or zero-filled", events, error)
               : CT_OK;
}

ct_status_t ct_shell_claim_files(ct_shell_t *self, ct_events_t *events, ct_error_t *error)
{
    const char *folder = self->options->folder;
    ct_status_t status = ct_folder_claim_node(folder, self->name, &self->lock, error);
    if (status == CT_ERR_IO && is_realtime(self))
        return CT_OK; /* The saver keeps trying, and says why it fails. */
    CT_TRY(status);
    for (int i = 0; is_realtime(self) && i < CT_COUNT(ct_node_suffixes); i++) {
        const char *suffix = ct_node_suffixes[i];
        /* On a full disk there may be no room for its new name. */
        if (set_aside_if_damaged(self, suffix, events, NULL) == CT_OK)
            CT_TRY(ct_folder_check(folder, self->name, suffix, error));
    }
    if (is_realtime(self))
        return CT_OK;
    CT_TRY(ct_folder_check_node(folder, self->name, error));
    return self->options->launcher < 0 ? ct_folder_check(folder, self->name, VIEW, error) : CT_OK;
}

void ct_shell_release_spare(ct_shell_t *self)
{
    if (self->spare >= 0)
        close(self->spare);
    self->spare = -1;
}

/* A node whose disk is full to the end can then still save its gains, and write a result that says
 * what was lost. Each is about as long as the state. Not every file system can do this. */
static void hold_spare(ct_shell_t *self)
{
    const char *folder = self->options->folder;
    struct stat state;
    if (stat(ct_folder_path(folder, self->name, ".state").text, &state) != 0)
        return;
    if (self->spare < 0)
        self->spare = open(folder, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0600);
    if (self->spare >= 0)
        fallocate(self->spare, 0, 0, 2 * state.st_size + SPARE_MARGIN);
}

static ct_status_t write_view(const ct_shell_t *self, ct_error_t *error)
{
    const ct_shell_options_t *options = self->options;
    bool has_launchers =
        options->launcher >= 0 &&
        (!is_realtime(self) || ct_folder_has(options->folder, "scenario", ".yaml"));
    return has_launchers
               ? CT_OK
               : ct_folder_write_scenario(options->folder, self->scenario, options->node, error);
}

ct_status_t ct_shell_restore_files(ct_shell_t *self, ct_error_t *error)
{
    const char *folder = self->options->folder;
    if (!ct_folder_is_claimed(folder, self->lock)) {
        ct_shell_release_spare(self);
        if (self->lock >= 0)
            close(self->lock);
        CT_TRY(ct_folder_claim_node(folder, self->name, &self->lock, error));
    }
    const char *const suffixes[] = {".state", ".json", VIEW}; /* The trace is another thread's. */
    for (int i = 0; i < CT_COUNT(suffixes); i++)
        CT_TRY(set_aside_if_damaged(self, suffixes[i], NULL, error));
    hold_spare(self);
    return has_file(self, VIEW) ? CT_OK : write_view(self, error);
}

ct_node_figures_t ct_shell_figures(const ct_shell_t *self)
{
    ct_node_figures_t figures = self->figures;
    figures.run = ct_session_run(self->session);
    figures.pid = getpid();
    return figures;
}

static ct_status_t write_result(ct_shell_t *self, ct_error_t *error)
{
    self->figures.max_rss_kb = ct_max_rss_kb();
    ct_node_figures_t figures = ct_shell_figures(self);
    json_t *result = ct_node_result(self->node, &figures);
    ct_status_t status =
        result && ct_steering_add_record(self->steering, result)
            ? ct_folder_write_json(self->options->folder, self->name, result, error)
            : CT_FAIL_MEMORY(error);
    json_decref(result);
    return status;
}

/* The run whose files an earlier process left. One that ended leaves no state. */
typedef enum { EARLIER_UNKNOWN, EARLIER_INTERRUPTED, EARLIER_ENDED } earlier_t;

static earlier_t earlier_run(const ct_shell_t *self)
{
    if (has_file(self, ".state"))
        return EARLIER_INTERRUPTED;
    ct_path_t path = ct_folder_path(self->options->folder, self->name, ".json");
    json_t *result = json_load_file(path.text, 0, NULL);
    bool interrupted = strcmp(ct_json_text_at(result, "status", ""), "running") == 0 ||
                       json_is_true(json_object_get(result, "stopped"));
    bool known = ct_json_id_at(result, "run") != 0;
    json_decref(result);
    return !known ? EARLIER_UNKNOWN : interrupted ? EARLIER_INTERRUPTED : EARLIER_ENDED;
}

/* False if rows are left under the trace's own names. */
static bool set_trace_aside(ct_shell_t *self, const char *reason)
{
    struct stat trace;
    ct_path_t path = ct_folder_path(self->options->folder, self->name, ".csv");
    if (stat(path.text, &trace) == 0 && (size_t)trace.st_size == strlen(self->node->role->header))
        return true; /* It has no rows. */
    return set_aside(self, ".csv", reason, &self->node->events, NULL) == CT_OK &&
           set_aside(self, CT_DISTURBANCE_SUFFIX, reason, &self->node->events, NULL) == CT_OK;
}

static ct_status_t open_trace(ct_shell_t *self, bool append, ct_error_t *error)
{
    return ct_trace_open(self->options->folder, self->name, self->node->role->header,
                         self->scenario->trace_every, append, &self->trace, error);
}

/* What cannot be written now is written in the background, which tells of the trouble. An earlier
 * state stays until a synced one replaces it. */
static ct_status_t open_realtime_records(ct_shell_t *self, bool append, ct_error_t *error)
{
    if (!append && earlier_run(self) != EARLIER_ENDED)
        append = !set_trace_aside(self, "it is not known to be of this run");
    if (!append) {
        ct_folder_remove(self->options->folder, self->name, ".json");
        ct_folder_remove(self->options->folder, self->name, VIEW);
    }
    if (open_trace(self, append, error) == CT_ERR_MEMORY)
        return CT_ERR_MEMORY;
    write_result(self, NULL);
    write_view(self, NULL);
    return CT_OK;
}

ct_status_t ct_shell_open_records(ct_shell_t *self, bool append, ct_error_t *error)
{
    self->joined = true;
    if (is_realtime(self))
        return open_realtime_records(self, append, error);
    CT_TRY(write_result(self, error));
    ct_folder_remove(self->options->folder, self->name, ".state");
    CT_TRY(write_view(self, error));
    return open_trace(self, append, error);
}

/* A node that never joined still replaces an earlier run's files, so that they cannot pass for
 * this one's. But in real time it keeps those of a run that it may yet rejoin, and every row. */
static bool may_replace_files(ct_shell_t *self)
{
    return !is_realtime(self) || (earlier_run(self) != EARLIER_INTERRUPTED &&
                                  set_trace_aside(self, "this node has not joined its run"));
}

ct_status_t ct_shell_close_records(ct_shell_t *self, const char *failure, ct_error_t *error)
{
    if (self->disk_hangs)
        return CT_FAIL(
            error, CT_ERR_IO,
            "ends without its result and the last rows of its trace: a write to %s hangs",
            self->options->folder);
    if (!self->joined && !may_replace_files(self))
        return CT_OK;
    ct_status_t status = !self->joined       ? ct_shell_open_records(self, false, error)
                         : is_realtime(self) ? CT_OK
                                             : ct_trace_flush(self->trace, error);
    ct_node_conclude(self->node, failure ? failure : status != CT_OK ? error->text : NULL);
    ct_status_t written = write_result(self, status == CT_OK ? error : NULL);
    return status == CT_OK ? written : status;
}

void ct_shell_remove_state(const ct_shell_t *self)
{
    const char *folder = self->options->folder;
    /* From now on, the result alone has the gains. */
    if (!is_realtime(self) || (ct_folder_sync(folder, self->name, ".json", NULL) == CT_OK &&
                               ct_folder_sync(folder, "", "", NULL) == CT_OK))
        ct_folder_remove(folder, self->name, ".state");
}
