/* A scenario on its way to a target: what the targets share. */
#ifndef CT_DEPLOYMENT_H
#define CT_DEPLOYMENT_H

#include "bundle.h"
#include "keys.h"

#include <jansson.h>

/* What the live page's files are called. No node's name has a dot. */
#define CT_PAGE_NAME "watch.page"

typedef struct {
    const ct_scenario_t *source;
    const char *folder;
    const char *name;  /* Lower-case letters and digits, with single dashes between. */
    const char *image; /* Only the characters of an image reference. */
    bool control;      /* The live page gets controls, and the operator's key. */

    ct_scenario_t scenario; /* A copy of the source, with keys; its nodes are these: */
    ct_node_spec_t *nodes;
    const char **keys; /* Each key file's text: the nodes', the live page's, the operator's. */
    int key_count, new_key_count;
    ct_bundle_t bundle; /* Its arena holds all of the above. */
} ct_deployment_t;

/* Fills in the second half from the first. The keys are those in the folder, and new ones for
 * what it lacks. */
ct_status_t ct_deployment_begin(ct_deployment_t *self, ct_error_t *error);

/* These three return text in the bundle's arena, or NULL when memory runs out. */
#define CT_DEPLOYMENT_TEXT(self, ...) ct_arena_printf(&(self)->bundle.arena, __VA_ARGS__)
/* What a node may know of the scenario. One past the last node is the live page. */
const char *ct_deployment_view(ct_deployment_t *self, int node);
/* Fills in a template. Takes `values`, which may be NULL for lack of memory, and adds to it
 * `deployment`, `realtime` and `endless`. */
const char *ct_deployment_render(ct_deployment_t *self, const unsigned char *text, json_t *values);

/* A host's name in lower case, with `_` for the colons of an IPv6 address if `as_file`. */
char *ct_deployment_host(ct_deployment_t *self, const char *host, bool as_file);

/* The targets. Each adds its files to the bundle. */
ct_status_t ct_deploy_to_compose(ct_deployment_t *self, ct_error_t *error);
ct_status_t ct_deploy_to_swarm(ct_deployment_t *self, ct_error_t *error);
ct_status_t ct_deploy_to_hosts(ct_deployment_t *self, ct_error_t *error);

#endif
