/* Sessions on a simulated clock, over connections that delay, break and lose what was in them.
 * Every message goes through the real wire format. */
#ifndef CT_TEST_NETWORK_H
#define CT_TEST_NETWORK_H

#include "duration.h"
#include "session.h"
#include "wire.h"

enum { MAX_HOSTS = 8, MAX_PACKETS = 4096 };

/* The first incarnation of the nth process. */
#define ID(n) ((uint64_t)(n) << CT_RESTART_BITS)

typedef struct network network_t;

typedef struct {
    network_t *network;
    const ct_scenario_t *scenario;
    int node;
    ct_session_t *session; /* NULL: the process is gone. */
    int64_t offset_ns;     /* Its clock is the network's, times 1 + drift, plus this. */
    double drift;
    bool suspended;               /* Its clock stands still, and messages wait for it. */
    int64_t delivered[MAX_HOSTS]; /* States, by link. */
    bool drops;                   /* As a fault of the scenario would. */
    double last_value;            /* The first of the last state that it did not drop. */
    int64_t published;
    char notices[1024];
} host_t;

typedef struct {
    host_t *from, *to;
    int64_t arrives_ns;
    size_t size;
    unsigned char bytes[400];
} packet_t;

struct network {
    uint64_t seed, draws;
    int64_t now_ns, delay_ns, jitter_ns;
    double break_chance; /* For each connection, each millisecond. */
    host_t hosts[MAX_HOSTS];
    int host_count;
    int64_t down_until_ns[MAX_HOSTS][MAX_HOSTS], last_arrival_ns[MAX_HOSTS][MAX_HOSTS];
    int64_t extra_delay_ns[MAX_HOSTS][MAX_HOSTS];
    packet_t packets[MAX_PACKETS];
    int packet_count;
    const packet_t *current;
    int64_t states_sent, hellos_sent;
    ct_wire_t *wire;
};

network_t *network_new(uint64_t seed);
/* With a host for each of the scenario's nodes, in their order. */
network_t *network_of(const ct_scenario_t *scenario, uint64_t seed);
void network_destroy(network_t *self);
/* Messages for a name go to the first live host that has it. */
host_t *network_start(network_t *self, const ct_scenario_t *scenario, int node,
                      uint64_t incarnation);
/* Runs for one millisecond. */
void network_step(network_t *self);
void network_run(network_t *self, int milliseconds);

int64_t host_clock_ns(const host_t *self);
/* Publishes the next tick. Each state's values are its tick, which its receiver checks. */
void host_publish(host_t *self);

#endif
