/* Starts cotrack-leader or cotrack-agent, from the folder that this program is in. */
#ifndef CT_SPAWN_NODE_H
#define CT_SPAWN_NODE_H

#include "placement.h"

#include <sys/types.h>

/* The node gets only its own view of the scenario, and `link` as its end of the launcher's link.
 * Neither that view nor its key touches the disk. It is sent SIGTERM when the calling thread ends,
 * however that ends. */
ct_status_t ct_spawn_node(const ct_placement_t *placement, int node, const char *folder, int link,
                          pid_t *out, ct_error_t *error);

/* The same for `cotrack watch`, which gets the whole scenario and serves on `listener`.
 * With `control`, its page has controls, and it gets the operator's key too. */
ct_status_t ct_spawn_watcher(const ct_placement_t *placement, int listener, bool control,
                             pid_t *out, ct_error_t *error);

#endif
