/* Orders (docs/steering.md). The leader rules on the operator's. Every node then counts its orders
 * in its Hellos, and fetches those that it lacks from a neighbour that counts more.
 *
 * Checking signatures and reading texts is left to a thread, which makes a new ct_told_t and frees
 * old ones. The tick's thread only puts the new one in the place of the last. */
#include "shell_private.h"

#include "json_values.h"
#include "operator_key.h"
#include "told_json.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define POLL_NS CT_MS            /* While the thread works. */
#define RECALL_NS (20 * CT_MS)   /* Between requests for the same orders. */
#define CLAIM_LASTS_NS CT_SECOND /* For how long a Hello's count is believed. */
/* How long a node that is starting waits for orders that it knows of. An agent's plant waits too,
 * whereas a leader that went without them would lead the fleet astray. */
#define AGENT_PATIENCE_NS (200 * CT_MS)
#define LEADER_PATIENCE_NS (5 * CT_SECOND)
enum { KEPT_RULINGS = 4, EXCERPT = 300 };

typedef struct {
    ct_told_t *told; /* NULL while there are no orders. */
    json_t *record;
} version_t;

typedef struct {
    ct_order_t orders[CT_MAX_RELAYED];
    int count;
    int source; /* The neighbour that relayed them, or -1 for the operator. */
    ct_arena_t texts;
    version_t result;
    ct_error_t problem;
} job_t;

typedef struct {
    ct_ruling_t ruling;
    ct_error_t reason;
} kept_ruling_t;

struct ct_steering {
    ct_scenario_t base; /* Only the leader reads its changes: an agent's BLAS is the learner's. */
    const char *signer; /* The operator's key, or NULL on plain links. */
    ct_error_t closed;  /* Why the fleet takes no orders, or "". */
    version_t now, retired; /* The thread frees the retired one. */
    int64_t late;           /* Orders that it learned of after their tick. */

    ct_worker_t *worker; /* NULL until the first order. */
    job_t job;
    kept_ruling_t rulings[KEPT_RULINGS];
    unsigned ruling_count;

    int source, claimed; /* The neighbour that last counted more orders, and how many. */
    int disputed;        /* The number of the last relayed order that was logged as bad. */
    int64_t claimed_at_ns, recall_at_ns;
};

static ct_orders_t orders_of(const ct_steering_t *self)
{
    return self->now.told ? self->now.told->orders : (ct_orders_t){0};
}

static bool is_busy(const ct_steering_t *self)
{
    return self->worker && ct_worker_is_busy(self->worker);
}

static void release(version_t *version)
{
    ct_told_destroy(&version->told);
    json_decref(version->record);
    version->record = NULL;
}

ct_status_t ct_steering_new(const ct_scenario_t *scenario, int node, ct_steering_t **out,
                            ct_error_t *error)
{
    ct_steering_t *self = *out = calloc(1, sizeof *self);
    if (!self)
        return CT_FAIL_MEMORY(error);
    self->base = *scenario;
    self->base.leader = node == CT_LEADER ? scenario->leader : NULL;
    self->signer = ct_scenario_uses_curve(scenario) ? scenario->operator_key : NULL;
    ct_scenario_takes_orders(scenario, &self->closed);
    return CT_OK;
}

void ct_steering_destroy(ct_steering_t **self)
{
    ct_steering_t *steering = *self;
    if (!steering)
        return;
    ct_worker_destroy(&steering->worker);
    ct_arena_release(&steering->job.texts);
    release(&steering->job.result);
    release(&steering->retired);
    release(&steering->now);
    free(steering);
    *self = NULL;
}

/* Putting orders in force */

/* The first tick at which the orders from index `first` on change the faults, or the leader. */
static int64_t first_effect(ct_orders_t orders, int first, bool of_leader)
{
    for (int i = first; i < orders.count; i++)
        if ((orders.items[i].kind == CT_ORDER_LEADER) == of_leader)
            return orders.items[i].at;
    return CT_FOREVER;
}

/* Takes `version`. Freeing a long one here could make a tick late. */
static void retire(ct_steering_t *self, version_t *version)
{
    release(&self->retired);
    self->retired = *version;
    *version = (version_t){0};
}

/* Takes `next`, which is the present version with more orders, or is empty. */
static ct_status_t put_in_force(ct_shell_t *shell, version_t *next, ct_error_t *error)
{
    ct_steering_t *self = shell->steering;
    ct_node_t *node = shell->node;
    const ct_scenario_t *scenario = next->told ? &next->told->scenario : shell->scenario;
    ct_orders_t differing = next->told ? next->told->orders : orders_of(self);
    int first = next->told ? orders_of(self).count : 0;
    CT_TRY(ct_node_set_schedule(node, scenario->schedule, error));
    retire(self, &self->now);
    self->now = *next;
    *next = (version_t){0};
    ct_session_count_orders(shell->session, orders_of(self).count);
    return node->kind->revise ? node->kind->revise(node->role, scenario->leader,
                                                   first_effect(differing, first, true), error)
                              : CT_OK;
}

static void log_orders(ct_shell_t *shell, int first)
{
    ct_steering_t *self = shell->steering;
    ct_node_t *node = shell->node;
    bool leads = shell->options->node == CT_LEADER;
    for (ct_orders_t orders = orders_of(self); first < orders.count; first++) {
        const ct_order_t *order = &orders.items[first];
        char text[EXCERPT + 1];
        snprintf(text, sizeof text, "%s", order->text);
        for (char *c = text; *c; c++)
            if ((unsigned char)*c < ' ')
                *c = ' ';
        if (leads)
            ct_events_add(&node->events, order->at, "told", NULL, "order %d, %s: %s", order->number,
                          ct_order_kind_names[order->kind], text);
        if (!shell->joined || node->tick < order->at || (!leads && order->kind == CT_ORDER_LEADER))
            continue;
        self->late++;
        ct_events_add(&node->events, node->tick, "told_late", NULL,
                      "has only now learned of order %d, which was for tick %" PRId64,
                      order->number, order->at);
    }
}

/* The thread's job */

static void read_orders(void *context)
{
    ct_steering_t *self = context;
    job_t *job = &self->job;
    release(&self->retired);
    for (int i = 0; self->signer && i < job->count; i++) {
        if (!ct_order_is_signed_by(&job->orders[i], self->signer)) {
            ct_error_set(&job->problem, "the order does not bear the operator's signature");
            return;
        }
    }
    ct_orders_t later = {job->orders, job->count};
    version_t *result = &job->result;
    if (ct_told_new(&self->base, self->now.told, later, &result->told, &job->problem) == CT_OK &&
        !(result->record = ct_told_record(result->told, self->now.record))) {
        release(result);
        ct_error_set(&job->problem, "out of memory");
    }
}

/* What cannot be started is dropped: the operator and the neighbours send it again. */
static void start_job(ct_steering_t *self, ct_orders_t orders, int source)
{
    if (is_busy(self) || (!self->worker && ct_worker_new(&self->worker, NULL) != CT_OK))
        return;
    job_t *job = &self->job;
    ct_arena_release(&job->texts);
    job->count = orders.count;
    job->source = source;
    for (int i = 0; i < orders.count; i++) {
        job->orders[i] = orders.items[i];
        job->orders[i].text = ct_arena_printf(&job->texts, "%s", orders.items[i].text);
    }
    if (!job->texts.failed)
        ct_worker_start(self->worker, read_orders, self);
}

/* The leader's rulings */

/* Why an order cannot be the next one as it stands, or NULL. */
static const char *staleness(const ct_shell_t *shell, const ct_order_t *order)
{
    const ct_steering_t *self = shell->steering;
    ct_orders_t orders = orders_of(self);
    if (!shell->joined || order->run != ct_session_run(shell->session))
        return "the order is not for the run that it leads";
    if (order->number != orders.count + 1 ||
        (orders.count > 0 && order->at <= orders.items[orders.count - 1].at))
        return "another order has come first";
    int64_t run_ns = ct_shell_run_ns(shell);
    int64_t tick = ct_max(shell->node->tick, run_ns / shell->scenario->period_ns);
    int64_t notice = ct_order_notice(shell->scenario, order->number);
    return order->at - tick < notice ? "the order came too late for its tick" : NULL;
}

static ct_ruling_t ruling_on(const ct_order_t *order, ct_ruling_kind_t kind, const char *reason)
{
    return (ct_ruling_t){order->id, kind, order->number, order->at, reason};
}

/* A reply can only follow its message at once, so a ruling waits for the order to come again. */
static void keep_ruling(ct_steering_t *self, ct_ruling_kind_t kind, const char *reason)
{
    kept_ruling_t *kept = &self->rulings[self->ruling_count++ % KEPT_RULINGS];
    ct_error_set(&kept->reason, "%s", reason);
    kept->ruling = ruling_on(&self->job.orders[0], kind, kept->reason.text);
}

/* It has no reason if the order has yet to be read. */
static ct_ruling_t rule(const ct_shell_t *shell, const ct_order_t *order)
{
    const ct_steering_t *self = shell->steering;
    if (self->closed.text[0])
        return ruling_on(order, CT_RULING_REFUSED, self->closed.text);
    if (shell->options->node != CT_LEADER)
        return ruling_on(order, CT_RULING_REFUSED, "orders go to the leader");
    ct_orders_t orders = orders_of(self);
    for (int i = 0; i < orders.count; i++)
        if (orders.items[i].id == order->id)
            return ruling_on(&orders.items[i], CT_RULING_ACCEPTED, "");
    for (const kept_ruling_t *kept = self->rulings; kept < self->rulings + KEPT_RULINGS; kept++)
        if (kept->ruling.reason && kept->ruling.id == order->id && kept->ruling.at == order->at)
            return kept->ruling;
    /* The thread may be reading this very order. */
    return ruling_on(order, CT_RULING_STALE, is_busy(self) ? NULL : staleness(shell, order));
}

static void answer(ct_shell_t *shell, ct_ruling_t ruling)
{
    ct_transport_reply(shell->transport, &(ct_message_t){.kind = CT_MESSAGE_RULING,
                                                         .sender = shell->name,
                                                         .incarnation = shell->incarnation,
                                                         .ruling = ruling});
}

void ct_steering_refuse(ct_shell_t *shell, const ct_order_t *order, const char *reason)
{
    answer(shell, ruling_on(order, CT_RULING_REFUSED, reason));
}

static void take_order(ct_shell_t *shell, const ct_order_t *order)
{
    ct_ruling_t ruling = rule(shell, order);
    if (ruling.reason)
        answer(shell, ruling);
    else
        start_job(shell->steering, (ct_orders_t){order, 1}, -1);
}

/* Between neighbours */

static int neighbour_named(const ct_shell_t *shell, const char *name)
{
    const ct_node_spec_t *spec = shell->node->spec;
    for (int i = 0; i < spec->hears_count + spec->listener_count; i++) {
        int node =
            i < spec->hears_count ? spec->hears[i].node : spec->listeners[i - spec->hears_count];
        if (strcmp(shell->scenario->nodes[node].name, name) == 0)
            return node;
    }
    return -1;
}

static void send_to(ct_shell_t *shell, int node, ct_message_t message)
{
    message.sender = shell->name;
    message.incarnation = shell->incarnation;
    ct_transport_send(shell->transport, node, &message);
}

static void relay_after(ct_shell_t *shell, int node, int have)
{
    ct_orders_t orders = orders_of(shell->steering);
    if (!orders.items)
        return;
    int count = 0;
    for (size_t size = 0; have + count < orders.count && count < CT_MAX_RELAYED; count++)
        if ((size += strlen(orders.items[have + count].text)) > CT_MAX_ORDER_SIZE)
            break;
    if (count > 0)
        send_to(shell, node,
                (ct_message_t){.kind = CT_MESSAGE_RELAY, .relay = {orders.items + have, count}});
}

static void take_relayed(ct_shell_t *shell, int node, ct_orders_t orders)
{
    int next = orders_of(shell->steering).count + 1;
    if (orders.items[0].number == next && orders.items[0].run == ct_session_run(shell->session))
        start_job(shell->steering, orders, node);
}

void ct_steering_read_hello(ct_shell_t *shell, const ct_message_t *message)
{
    ct_steering_t *self = shell->steering;
    const ct_hello_t *hello = &message->hello;
    if (hello->orders <= orders_of(self).count || hello->run != ct_session_run(shell->session) ||
        self->closed.text[0])
        return;
    int node = neighbour_named(shell, message->sender);
    if (node < 0)
        return;
    self->source = node;
    self->claimed = hello->orders;
    self->claimed_at_ns = ct_clock_ns();
}

const char *ct_steering_receive(ct_shell_t *shell, const ct_message_t *message)
{
    if (message->kind == CT_MESSAGE_ORDER) {
        take_order(shell, &message->order);
        return NULL;
    }
    int node = neighbour_named(shell, message->sender);
    if (node < 0)
        return "it is no neighbour";
    if (shell->steering->closed.text[0])
        return shell->steering->closed.text;
    if (message->kind == CT_MESSAGE_RECALL)
        relay_after(shell, node, message->recall);
    else
        take_relayed(shell, node, message->relay);
    return NULL;
}

static bool is_behind(const ct_steering_t *self, int64_t now_ns)
{
    return self->claimed > orders_of(self).count && now_ns - self->claimed_at_ns < CLAIM_LASTS_NS;
}

/* The loop's part */

/* The neighbour sends the same again and again, so one event must do. */
static void note_bad_relay(ct_shell_t *shell)
{
    ct_steering_t *self = shell->steering;
    const char *name = shell->scenario->nodes[self->job.source].name;
    shell->node->rejected++;
    self->claimed = 0;
    if (self->disputed == self->job.orders[0].number)
        return;
    self->disputed = self->job.orders[0].number;
    ct_events_add(&shell->node->events, shell->node->tick, "refused", name,
                  "dropped the orders that %s passed on: %s", name, self->job.problem.text);
}

static ct_status_t finish_job(ct_shell_t *shell, ct_error_t *error)
{
    ct_steering_t *self = shell->steering;
    job_t *job = &self->job;
    const char *stale = job->source < 0 ? staleness(shell, &job->orders[0]) : NULL;
    if (!job->result.told && job->source >= 0) {
        note_bad_relay(shell);
    } else if (!job->result.told) {
        keep_ruling(self, CT_RULING_REFUSED, job->problem.text);
    } else if (stale) {
        keep_ruling(self, CT_RULING_STALE, stale);
    } else if (job->orders[0].run == ct_session_run(shell->session)) {
        int first = orders_of(self).count;
        CT_TRY(put_in_force(shell, &job->result, error));
        log_orders(shell, first);
        self->recall_at_ns = 0;
    }
    if (job->result.told)
        retire(self, &job->result);
    return CT_OK;
}

ct_status_t ct_steering_service(ct_shell_t *shell, int64_t now_ns, int64_t *wake_at_ns,
                                ct_error_t *error)
{
    ct_steering_t *self = shell->steering;
    if (is_busy(self) && ct_worker_collect(self->worker, 0, &(int64_t){0}))
        CT_TRY(finish_job(shell, error));
    if (is_busy(self)) {
        *wake_at_ns = ct_min(*wake_at_ns, now_ns + POLL_NS);
        return CT_OK;
    }
    uint64_t run = ct_session_run(shell->session);
    if (self->now.told && run && run != orders_of(self).items[0].run)
        CT_TRY(ct_steering_forget(shell, error));
    if (!is_behind(self, now_ns))
        return CT_OK;
    if (now_ns >= self->recall_at_ns) {
        self->recall_at_ns = now_ns + RECALL_NS;
        send_to(shell, self->source,
                (ct_message_t){.kind = CT_MESSAGE_RECALL, .recall = orders_of(self).count});
    }
    *wake_at_ns = ct_min(*wake_at_ns, self->recall_at_ns);
    return CT_OK;
}

int64_t ct_steering_patience_ns(const ct_shell_t *shell)
{
    if (!is_busy(shell->steering) && !is_behind(shell->steering, ct_clock_ns()))
        return 0;
    return shell->options->node == CT_LEADER ? LEADER_PATIENCE_NS : AGENT_PATIENCE_NS;
}

ct_status_t ct_steering_forget(ct_shell_t *shell, ct_error_t *error)
{
    ct_steering_t *self = shell->steering;
    if (is_busy(self))
        ct_worker_collect(self->worker, CT_NEVER, &(int64_t){0});
    release(&self->job.result);
    self->late = 0;
    return put_in_force(shell, &(version_t){0}, error);
}

ct_status_t ct_steering_restore(ct_shell_t *shell, const json_t *saved, ct_error_t *error)
{
    ct_steering_t *self = shell->steering;
    const json_t *record = json_object_get(saved, "told");
    if (!record)
        return CT_OK;
    version_t version = {0};
    ct_error_t problem;
    ct_status_t status = ct_told_from_record(&self->base, record, ct_json_id_at(saved, "run"),
                                             &version.told, &problem);
    if (status != CT_OK) { /* Its neighbours may have them. */
        ct_events_add(&shell->node->events, 0, "state_unused", NULL,
                      "the saved orders are not used: %s", problem.text);
        return CT_OK;
    }
    version.record = ct_told_record(version.told, NULL);
    self->late = ct_min(ct_max(ct_json_integer_at(record, "late", 0), 0), CT_MAX_ORDERS);
    status = version.record ? put_in_force(shell, &version, error) : CT_FAIL_MEMORY(error);
    release(&version);
    return status;
}

int ct_steering_count(const ct_steering_t *self)
{
    return orders_of(self).count;
}

bool ct_steering_add_record(const ct_steering_t *self, json_t *report)
{
    if (!self->now.record)
        return true;
    json_t *record = json_copy(self->now.record);
    return json_object_set_new(report, "told", record) == 0 &&
           json_object_set_new(record, "late", json_integer(self->late)) == 0;
}

void ct_steering_add_status(const ct_shell_t *shell, json_t *report)
{
    if (shell->scenario->mode == CT_MODE_REALTIME)
        json_object_set_new(report, "told",
                            ct_told_status(shell->steering->now.told, shell->node->tick));
}
