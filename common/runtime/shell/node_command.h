/* The whole of cotrack-leader and of cotrack-agent, given the role. */
#ifndef CT_NODE_COMMAND_H
#define CT_NODE_COMMAND_H

#include "command.h"
#include "role.h"

/* clang-format off */
#define CT_NODE_OPTIONS                                                                            \
    CT_OPTION_OUT,                                                                                 \
    CT_OPTION_SET,                                                                                 \
    {"key", "FILE", "this node's secret key, where the links use CURVE"},                          \
    {"supervised", NULL, "exit with 0 once the run is over, even if not tracking"},                \
    {"stay-down", NULL, "exit with 0 if the scenario or key is bad, or the saved run is over"},    \
    {"launcher", "FD", NULL}
/* clang-format on */

#define CT_NODE_DETAILS                                                                            \
    "It listens on its `address` in the scenario, and dials its neighbours on theirs.\n"           \
    "Nodes may start in any order, and may share one --out folder. In real time, a\n"              \
    "node started again with the same folder rejoins its run.\n"

/* Runs the node called `name`, and returns the exit status. */
int ct_node_command(const ct_arguments_t *arguments, const ct_role_kind_t *kind, const char *name);

#endif
