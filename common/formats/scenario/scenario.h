/* A scenario's file, read and written. docs/scenario.md describes it. */
#ifndef CT_SCENARIO_H
#define CT_SCENARIO_H

#include "spec.h"

#include <stdio.h>

typedef struct {
    const char *const *sets; /* Each KEY=VALUE, applied in order. */
    int set_count;
    /* Whose values the caller needs: one node's name, "all", or NULL for just those present.
     * Leaving out what is needed is an error. */
    const char *needs;
    uint64_t seed_offset; /* Added to `seed` before it decides a random graph or a spread. */
} ct_scenario_request_t;

/* Reads a file; "-" is standard input. CT_ERR_INPUT names the file, line, column and key. */
ct_status_t ct_scenario_load(const char *path, ct_scenario_request_t request, ct_scenario_t **out,
                             ct_error_t *error);
/* The same, from bytes. `path` labels errors and anchors `{file: ...}`. */
ct_status_t ct_scenario_parse(const char *path, const void *bytes, size_t size,
                              ct_scenario_request_t request, ct_scenario_t **out,
                              ct_error_t *error);
void ct_scenario_destroy(ct_scenario_t **self);

/* The first line of every scenario that cotrack writes. */
#define CT_SCENARIO_BANNER "# Written by cotrack, with every default filled in.\n"

/* Writes YAML that reads back to the same doubles and refers to no other file. With a node's
 * index for `reader`, it holds only what that node may know: the graph, the faults, addresses,
 * public keys, the leader's size, and the node's own values. With CT_EVERY_NODE, everything. */
ct_status_t ct_scenario_write(const ct_scenario_t *self, int reader, FILE *file, ct_error_t *error);

#endif
