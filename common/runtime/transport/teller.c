/* An order goes through three stages. A survey finds the leader's tick, and any node that cannot
 * take orders. The order is then sent until the leader rules on it. Last, the nodes are asked until
 * each shows that it has the order. */
#include "teller.h"

#include "duration.h"
#include "json_values.h"
#include "node_report.h"
#include "operator_key.h"
#include "told.h"
#include "watcher.h"

#include <inttypes.h>
#include <sodium.h>
#include <stdlib.h>
#include <string.h>

#define PATIENCE_NS (5 * CT_SECOND) /* With the leader, in each stage. */
#define STRAGGLERS_NS CT_SECOND     /* With the others, once the leader has answered. */
#define ASK_EVERY_NS (50 * CT_MS)
enum { MAX_ATTEMPTS = 5, NAMED_NODES = 5 };

typedef enum { IDLE, SURVEYING, TIMING, SENDING, CONFIRMING } stage_t;

struct ct_teller {
    const ct_scenario_t *scenario;
    bool has_key;
    ct_operator_key_t key;

    stage_t stage;
    int64_t deadline_ns, ask_at_ns;
    ct_watcher_t *watcher;
    char *text;
    ct_order_t order;
    int attempts;
    bool done[]; /* Each node has given the answer that this stage waits for. */
};

ct_status_t ct_teller_new(const ct_scenario_t *scenario, const char *key_path, ct_teller_t **out,
                          ct_error_t *error)
{
    *out = NULL;
    CT_TRY(ct_scenario_takes_orders(scenario, error));
    ct_teller_t teller = {.scenario = scenario, .has_key = ct_scenario_uses_curve(scenario)};
    if (teller.has_key)
        CT_TRY(ct_operator_key_require(key_path, scenario, &teller.key, error));
    if (sodium_init() < 0 || !(*out = calloc(1, sizeof teller + scenario->node_count)))
        return CT_FAIL_MEMORY(error);
    **out = teller;
    return CT_OK;
}

static void hang_up(ct_teller_t *self)
{
    ct_watcher_destroy(&self->watcher);
    free(self->text);
    self->text = NULL;
    self->stage = IDLE;
}

void ct_teller_destroy(ct_teller_t **self)
{
    if (*self)
        hang_up(*self);
    free(*self);
    *self = NULL;
}

static void enter(ct_teller_t *self, stage_t stage, int64_t deadline_ns)
{
    self->stage = stage;
    self->deadline_ns = deadline_ns;
    self->ask_at_ns = 0;
    bool asks_all = stage == SURVEYING || stage == CONFIRMING;
    for (int i = 0; i < self->scenario->node_count; i++)
        self->done[i] = !asks_all && i != CT_LEADER;
}

static ct_status_t compose(ct_teller_t *self, ct_tell_request_t request, ct_error_t *error)
{
    if (!!request.fault + !!request.heal + !!request.leader + !!request.go_to != 1)
        return CT_FAIL(error, CT_ERR_INPUT, "an order is one of: fault, heal, leader and go-to");
    char *go_to = NULL;
    if (request.go_to &&
        asprintf(&go_to, "{go_to: %s, within: %" PRId64 "}", request.go_to, request.within) < 0)
        return CT_FAIL_MEMORY(error);
    ct_order_t order = {.kind = CT_ORDER_LEADER, .text = go_to ? go_to : request.leader};
    if (request.fault)
        order = (ct_order_t){.kind = CT_ORDER_FAULT, .text = request.fault};
    if (request.heal)
        order = (ct_order_t){.kind = CT_ORDER_HEAL, .text = request.heal};
    ct_status_t status =
        ct_order_prepare(self->scenario, &order, request.reads_files, &self->text, error);
    free(go_to);
    self->order = (ct_order_t){.kind = order.kind, .text = self->text};
    randombytes_buf(&self->order.id, sizeof self->order.id);
    return status;
}

ct_status_t ct_teller_begin(ct_teller_t *self, ct_tell_request_t request, int64_t now_ns,
                            ct_error_t *error)
{
    if (self->stage != IDLE)
        return CT_FAIL(error, CT_ERR_INPUT, "another order is still under way");
    ct_status_t status = compose(self, request, error);
    if (status == CT_OK)
        status = ct_watcher_new_as(self->scenario, self->has_key ? &self->key.link : NULL,
                                   &self->watcher, error);
    self->attempts = 0;
    if (status == CT_OK)
        enter(self, SURVEYING, now_ns + PATIENCE_NS);
    else
        hang_up(self);
    return status;
}

#define SETTLE(out, outcome, ...)                                                                  \
    (ct_error_set(&(out)->says, __VA_ARGS__), (out)->state = (outcome))

static bool all_done(const ct_teller_t *self)
{
    return !memchr(self->done, false, self->scenario->node_count);
}

/* The notice doubles with each attempt, for a leader that is far off or busy. */
static void date_order(ct_teller_t *self, const json_t *leader)
{
    const json_t *told = json_object_get(leader, "told");
    int64_t tick = ct_min(ct_max(ct_json_integer_at(leader, "ticks", 0), 0), INT64_MAX / 8);
    int64_t last_at = ct_min(ct_json_integer_at(told, "at", 0), INT64_MAX / 8);
    ct_order_t *order = &self->order;
    order->run = ct_json_id_at(leader, "run");
    order->number = (int)ct_min(ct_max(ct_json_integer_at(told, "count", 0), 0), CT_MAX_ORDERS) + 1;
    order->at = ct_max(tick + (ct_order_notice(self->scenario, order->number) << ++self->attempts),
                       last_at + 1);
    if (self->has_key)
        ct_order_sign(order, &self->key);
}

static void take_status(ct_teller_t *self, int node, const json_t *status, int64_t now_ns,
                        ct_tell_outcome_t *out)
{
    const json_t *told = json_object_get(status, "told");
    bool concerned = node == CT_LEADER || self->order.kind == CT_ORDER_FAULT;
    bool running = ct_json_id_at(status, "run") && ct_json_integer_at(status, "ticks", 0) > 0;
    if (self->stage == SURVEYING && !told && concerned) {
        SETTLE(out, CT_TELL_REFUSED,
               "%s takes no orders: it runs in lockstep, or is of a release before `cotrack tell`",
               self->scenario->nodes[node].name);
    } else if (self->stage == SURVEYING && !self->done[node] && (running || node != CT_LEADER)) {
        self->done[node] = true;
        if (node == CT_LEADER)
            self->deadline_ns = now_ns + STRAGGLERS_NS;
    } else if (self->stage == TIMING && node == CT_LEADER && running) {
        date_order(self, status);
        enter(self, SENDING, now_ns + PATIENCE_NS);
    } else if (self->stage == CONFIRMING) {
        self->done[node] = !told || (ct_json_id_at(status, "run") == self->order.run &&
                                     ct_json_integer_at(told, "count", 0) >= self->order.number);
    }
}

static void take_ruling(ct_teller_t *self, ct_ruling_t ruling, int64_t now_ns,
                        ct_tell_outcome_t *out)
{
    if (ruling.kind == CT_RULING_ACCEPTED) {
        self->order.number = ruling.number;
        self->order.at = ruling.at;
        enter(self, CONFIRMING, now_ns + STRAGGLERS_NS);
    } else if (ruling.kind == CT_RULING_STALE && self->attempts < MAX_ATTEMPTS) {
        enter(self, TIMING, now_ns + PATIENCE_NS);
    } else {
        SETTLE(out, CT_TELL_REFUSED, "the leader refuses: %s", ruling.reason);
    }
}

static void report_acceptance(const ct_teller_t *self, ct_tell_outcome_t *out)
{
    out->at = self->order.at;
    SETTLE(out, CT_TELL_ACCEPTED, "Order %d takes effect at tick %" PRId64 ".", self->order.number,
           self->order.at);
    int missing = 0;
    for (int i = 0; i < self->scenario->node_count; i++)
        if (!self->done[i] && missing++ < NAMED_NODES)
            ct_error_set(&out->says, "%s%s%s", out->says.text,
                         missing == 1 ? " Not confirmed by " : ", ", self->scenario->nodes[i].name);
    if (missing > NAMED_NODES)
        ct_error_set(&out->says, "%s and %d more", out->says.text, missing - NAMED_NODES);
    if (missing)
        ct_error_set(&out->says, "%s. A node that missed it gets it from its neighbours.",
                     out->says.text);
}

static void report_silence(const ct_teller_t *self, ct_tell_outcome_t *out)
{
    ct_address_t address = self->scenario->nodes[CT_LEADER].address;
    const char *suspicion = ct_watcher_suspicion(self->watcher, CT_LEADER);
    if (self->stage == SENDING)
        SETTLE(out, CT_TELL_FAILED,
               "the leader has not ruled on the order. It may have taken it: see its events");
    else
        SETTLE(out, CT_TELL_FAILED, "no running leader answers at %s:%d, so nothing was told%s%s",
               address.host, address.port, *suspicion ? ": " : "", suspicion);
}

static void end_stage(ct_teller_t *self, int64_t now_ns, ct_tell_outcome_t *out)
{
    if (self->stage == CONFIRMING)
        report_acceptance(self, out);
    else if (self->stage == SURVEYING && self->done[CT_LEADER])
        enter(self, TIMING, now_ns + PATIENCE_NS);
    else
        report_silence(self, out);
}

static void ask(ct_teller_t *self, int64_t now_ns)
{
    ct_message_t message = {.kind = CT_MESSAGE_WATCH};
    if (self->stage == SENDING)
        message = (ct_message_t){.kind = CT_MESSAGE_ORDER, .order = self->order};
    for (int i = 0; i < self->scenario->node_count; i++)
        if (!self->done[i])
            ct_watcher_send(self->watcher, i, message, now_ns);
    self->ask_at_ns = now_ns + ASK_EVERY_NS;
}

ct_tell_outcome_t ct_teller_poll(ct_teller_t *self, int64_t now_ns)
{
    if (self->stage == IDLE)
        return (ct_tell_outcome_t){.state = CT_TELL_IDLE};
    ct_tell_outcome_t out = {.state = CT_TELL_PENDING};
    for (int i = 0; i < self->scenario->node_count && out.state == CT_TELL_PENDING; i++) {
        json_t *status = ct_watcher_answer(self->watcher, i);
        if (status)
            take_status(self, i, status, now_ns, &out);
        json_decref(status);
    }
    ct_ruling_t ruling;
    if (ct_watcher_ruling(self->watcher, &ruling) && self->stage == SENDING &&
        ruling.id == self->order.id &&
        (ruling.kind != CT_RULING_STALE || ruling.at == self->order.at))
        take_ruling(self, ruling, now_ns, &out);
    if (out.state == CT_TELL_PENDING && (all_done(self) || now_ns >= self->deadline_ns))
        end_stage(self, now_ns, &out);
    if (out.state != CT_TELL_PENDING)
        hang_up(self);
    else if (now_ns >= self->ask_at_ns)
        ask(self, now_ns);
    return out;
}
