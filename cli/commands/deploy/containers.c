/* The targets with a container for each node: Compose and Swarm. */
#include "deployment.h"

#include "faults.h"
#include "log.h"
#include "resolver.h"

#include <ctype.h>
#include <string.h>

extern const unsigned char ct_compose_yaml[], ct_stack_yaml[], ct_tell_sh[];

enum {
    PORT = 7000,
    /* Swarm's names have up to 63 characters. A config's is DEPLOYMENT_NODE-CHECKSUM. */
    MAX_SWARM_NAMES = 63 - (1 + 1 + 8),
};

/* A name such as 0x10 or localhost would be read as an address, and -a is no host name at all. */
static const char *host_name(ct_deployment_t *self, int node)
{
    const char *name = self->nodes[node].name;
    if (isalpha(*name) && !strcasestr(name, "localhost"))
        return ct_deployment_host(self, name, false);
    return CT_DEPLOYMENT_TEXT(self, "node%d.cotrack", node);
}

static ct_status_t give_addresses(ct_deployment_t *self, ct_error_t *error)
{
    for (int i = 0; i < self->scenario.node_count; i++) {
        self->nodes[i].address = (ct_address_t){host_name(self, i), PORT};
        self->nodes[i].bind = (ct_address_t){0};
    }
    return self->bundle.arena.failed ? CT_FAIL_MEMORY(error) : CT_OK;
}

static bool has_outside_plant(const ct_node_spec_t *node)
{
    const char *endpoint = node->agent ? node->agent->plant.endpoint : NULL;
    static const char *const local[] = {"ipc://", "tcp://127.", "tcp://localhost:", "tcp://[::1]"};
    for (int i = 0; endpoint && i < CT_COUNT(local); i++)
        if (strncasecmp(endpoint, local[i], strlen(local[i])) == 0)
            ct_log("warning: %s: its plant's endpoint is inside its own container. Give one that "
                   "the container can reach",
                   node->name);
    return endpoint != NULL;
}

/* Adds a node's file, or the live page's, and returns the values that describe it. The checksums
 * make Docker replace a service whose file or key has changed. */
static json_t *add_view(ct_deployment_t *self, int index, const char *name)
{
    const char *view = ct_deployment_view(self, index);
    ct_bundle_add(&self->bundle, CT_DEPLOYMENT_TEXT(self, "nodes/%s.yaml", name), CT_FILE_PLAIN,
                  view);
    return view ? json_pack("{ss ss}", "name", name, "checksum", ct_checksum(view).text) : NULL;
}

/* Such a node can be restarted whatever its exit status. Only that policy of Docker's remembers,
 * across a reboot, that a container was stopped by hand. */
static bool runs_until_stopped(const ct_scenario_t *scenario, int node)
{
    return scenario->ticks == CT_FOREVER && ct_next_tick_down(scenario, node, 0) == CT_FOREVER;
}

static json_t *describe_node(ct_deployment_t *self, int index)
{
    const ct_node_spec_t *node = &self->nodes[index];
    const char *machine = self->source->nodes[index].address.host;
    if (machine && ct_host_is_loopback(machine))
        machine = NULL;
    json_t *values = add_view(self, index, node->name);
    json_t *more = json_pack("{ss sb sb ss? sb sb}", "host", node->address.host, "agent",
                             index != CT_LEADER, "outside_plant", has_outside_plant(node),
                             "machine", machine, "numeric", machine && ct_host_is_numeric(machine),
                             "runs_until_stopped", runs_until_stopped(&self->scenario, index));
    if (json_object_update_new(values, more) == 0)
        return values;
    json_decref(values);
    return NULL;
}

/* Docker's name server does not tell `Watch` from `watch`. */
static bool is_taken(const ct_deployment_t *self, const char *service)
{
    for (int i = 0; i < self->scenario.node_count; i++)
        if (strcasecmp(self->nodes[i].name, service) == 0)
            return true;
    return false;
}

/* Not CT_PAGE_NAME: Compose 2 reads `watch.page` as a key inside the service `watch`. */
static const char *page_service(ct_deployment_t *self)
{
    const char *service = "watch";
    for (int i = 2; service && is_taken(self, service); i++)
        service = CT_DEPLOYMENT_TEXT(self, "watch-%d", i);
    return service;
}

static ct_status_t add_files(ct_deployment_t *self, const char *path, const unsigned char *text,
                             ct_error_t *error)
{
    CT_TRY(give_addresses(self, error));
    int count = self->scenario.node_count;
    json_t *nodes = json_array();
    bool any_outside = false;
    for (int i = 0; i < count; i++) {
        if (json_array_append_new(nodes, describe_node(self, i)) != 0)
            self->bundle.arena.failed = true;
        any_outside |= self->nodes[i].agent && self->nodes[i].agent->plant.endpoint;
    }
    json_t *values =
        json_pack("{so s[o] ss ss sb sb}", "nodes", nodes, "page",
                  add_view(self, count, CT_PAGE_NAME), "page_service", page_service(self), "image",
                  self->image, "any_outside_plant", any_outside, "control", self->control);
    ct_bundle_add(&self->bundle, path, CT_FILE_PLAIN, ct_deployment_render(self, text, values));
    return CT_OK;
}

/* `project` is what Docker puts before the network's name, as the shell is to expand it. */
static void add_tell_script(ct_deployment_t *self, const char *project)
{
    if (self->scenario.mode != CT_MODE_REALTIME)
        return;
    json_t *values = json_pack("{ss ss}", "image", self->image, "project", project);
    ct_bundle_add(&self->bundle, "tell", CT_FILE_SCRIPT,
                  ct_deployment_render(self, ct_tell_sh, values));
}

ct_status_t ct_deploy_to_compose(ct_deployment_t *self, ct_error_t *error)
{
    /* Compose 1 takes the project's name from nowhere else. */
    ct_bundle_add(&self->bundle, ".env", CT_FILE_PLAIN,
                  CT_DEPLOYMENT_TEXT(self, "COMPOSE_PROJECT_NAME=%s\n", self->name));
    add_tell_script(self, CT_DEPLOYMENT_TEXT(self, "${COMPOSE_PROJECT_NAME:-%s}", self->name));
    return add_files(self, "compose.yaml", ct_compose_yaml, error);
}

ct_status_t ct_deploy_to_swarm(ct_deployment_t *self, ct_error_t *error)
{
    int longest = MAX_SWARM_NAMES - (int)strlen(self->name);
    for (int i = 0; i < self->scenario.node_count; i++) {
        const char *name = self->nodes[i].name;
        int length = (int)strlen(name);
        if (length > longest || !isalnum(name[length - 1]))
            return CT_FAIL(error, CT_ERR_INPUT,
                           "Swarm cannot name a service after `%s`. In a stack called %s, a name "
                           "has up to %d characters, and ends in a letter or a digit",
                           name, self->name, longest);
    }
    add_tell_script(self, self->name);
    return add_files(self, "stack.yaml", ct_stack_yaml, error);
}
