#include "network.h"

#include "expect.h"
#include "random.h"

#include <stdio.h>
#include <stdlib.h>

static double draw(network_t *self)
{
    return ct_random_uniform(ct_random_derive(self->seed, self->draws++));
}

static bool post(host_t *from, host_t *to, const ct_message_t *message)
{
    network_t *network = from->network;
    ptrdiff_t a = from - network->hosts, b = to - network->hosts;
    if (network->now_ns < network->down_until_ns[a][b])
        return false;
    cr_assert(network->packet_count < MAX_PACKETS);
    int64_t *last_ns = &network->last_arrival_ns[a][b]; /* A connection keeps its order. */
    int64_t delay_ns = network->delay_ns + network->extra_delay_ns[a][b] +
                       (int64_t)(draw(network) * (double)network->jitter_ns);
    *last_ns = ct_max(*last_ns, network->now_ns + delay_ns);
    packet_t *packet = &network->packets[network->packet_count++];
    *packet = (packet_t){.from = from, .to = to, .arrives_ns = *last_ns};
    const void *bytes = ct_wire_encode(network->wire, message, &packet->size);
    cr_assert(packet->size <= sizeof packet->bytes);
    memcpy(packet->bytes, bytes, packet->size);
    network->states_sent += message->kind == CT_MESSAGE_STATE;
    network->hellos_sent += message->kind == CT_MESSAGE_HELLO;
    return true;
}

static const char *name_of(const host_t *host)
{
    return host->scenario->nodes[host->node].name;
}

static bool send_to(void *context, int node, const ct_message_t *message)
{
    host_t *self = context;
    network_t *network = self->network;
    for (host_t *host = network->hosts; host < network->hosts + network->host_count; host++)
        if (host->session && strcmp(name_of(host), self->scenario->nodes[node].name) == 0)
            return post(self, host, message);
    return false;
}

static void reply(void *context, const ct_message_t *message)
{
    host_t *self = context;
    post(self, self->network->current->from, message);
}

static ct_receipt_t deliver(void *context, int link, const ct_estimate_t *estimate, int64_t sent)
{
    host_t *self = context;
    unsigned long seed = self->network->seed;
    if (self->scenario->mode == CT_MODE_LOCKSTEP) {
        cr_assert(estimate->tick == self->delivered[link], "seed %lu: out of order", seed);
        cr_assert(estimate->tick < self->published + CT_WINDOW, "seed %lu: past the window", seed);
    }
    if (estimate->origin == estimate->tick) /* From host_publish. */
        cr_assert(estimate->values[0] == (double)estimate->tick, "seed %lu: wrong values", seed);
    self->delivered[link] += sent;
    if (self->drops)
        return CT_RECEIPT_DROPPED;
    self->last_value = estimate->values[0];
    return CT_RECEIPT_ACCEPTED;
}

static void notice(void *context, int node, const char *kind, const char *text)
{
    (void)node, (void)kind;
    host_t *self = context;
    size_t used = strlen(self->notices);
    snprintf(self->notices + used, sizeof self->notices - used, "%s\n", text);
}

static void reject(void *context, const char *sender, const char *reason)
{
    if (reason)
        notice(context, -1, sender, reason);
}

network_t *network_new(uint64_t seed)
{
    network_t *self = calloc(1, sizeof *self);
    cr_assert(self && ct_wire_new(2, 1, &self->wire, NULL) == CT_OK);
    self->seed = seed;
    self->delay_ns = CT_MS;
    return self;
}

network_t *network_of(const ct_scenario_t *scenario, uint64_t seed)
{
    network_t *self = network_new(seed);
    for (int i = 0; i < scenario->node_count; i++)
        network_start(self, scenario, i, ID(i + 1));
    return self;
}

void network_destroy(network_t *self)
{
    for (int i = 0; i < self->host_count; i++)
        ct_session_destroy(&self->hosts[i].session);
    ct_wire_destroy(&self->wire);
    free(self);
}

host_t *network_start(network_t *self, const ct_scenario_t *scenario, int node,
                      uint64_t incarnation)
{
    cr_assert(self->host_count < MAX_HOSTS);
    host_t *host = &self->hosts[self->host_count++];
    *host = (host_t){.network = self,
                     .scenario = scenario,
                     .node = node,
                     .offset_ns = (int64_t)((1 + 1e5 * draw(self)) * CT_SECOND)};
    ct_session_port_t port = {host, send_to, reply, deliver, reject, notice};
    cr_assert(ct_session_new(scenario, node, incarnation, port, &host->session, NULL) == CT_OK);
    return host;
}

int64_t host_clock_ns(const host_t *self)
{
    int64_t now_ns = self->network->now_ns;
    return self->offset_ns + now_ns + (int64_t)(self->drift * (double)now_ns);
}

void host_publish(host_t *self)
{
    int64_t tick = self->published++;
    ct_session_publish(
        self->session,
        &(ct_estimate_t){
            .tick = tick, .origin = tick, .q = 2, .p = 1, .values = (double[8]){(double)tick}});
}

static void break_connections(network_t *self)
{
    for (int a = 0; a < self->host_count; a++)
        for (int b = 0; b < self->host_count; b++)
            if (draw(self) < self->break_chance)
                self->down_until_ns[a][b] = self->now_ns + (int64_t)(draw(self) * 60 * CT_MS) + 1;
}

static void hand_over(network_t *self, const packet_t *packet)
{
    ct_message_t message;
    cr_assert_null(ct_wire_decode(self->wire, packet->bytes, packet->size, &message));
    self->current = packet;
    host_t *to = packet->to;
    if (message.kind == CT_MESSAGE_REFUSAL)
        ct_session_refused(to->session, ct_scenario_find(to->scenario, message.sender),
                           message.refusal);
    else
        ct_session_receive(to->session, &message, host_clock_ns(to));
}

void network_step(network_t *self)
{
    self->now_ns += CT_MS;
    break_connections(self);
    int kept = 0;
    for (int i = 0; i < self->packet_count; i++) { /* Replies join the end as it goes. */
        const packet_t *packet = &self->packets[i];
        int64_t down_until_ns =
            self->down_until_ns[packet->from - self->hosts][packet->to - self->hosts];
        if (self->now_ns < down_until_ns || !packet->to->session)
            continue;
        if (packet->arrives_ns <= self->now_ns && !packet->to->suspended)
            hand_over(self, packet);
        else
            self->packets[kept++] = *packet;
    }
    self->packet_count = kept;
    for (host_t *host = self->hosts; host < self->hosts + self->host_count; host++)
        if (host->suspended)
            host->offset_ns -= CT_MS + (int64_t)(host->drift * CT_MS);
        else if (host->session)
            ct_session_poll(host->session, host_clock_ns(host));
}

void network_run(network_t *self, int milliseconds)
{
    for (int i = 0; i < milliseconds; i++)
        network_step(self);
}
