/* The live page's view of the nodes. It dials every node and asks for its status; a node answers
 * between ticks, and never waits for the answer to be taken. No call blocks. */
#ifndef CT_WATCHER_H
#define CT_WATCHER_H

#include "keys.h"
#include "message.h"

#include <jansson.h>

typedef struct ct_watcher ct_watcher_t;

/* Borrows the scenario, whose nodes all need addresses. `key_path` is needed only where it uses
 * CURVE. The process must not have opened a ZeroMQ socket yet. */
ct_status_t ct_watcher_new(const ct_scenario_t *scenario, const char *key_path, ct_watcher_t **out,
                           ct_error_t *error);
/* The same under other keys, or under none, in a process that has prepared its sockets. */
ct_status_t ct_watcher_new_as(const ct_scenario_t *scenario, const ct_key_pair_t *keys,
                              ct_watcher_t **out, ct_error_t *error);
void ct_watcher_destroy(ct_watcher_t **self);

/* Asks every node that is connected, and keeps up the connections. Call it some ten times a
 * second. */
void ct_watcher_ask(ct_watcher_t *self, int64_t now_ns);

/* The same for one node, with a message that needs no sender. */
void ct_watcher_send(ct_watcher_t *self, int node, ct_message_t message, int64_t now_ns);

/* The newest answer from `node` since the last call, as a new reference; or NULL. It is an object
 * like the node's NAME.json, without the gains and with only the last events. It comes from the
 * network, so any member may be missing or of the wrong type. */
json_t *ct_watcher_answer(ct_watcher_t *self, int node);

/* True, once, if ct_watcher_answer has come upon a ruling of the leader's. */
bool ct_watcher_ruling(ct_watcher_t *self, ct_ruling_t *out);

/* From now on, asks `node` for its outputs too, from `tick` on. */
void ct_watcher_want_outputs(ct_watcher_t *self, int node, int64_t tick);
/* Those that came with the answer just returned. They last until the next ct_watcher_answer. */
ct_outputs_t ct_watcher_outputs(const ct_watcher_t *self);

/* Why handshakes with `node` keep failing, or "" if it has answered since. */
const char *ct_watcher_trouble(const ct_watcher_t *self, int node);
/* The same, without waiting to see whether it lasts. */
const char *ct_watcher_suspicion(const ct_watcher_t *self, int node);

#endif
