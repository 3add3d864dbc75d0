#include "views.h"

#include "census.h"
#include "folder.h"
#include "json_values.h"
#include "log.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define WHOLE "scenario.yaml"
#define VIEW ".scenario.yaml"

typedef struct {
    const ct_scenario_t *file;
    const ct_node_spec_t *spec;
} source_t;

typedef struct {
    ct_scenario_t *merged;
    json_t *indices;   /* Each node's, by name. */
    source_t *sources; /* For each node. */
    ct_node_spec_t *nodes;
} merging_t;

static int is_scenario(const struct dirent *entry)
{
    const char *dot = strchr(entry->d_name, '.');
    return strcmp(entry->d_name, WHOLE) == 0 || (dot && strcmp(dot, VIEW) == 0);
}

static int precedence(const char *name)
{
    return strcmp(name, "leader" VIEW) == 0 ? 0 : strcmp(name, WHOLE) == 0 ? 2 : 1;
}

static int by_precedence(const struct dirent **a, const struct dirent **b)
{
    int order = precedence((*a)->d_name) - precedence((*b)->d_name);
    return order ? order : strverscmp((*a)->d_name, (*b)->d_name);
}

static bool is_named(const ct_views_t *self, const char *name)
{
    for (int f = 0; f < self->file_count; f++)
        if (ct_scenario_find(self->files[f], name) >= 0)
            return true;
    return false;
}

/* Nodes started by hand do not clear their folder. So beside the leader's view, a whole scenario
 * with an agent that no view names was left by an earlier run. */
static bool is_left_over(const ct_views_t *self, const ct_scenario_t *whole)
{
    if (self->file_count == 0 || self->owners[0] != CT_LEADER)
        return false;
    for (int i = 0; i < whole->node_count; i++)
        if (!is_named(self, whole->nodes[i].name))
            return true;
    return false;
}

/* A file that cannot be read is reported, and its node is then known from the other files. */
static void load_file(ct_views_t *self, const char *folder, char *name)
{
    ct_scenario_t **file = &self->files[self->file_count];
    ct_error_t error;
    if (ct_scenario_load(ct_folder_path(folder, name, "").text, (ct_scenario_request_t){0}, file,
                         &error) != CT_OK) {
        ct_log("%s", error.text);
        return;
    }
    bool whole = strcmp(name, WHOLE) == 0;
    *strchr(name, '.') = '\0';
    self->owners[self->file_count++] = whole ? CT_EVERY_NODE : ct_scenario_find(*file, name);
}

static ct_status_t load_files(ct_views_t *self, const char *folder, ct_error_t *error)
{
    struct dirent **entries;
    int count = scandir(folder, &entries, is_scenario, by_precedence);
    if (count < 0)
        return CT_FAIL(error, CT_ERR_INPUT, "cannot read the folder %s: %s", folder,
                       strerror(errno));
    self->files = ct_arena_alloc(&self->merged.arena, count, sizeof(ct_scenario_t *));
    self->owners = CT_ARENA_NEW(&self->merged.arena, int, count);
    for (int i = 0; i < count; i++) {
        if (!self->merged.arena.failed)
            load_file(self, folder, entries[i]->d_name);
        free(entries[i]);
    }
    free(entries);
    if (self->merged.arena.failed)
        return CT_FAIL_MEMORY(error);
    if (self->file_count == 0)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "%s holds no run: it has no " WHOLE " or NAME" VIEW " that can be read. "
                       "Give the folder that the nodes' --out named, or one with their files "
                       "copied into it",
                       folder);
    return CT_OK;
}

static bool is_outsiders_view(const ct_views_t *self, const ct_census_t *census, int f)
{
    int owner = self->owners[f];
    return owner > CT_LEADER && ct_census_is_outsider(census, self->files[f]->nodes[owner].name);
}

static void drop_other_runs(ct_views_t *self, const ct_census_t *census)
{
    int count = self->file_count;
    self->file_count = 0;
    for (int f = 0; f < count; f++) {
        bool left_over = self->owners[f] == CT_EVERY_NODE && is_left_over(self, self->files[f]);
        bool only_one = f == count - 1 && self->file_count == 0;
        if (left_over)
            ct_log("%s is from an earlier run, and is left out", self->files[f]->path);
        if (left_over || (is_outsiders_view(self, census, f) && !only_one)) {
            ct_scenario_destroy(&self->files[f]);
        } else {
            self->owners[self->file_count] = self->owners[f];
            self->files[self->file_count++] = self->files[f];
        }
    }
}

/* A file's node, as an index among the merged ones. */
static int index_of(const merging_t *self, const ct_scenario_t *file, int node)
{
    return (int)ct_json_integer_at(self->indices, file->nodes[node].name, CT_LEADER);
}

static bool list_nodes(merging_t *self, const ct_views_t *views)
{
    ct_scenario_t *merged = self->merged;
    for (int f = 0; f < views->file_count; f++) {
        for (int i = 0; i < views->files[f]->node_count; i++) {
            const char *name = views->files[f]->nodes[i].name;
            json_int_t next = (json_int_t)json_object_size(self->indices);
            if (!json_object_get(self->indices, name) &&
                json_object_set_new(self->indices, name, json_integer(next)) != 0)
                return false;
        }
    }
    merged->node_count = (int)json_object_size(self->indices);
    self->sources = CT_ARENA_NEW(&merged->arena, source_t, merged->node_count);
    merged->nodes = self->nodes = CT_ARENA_NEW(&merged->arena, ct_node_spec_t, merged->node_count);
    return !merged->arena.failed;
}

/* Values are taken only from a file that agrees on the sizes. */
static void choose_sources(merging_t *self, const ct_views_t *views)
{
    ct_scenario_t *merged = self->merged;
    for (int f = 0; f < views->file_count; f++) {
        const ct_scenario_t *file = views->files[f];
        if (merged->p == 0)
            merged->p = file->p;
        bool agrees = file->q == merged->q && file->p == merged->p;
        if (agrees && !merged->leader)
            merged->leader = file->leader;
        for (int i = 0; i < file->node_count; i++) {
            int node = index_of(self, file, i);
            bool own = views->owners[f] == i;
            if (own || !self->sources[node].spec)
                self->sources[node] = (source_t){file, &file->nodes[i]};
            if (agrees && (own || !self->nodes[node].agent))
                self->nodes[node].agent = file->nodes[i].agent;
        }
    }
}

static bool copy_edges(merging_t *self)
{
    for (int i = 0; i < self->merged->node_count; i++) {
        const ct_node_spec_t *spec = self->sources[i].spec;
        ct_edge_t *hears = CT_ARENA_NEW(&self->merged->arena, ct_edge_t, spec->hears_count);
        if (!hears)
            return false;
        for (int j = 0; j < spec->hears_count; j++) {
            hears[j] = spec->hears[j];
            hears[j].node = index_of(self, self->sources[i].file, hears[j].node);
            self->nodes[hears[j].node].listener_count++;
        }
        self->nodes[i].name = spec->name;
        self->nodes[i].address = spec->address;
        self->nodes[i].bind = spec->bind;
        self->nodes[i].public_key = spec->public_key;
        self->nodes[i].hops = spec->hops;
        self->nodes[i].hears = hears;
        self->nodes[i].hears_count = spec->hears_count;
    }
    return true;
}

static bool list_listeners(merging_t *self)
{
    ct_scenario_t *merged = self->merged;
    int **ends = CT_ARENA_NEW(&merged->arena, int *, merged->node_count);
    for (int i = 0; ends && i < merged->node_count; i++)
        self->nodes[i].listeners = ends[i] =
            CT_ARENA_NEW(&merged->arena, int, self->nodes[i].listener_count);
    if (!ends || merged->arena.failed)
        return false;
    for (int i = 0; i < merged->node_count; i++)
        for (int j = 0; j < self->nodes[i].hears_count; j++)
            *ends[self->nodes[i].hears[j].node]++ = i;
    return true;
}

static ct_status_t merge(ct_views_t *self, const char *folder, ct_error_t *error)
{
    /* The first file gives the settings and the faults. Its nodes keep their indices. */
    ct_arena_t arena = self->merged.arena;
    self->merged = *self->files[0];
    self->merged.arena = arena;
    /* A run with no title is known by its folder: every run's file is called scenario.yaml. */
    char *path = CT_ARENA_NEW(&self->merged.arena, char, PATH_MAX);
    self->merged.path = path && realpath(folder, path) ? path : folder;

    merging_t merging = {.merged = &self->merged, .indices = json_object()};
    bool fits = merging.indices && list_nodes(&merging, self);
    if (fits)
        choose_sources(&merging, self);
    fits = fits && copy_edges(&merging) && list_listeners(&merging);
    json_decref(merging.indices);
    return fits ? CT_OK : CT_FAIL_MEMORY(error);
}

ct_status_t ct_views_load(ct_views_t *self, const char *folder, ct_error_t *error)
{
    *self = (ct_views_t){0};
    CT_TRY(load_files(self, folder, error));
    ct_census_t census;
    ct_status_t status = ct_census_take(&census, folder, self->files[0]->mode, error);
    if (status == CT_OK) {
        drop_other_runs(self, &census);
        status = merge(self, folder, error);
    }
    if (status == CT_OK)
        ct_census_name_left_out(&census, &self->merged);
    ct_census_release(&census);
    return status;
}

void ct_views_release(ct_views_t *self)
{
    for (int i = 0; i < self->file_count; i++)
        ct_scenario_destroy(&self->files[i]);
    ct_arena_release(&self->merged.arena);
    *self = (ct_views_t){0};
}
