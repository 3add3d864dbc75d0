#include "deployment.h"

#include "folder.h"
#include "log.h"
#include "operator_key.h"
#include "template.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* Every node's file lists the whole graph, so together they grow as the square of this. */
enum { MAX_DEPLOYED_AGENTS = 1000 };

static ct_status_t keep_key(const char *path, ct_key_pair_t *pair, ct_error_t *error)
{
    CT_TRY(ct_key_pair_load(path, pair, error));
    struct stat info;
    if (stat(path, &info) == 0 && info.st_mode & (S_IRWXG | S_IRWXO))
        ct_log("warning: other users have access to %s. Its mode should be 600", path);
    return CT_OK;
}

/* `*public_key` is the scenario's own, or NULL; it becomes the deployment's. */
static ct_status_t provide_key(ct_deployment_t *self, int index, const char *owner,
                               const char **public_key, ct_error_t *error)
{
    const char *file = CT_DEPLOYMENT_TEXT(self, "keys/%s.key", owner);
    if (!file)
        return CT_FAIL_MEMORY(error);
    ct_path_t path = ct_folder_path(self->folder, file, "");
    bool exists = lstat(path.text, &(struct stat){0}) == 0;
    if (!exists && *public_key)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "the scenario gives a public key for %s. Put its secret half in %s, or "
                       "remove it from the scenario to have a pair made",
                       owner, path.text);
    ct_key_pair_t pair;
    CT_TRY(exists ? keep_key(path.text, &pair, error) : ct_key_pair_generate(&pair, error));
    if (strcmp(owner, CT_OPERATOR_NAME) == 0) {
        ct_operator_key_t key;
        CT_TRY(ct_operator_key_derive(&pair, &key, error));
        memcpy(pair.public_key, key.public_key, sizeof pair.public_key);
    }
    if (*public_key && strcmp(*public_key, pair.public_key) != 0)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "key mismatch: %s is not the secret half of the key in the scenario",
                       path.text);
    self->key_count++;
    *public_key = CT_DEPLOYMENT_TEXT(self, "%s", pair.public_key);
    self->keys[index] =
        CT_DEPLOYMENT_TEXT(self, CT_KEY_FILE_FORMAT, pair.public_key, pair.secret_key);
    if (!exists) {
        ct_bundle_add(&self->bundle, file, CT_FILE_NEW_KEY, self->keys[index]);
        self->new_key_count++;
    }
    return self->bundle.arena.failed ? CT_FAIL_MEMORY(error) : CT_OK;
}

ct_status_t ct_deployment_begin(ct_deployment_t *self, ct_error_t *error)
{
    int count = self->source->node_count;
    if (count - 1 > MAX_DEPLOYED_AGENTS)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "%d agents are more than the limit of %d for a deployment", count - 1,
                       MAX_DEPLOYED_AGENTS);
    self->scenario = *self->source;
    self->scenario.nodes = self->nodes = CT_ARENA_NEW(&self->bundle.arena, ct_node_spec_t, count);
    self->keys = CT_ARENA_NEW(&self->bundle.arena, const char *, count + 2);
    if (self->bundle.arena.failed)
        return CT_FAIL_MEMORY(error);

    for (int i = 0; i < count; i++) {
        const ct_node_spec_t *node = &self->source->nodes[i];
        if (node->agent && ct_plant_lacks_endpoint(&node->agent->plant))
            return CT_FAIL(error, CT_ERR_INPUT,
                           "agents.%s.plant has no `endpoint`, and a deployment does not run "
                           "plant.command. Give the endpoint where you will serve the plant",
                           node->name);
    }
    if (self->scenario.security == CT_SECURITY_NONE)
        ct_log("warning: network.security is none: whoever can reach a node can steer it");
    else
        self->scenario.security = CT_SECURITY_CURVE;
    for (int i = 0; i < count; i++) {
        ct_node_spec_t *node = &self->nodes[i];
        *node = self->source->nodes[i];
        CT_TRY(provide_key(self, i, node->name, &node->public_key, error));
        if (node->agent && node->agent->plant.command)
            ct_log("warning: %s: a deployment does not run plant.command. Start the plant yourself",
                   node->name);
    }
    ct_bundle_add(&self->bundle, "keys/.gitignore", CT_FILE_PLAIN, "*\n");
    CT_TRY(provide_key(self, count, CT_PAGE_NAME, &self->scenario.watch_key, error));
    if (self->scenario.mode == CT_MODE_LOCKSTEP)
        return CT_OK;
    return provide_key(self, count + 1, CT_OPERATOR_NAME, &self->scenario.operator_key, error);
}

/* Closes a stream from open_memstream, and moves its text into the arena. */
static const char *keep(ct_deployment_t *self, FILE *file, char **text, bool whole)
{
    whole &= !ferror(file);
    const char *kept = fclose(file) == 0 && whole ? CT_DEPLOYMENT_TEXT(self, "%s", *text) : NULL;
    free(*text);
    return kept;
}

const char *ct_deployment_view(ct_deployment_t *self, int node)
{
    char *text = NULL;
    size_t size;
    FILE *file = open_memstream(&text, &size);
    if (!file)
        return NULL;
    return keep(self, file, &text, ct_scenario_write(&self->scenario, node, file, NULL) == CT_OK);
}

const char *ct_deployment_render(ct_deployment_t *self, const unsigned char *text, json_t *values)
{
    json_t *common = json_pack("{ss sb sb}", "deployment", self->name, "realtime",
                               self->scenario.mode == CT_MODE_REALTIME, "endless",
                               self->scenario.ticks == CT_FOREVER);
    char *result = NULL;
    size_t size;
    bool ready = json_object_update_new(values, common) == 0;
    FILE *file = ready ? open_memstream(&result, &size) : NULL;
    if (file)
        ct_template_print(file, (const char *)text, values);
    json_decref(values);
    return file ? keep(self, file, &result, true) : NULL;
}

char *ct_deployment_host(ct_deployment_t *self, const char *host, bool as_file)
{
    char *text = CT_DEPLOYMENT_TEXT(self, "%s", host);
    for (char *c = text; c && *c; c++)
        *c = (char)(*c == ':' && as_file ? '_' : tolower(*c));
    return text;
}
