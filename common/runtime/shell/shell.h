/* The shell of a node process. It feeds the node and its session from the sockets and the clock,
 * and writes the node's files. */
#ifndef CT_SHELL_H
#define CT_SHELL_H

#include "role.h"

typedef struct {
    const ct_scenario_t *scenario;
    int node;
    const ct_role_kind_t *kind;
    const char *folder;
    const char *key_path; /* Or NULL. */
    int launcher;         /* See launcher_link.h; -1 for a node started by hand. */
    bool supervised;      /* A supervisor would restart it on failure, overwriting its results. */
    bool stay_down;       /* It never begins a run in place of a saved one that is over. */

    /* For the scenario's crashes. */
    volatile int64_t *crashed_at; /* Where to leave the tick before dying. */
    bool restarted;
    int64_t not_before;
} ct_shell_options_t;

/* Runs the node to its end, printing any error, and returns the exit status. */
int ct_shell_run(const ct_shell_options_t *options);

#endif
