#include "watcher.h"

#include "dialer.h"
#include "wire.h"

typedef struct {
    ct_dialer_t *dialer;
    ct_watch_t watch;
    char trouble[200];
} line_t;

struct ct_watcher {
    const ct_scenario_t *scenario;
    ct_key_pair_t keys;
    ct_wire_t *wire;
    ct_outputs_t outputs; /* In the wire's buffer. */
    ct_ruling_t ruling;   /* None if it has no reason. */
    ct_error_t reason;
    line_t lines[];
};

static ct_status_t dial_all(ct_watcher_t *self, const ct_key_pair_t *keys, ct_error_t *error)
{
    const ct_scenario_t *scenario = self->scenario;
    if (keys)
        self->keys = *keys;
    CT_TRY(ct_wire_new(scenario->q, 0, &self->wire, error));
    for (int i = 0; i < scenario->node_count; i++) {
        ct_callee_t callee = {.node = &scenario->nodes[i],
                              .keys = keys ? &self->keys : NULL,
                              .max_message_size = ct_wire_max_size(self->wire)};
        CT_TRY(ct_dialer_new(callee, &self->lines[i].dialer, error));
    }
    return CT_OK;
}

ct_status_t ct_watcher_new_as(const ct_scenario_t *scenario, const ct_key_pair_t *keys,
                              ct_watcher_t **out, ct_error_t *error)
{
    ct_watcher_t *self = *out = calloc(1, sizeof *self + scenario->node_count * sizeof(line_t));
    if (!self)
        return CT_FAIL_MEMORY(error);
    self->scenario = scenario;
    ct_status_t status = dial_all(self, keys, error);
    if (status != CT_OK)
        ct_watcher_destroy(out);
    return status;
}

ct_status_t ct_watcher_new(const ct_scenario_t *scenario, const char *key_path, ct_watcher_t **out,
                           ct_error_t *error)
{
    *out = NULL;
    ct_key_pair_t keys;
    bool curve = ct_scenario_uses_curve(scenario);
    if (curve)
        CT_TRY(ct_key_pair_require(key_path, "the live page (network.watch_key)",
                                   scenario->watch_key, &keys, error));
    ct_sockets_prepare(2 * scenario->node_count); /* A teller may dial them all too. */
    return ct_watcher_new_as(scenario, curve ? &keys : NULL, out, error);
}

void ct_watcher_destroy(ct_watcher_t **self)
{
    if (!*self)
        return;
    for (int i = 0; i < (*self)->scenario->node_count; i++)
        ct_dialer_destroy(&(*self)->lines[i].dialer);
    ct_wire_destroy(&(*self)->wire);
    free(*self);
    *self = NULL;
}

void ct_watcher_send(ct_watcher_t *self, int node, ct_message_t message, int64_t now_ns)
{
    line_t *line = &self->lines[node];
    const char *trouble = ct_dialer_maintain(line->dialer, now_ns, &(int){CT_DIALER_CALLS});
    if (trouble)
        snprintf(line->trouble, sizeof line->trouble, "%s", trouble);
    message.sender = "";
    message.incarnation = 1;
    size_t size = 0;
    const void *bytes = ct_wire_encode(self->wire, &message, &size);
    if (bytes)
        ct_dialer_send(line->dialer, bytes, size);
}

void ct_watcher_ask(ct_watcher_t *self, int64_t now_ns)
{
    for (int i = 0; i < self->scenario->node_count; i++) {
        ct_message_t question = {.kind = CT_MESSAGE_WATCH, .watch = self->lines[i].watch};
        ct_watcher_send(self, i, question, now_ns);
    }
}

static void keep_ruling(ct_watcher_t *self, ct_ruling_t ruling)
{
    ct_error_set(&self->reason, "%s", ruling.reason);
    self->ruling = ruling;
    self->ruling.reason = self->reason.text;
}

bool ct_watcher_ruling(ct_watcher_t *self, ct_ruling_t *out)
{
    *out = self->ruling;
    self->ruling.reason = NULL;
    return out->reason != NULL;
}

json_t *ct_watcher_answer(ct_watcher_t *self, int node)
{
    line_t *line = &self->lines[node];
    zmq_msg_t frame;
    zmq_msg_init(&frame);
    json_t *newest = NULL;
    self->outputs = (ct_outputs_t){0};
    for (int i = 0; i < 256 && ct_dialer_receive(line->dialer, &frame); i++) {
        ct_message_t answer;
        self->outputs.count = 0;
        if (ct_wire_decode(self->wire, zmq_msg_data(&frame), zmq_msg_size(&frame), &answer) ||
            strcmp(answer.sender, self->scenario->nodes[node].name) != 0)
            continue;
        if (answer.kind == CT_MESSAGE_RULING && node == CT_LEADER)
            keep_ruling(self, answer.ruling);
        if (answer.kind != CT_MESSAGE_STATUS)
            continue;
        json_decref(newest);
        newest = json_loads(answer.status, 0, NULL);
        self->outputs = answer.outputs;
        line->trouble[0] = '\0';
    }
    zmq_msg_close(&frame);
    return newest;
}

void ct_watcher_want_outputs(ct_watcher_t *self, int node, int64_t tick)
{
    self->lines[node].watch = (ct_watch_t){.wants_outputs = true, .from_tick = tick};
}

ct_outputs_t ct_watcher_outputs(const ct_watcher_t *self)
{
    return self->outputs;
}

const char *ct_watcher_trouble(const ct_watcher_t *self, int node)
{
    return self->lines[node].trouble;
}

const char *ct_watcher_suspicion(const ct_watcher_t *self, int node)
{
    return ct_dialer_suspicion(self->lines[node].dialer);
}
