/* Messages, through the wire and the session into a node, in lockstep and in real time. The input
 * is decoded as it is, and then run as a script, which gets it past the handshake:
 *
 *     as NAME               on the first line: the node under test, in place of a1
 *     hello FIELD VALUE...  a right greeting, but for the fields named; `from N` picks the sender
 *     state FIELD VALUE...  the same, of the sender's next state
 *     refuse TEXT           a refusal of our greeting
 *     order KIND TEXT       an order for the next tick, by itself and then relayed
 *     recall, ruling        those messages, with the fields `have` and `kind`
 *     wait NS               time passes
 *     tick                  the node does a tick, if it may
 *
 * The field `poke` overwrites byte VALUE / 256 of the encoding, and `cut` shortens it. */
#include "fuzz.h"

#include "duration.h"
#include "follower.h"
#include "leader.h"
#include "node_report.h"
#include "session.h"
#include "told_json.h"
#include "wire.h"

#include <string.h>

enum { INCARNATION = 7 << CT_RESTART_BITS, RUN = 5, NODES = 3, MAX_FIELDS = 12 };
#define PERIOD_NS (10 * CT_MS)

typedef struct {
    const ct_scenario_t *scenario;
    int index;
    ct_wire_t *ours, *theirs;
    ct_session_t *session;
    ct_node_t *node;
    ct_told_t *told;
    bool joined;
    int64_t now_ns;
    ct_hello_t greetings[NODES]; /* Our last to each. */
    int64_t states_sent[NODES];

    const char *words[2 * MAX_FIELDS]; /* The fields and values of the line being run. */
    int word_count;
} rig_t;

static bool is_lockstep(const rig_t *self)
{
    return self->scenario->mode == CT_MODE_LOCKSTEP;
}

/* Whatever a node has been told, its neighbours can read the states that it sends. */
static bool send_message(void *context, int node, const ct_message_t *message)
{
    rig_t *self = context;
    size_t size;
    const void *bytes = ct_wire_encode(self->ours, message, &size);
    ct_message_t decoded;
    REQUIRE(bytes);
    const char *problem = ct_wire_decode(self->theirs, bytes, size, &decoded);
    REQUIRE(!problem || message->kind != CT_MESSAGE_STATE);
    if (message->kind == CT_MESSAGE_HELLO)
        self->greetings[node] = message->hello;
    return self->now_ns % 7 != 1;
}

static void reply(void *context, const ct_message_t *message)
{
    send_message(context, 0, message);
}

static ct_receipt_t deliver(void *context, int link, const ct_estimate_t *estimate, int64_t sent)
{
    rig_t *self = context;
    REQUIRE(ct_estimate_is_finite(estimate));
    if (is_lockstep(self))
        return ct_node_offer(self->node, link, estimate);
    return self->joined ? ct_node_receive(self->node, link, estimate, sent) : CT_RECEIPT_REJECTED;
}

static void reject(void *context, const char *sender, const char *reason)
{
    ct_node_t *node = ((rig_t *)context)->node;
    if (reason)
        ct_events_add(&node->events, node->tick, "refused", sender, "%s", reason);
}

static void notice(void *context, int peer, const char *kind, const char *text)
{
    ct_node_t *node = ((rig_t *)context)->node;
    ct_events_add(&node->events, node->tick, kind, node->scenario->nodes[peer].name, "%s", text);
}

/* As the shell does it. Orders that are accepted can be saved, and read back. */
static void take_orders(rig_t *self, ct_orders_t later)
{
    ct_node_t *node = self->node;
    ct_told_t *told, *restored;
    ct_error_t error;
    if (ct_told_new(self->scenario, self->told, later, &told, &error) != CT_OK) {
        reject(self, "", error.text);
        return;
    }
    REQUIRE(ct_node_set_schedule(node, told->scenario.schedule, NULL) == CT_OK);
    if (node->kind->revise)
        node->kind->revise(node->role, told->scenario.leader, later.items->at, NULL);
    ct_told_destroy(&self->told);
    self->told = told;

    json_t *record = ct_told_record(told, NULL), *status = ct_told_status(told, node->tick);
    fuzz_require_printable(status);
    REQUIRE(ct_told_from_record(&told->scenario, record, RUN, &restored, NULL) == CT_OK);
    REQUIRE(restored->scenario.fault_count == told->scenario.fault_count);
    ct_told_destroy(&restored);
    json_decref(record);
    json_decref(status);
}

static void receive(rig_t *self, const void *bytes, size_t size)
{
    ct_message_t message;
    const char *problem = ct_wire_decode(self->ours, bytes, size, &message);
    if (problem)
        reject(self, message.sender, problem);
    else if (message.kind == CT_MESSAGE_ORDER)
        take_orders(self, (ct_orders_t){&message.order, 1});
    else if (message.kind == CT_MESSAGE_RELAY)
        take_orders(self, message.relay);
    else
        ct_session_receive(self->session, &message, self->now_ns);
}

static const char *text_of(const rig_t *self, const char *field, const char *fallback)
{
    for (int i = 0; i + 1 < self->word_count; i += 2)
        if (strcmp(self->words[i], field) == 0)
            return self->words[i + 1];
    return fallback;
}

static int64_t value_of(const rig_t *self, const char *field, int64_t fallback)
{
    const char *text = text_of(self, field, NULL);
    return text ? strtoll(text, NULL, 0) : fallback;
}

static int sender_of(const rig_t *self)
{
    return (int)((uint64_t)value_of(self, "from", CT_LEADER) % NODES);
}

static void transmit(rig_t *self, ct_message_t message)
{
    message.sender = text_of(self, "sender", self->scenario->nodes[sender_of(self)].name);
    message.incarnation = (uint64_t)value_of(self, "incarnation", 1 << CT_RESTART_BITS);
    size_t size;
    const void *encoded = ct_wire_encode(self->theirs, &message, &size);
    if (!encoded)
        return;
    size_t cut = (size_t)value_of(self, "cut", 0), poke = (size_t)value_of(self, "poke", -1);
    size = cut < size ? size - cut : size;
    uint8_t *bytes =
        malloc(size ? size : 1); /* No larger, so that a read past the end is caught. */
    REQUIRE(bytes);
    memcpy(bytes, encoded, size);
    if (poke / 256 < size)
        bytes[poke / 256] = (uint8_t)poke;
    receive(self, bytes, size);
    free(bytes);
}

static void send_hello(rig_t *self)
{
    const ct_hello_t *ours = &self->greetings[sender_of(self)];
    int64_t tick = self->node->tick, run_ns = value_of(self, "run_ns", tick * PERIOD_NS);
    ct_hello_t hello = {
        .receiver = text_of(self, "receiver", self->node->spec->name),
        .terms = {.realtime = value_of(self, "realtime", ours->terms.realtime),
                  .period_ns = value_of(self, "period_ns", ours->terms.period_ns),
                  .ticks = value_of(self, "ticks", ours->terms.ticks),
                  .q = (int)value_of(self, "q", ours->terms.q),
                  .p = (int)value_of(self, "p", ours->terms.p),
                  .hears_you = value_of(self, "hears_you", ours->terms.heard_by_you),
                  .heard_by_you = value_of(self, "heard_by_you", ours->terms.hears_you)},
        .run = (uint64_t)value_of(self, "run", RUN),
        .knows = (uint64_t)value_of(self, "knows", INCARNATION),
        .sent = value_of(self, "sent", self->states_sent[sender_of(self)]),
        .acknowledged = value_of(self, "acknowledged", ours->received),
        .received = value_of(self, "received", tick + 1),
        .consumed = value_of(self, "consumed", tick),
        .resend = value_of(self, "resend", false),
        .waiting_for = text_of(self, "waiting_for", ""),
        .sent_at_ns = value_of(self, "sent_at_ns", self->now_ns),
        .echo_ns = value_of(self, "echo_ns", ours->sent_at_ns),
        .held_ns = value_of(self, "held_ns", self->now_ns - ours->sent_at_ns),
        .has_time = value_of(self, "has_time", true),
        .run_ns = run_ns,
        .synced_ns = value_of(self, "synced_ns", run_ns),
        .orders = (int)value_of(self, "orders", 0),
    };
    transmit(self, (ct_message_t){.kind = CT_MESSAGE_HELLO, .hello = hello});
}

static void send_state(rig_t *self)
{
    const char *const names[] = {"e11", "e21", "e12", "e22", "f1", "f2", "v1", "v2"};
    double values[] = {0.8, -0.6, 0.6, 0.8, -1, 0, 1, 1};
    for (int i = 0; i < CT_COUNT(names); i++)
        if (text_of(self, names[i], NULL))
            values[i] = strtod(text_of(self, names[i], ""), NULL);
    int64_t sent = self->states_sent[sender_of(self)]++;
    int64_t tick = value_of(self, "tick", is_lockstep(self) ? sent : self->node->tick);
    ct_state_t state = {.estimate = {.tick = tick,
                                     .origin = value_of(self, "origin", tick),
                                     .q = value_of(self, "q", 2) == 2 ? 2 : 1,
                                     .p = 1,
                                     .values = values},
                        .sequence = value_of(self, "sequence", sent + 1)};
    transmit(self, (ct_message_t){.kind = CT_MESSAGE_STATE, .state = state});
}

static void send_order(rig_t *self, char *line)
{
    int count = self->told ? self->told->orders.count : 0;
    int64_t last_at = count ? self->told->orders.items[count - 1].at : 0;
    ct_order_t order = {.run = RUN,
                        .number = count + 1,
                        .at = ct_max(self->node->tick, last_at) + 1,
                        .kind = (ct_order_kind_t)strtol(strsep(&line, " "), NULL, 10)};
    order.text = line ? line : "";
    self->word_count = 0;
    transmit(self, (ct_message_t){.kind = CT_MESSAGE_ORDER, .order = order});
    transmit(self, (ct_message_t){.kind = CT_MESSAGE_RELAY, .relay = {&order, 1}});
}

/* As the shell does it. */
static bool may_tick(rig_t *self)
{
    ct_node_t *node = self->node;
    if (is_lockstep(self))
        return node->tick + node->acted < self->scenario->ticks &&
               ct_session_await(self->session, node->acted ? CT_GOAL_TICK : CT_GOAL_START);
    const ct_timebase_t *timebase = ct_session_timebase(self->session);
    if (!timebase->is_set)
        return false;
    if (!self->joined) {
        int64_t tick = ct_timebase_run_ns(timebase, self->now_ns) / PERIOD_NS + 1;
        ct_node_join(node, ct_max(tick, 0), NULL);
        self->joined = true;
    }
    return ct_timebase_local_ns(timebase, node->tick * PERIOD_NS) < self->now_ns + CT_SECOND;
}

static void tick(rig_t *self)
{
    ct_node_t *node = self->node;
    self->now_ns += PERIOD_NS;
    if (!may_tick(self))
        return;
    if (node->acted && ct_node_advance(node, NULL) != CT_OK) {
        REQUIRE(self->told); /* Changes, one upon another, can make the leader overflow. */
        return;
    }
    if (node->role->estimate)
        ct_session_publish(self->session, node->role->estimate);
    ct_node_measure(node, false);
    ct_node_work(node, fuzz_no_clock);
    ct_node_act(node);
}

static void run_line(rig_t *self, char *line)
{
    const char *verb = strsep(&line, " ");
    if (strcmp(verb, "order") == 0 && line) {
        send_order(self, line);
        return;
    }
    for (self->word_count = 0; line && self->word_count < CT_COUNT(self->words);)
        self->words[self->word_count++] = strsep(&line, " ");
    const char *operand = self->word_count ? self->words[0] : "";
    if (strcmp(verb, "hello") == 0)
        send_hello(self);
    else if (strcmp(verb, "state") == 0)
        send_state(self);
    else if (strcmp(verb, "refuse") == 0)
        ct_session_refused(self->session, CT_LEADER, (ct_refusal_t){operand, *operand == '!'});
    else if (strcmp(verb, "recall") == 0)
        transmit(self, (ct_message_t){.kind = CT_MESSAGE_RECALL,
                                      .recall = (int)value_of(self, "have", 0)});
    else if (strcmp(verb, "ruling") == 0)
        transmit(self,
                 (ct_message_t){.kind = CT_MESSAGE_RULING,
                                .ruling = {.kind = (ct_ruling_kind_t)value_of(self, "kind", 0),
                                           .reason = operand}});
    else if (strcmp(verb, "wait") == 0)
        self->now_ns += (int64_t)(strtoull(operand, NULL, 0) % (uint64_t)(3600 * CT_SECOND));
    else if (strcmp(verb, "tick") == 0)
        tick(self);
    ct_session_poll(self->session, self->now_ns);
}

static void run(const ct_scenario_t *scenario, const uint8_t *data, size_t size)
{
    static ct_wire_t *ours, *theirs; /* Their buffers are large. */
    if (!ours)
        REQUIRE(ct_wire_new(scenario->q, scenario->p, &ours, NULL) == CT_OK &&
                ct_wire_new(scenario->q, scenario->p, &theirs, NULL) == CT_OK);
    ct_arena_t arena = {0};
    char *script = fuzz_text(&arena, data, size);
    rig_t rig = {.scenario = scenario, .ours = ours, .theirs = theirs, .now_ns = CT_SECOND};
    rig.index = strncmp(script, "as leader", 9) == 0 ? 0 : strncmp(script, "as a2", 5) == 0 ? 2 : 1;
    ct_session_port_t port = {&rig, send_message, reply, deliver, reject, notice};
    REQUIRE(ct_node_new(rig.index == CT_LEADER ? &ct_leader_kind : &ct_follower_kind, scenario,
                        rig.index, CT_WINDOW, false, &rig.node, NULL) == CT_OK);
    REQUIRE(ct_session_new(scenario, rig.index, INCARNATION, port, &rig.session, NULL) == CT_OK);
    if (rig.index == CT_LEADER)
        ct_session_lead(rig.session, RUN, rig.now_ns, 0);
    ct_session_poll(rig.session, rig.now_ns);

    receive(&rig, data, size);
    for (char *line; !ct_session_failure(rig.session) && (line = strsep(&script, "\n"));)
        run_line(&rig, line);

    char whom[80];
    for (int goal = CT_GOAL_MEET; goal <= CT_GOAL_DISMISS; goal++)
        ct_session_explain(rig.session, goal, whom, sizeof whom);
    ct_node_conclude(rig.node, ct_session_failure(rig.session));
    json_t *report = ct_node_report(rig.node, &(ct_node_figures_t){0}, SIZE_MAX);
    fuzz_require_printable(report);
    json_decref(report);
    ct_session_destroy(&rig.session);
    ct_node_destroy(&rig.node);
    ct_told_destroy(&rig.told);
    ct_arena_release(&arena);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static ct_scenario_t *lockstep, *realtime;
    if (!lockstep) {
        lockstep = fuzz_scenario("ticks: 20\nfaults: [{link: a2 -> a1, delay: [0, 3]}]");
        realtime = fuzz_scenario("network: {mode: realtime, period_ms: 10}\n"
                                 "faults: [{link: a1 <-> a2, delay: [0, 3], duplicate: 0.3},\n"
                                 "         {link: a1 -> a2, loss: 0.3, burst: 3}]");
    }
    run(lockstep, data, size);
    run(realtime, data, size);
    return 0;
}
