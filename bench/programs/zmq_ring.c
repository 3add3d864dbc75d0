/* zmq_ring FOLLOWERS TICKS fork|exec: the traffic of a lockstep ring, on bare libzmq. The leader
 * feeds follower 1, and each follower hears the two beside it. Messages are as long as cotrack's,
 * and go from DEALER to ROUTER as its do. Nothing is computed, acknowledged or kept for sending
 * again. With `exec`, each node is a program started on its own, as cotrack's are.
 * Prints the slowest process's microseconds a tick, and the messages received in all. */
#include "clock.h"
#include "duration.h"
#include "team.h"
#include "wire.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zmq.h>

typedef struct {
    char endpoint[64];
    int64_t took_ns, received;
} member_t;

typedef struct {
    int sender, tick;
    char rest[256];
} message_t;

static int followers, ticks;
static size_t message_size;
static member_t *members;

/* Of a typical state in the benchmarks' scenario. */
static size_t encoded_size(void)
{
    double values[8] = {0};
    ct_estimate_t estimate = {.tick = ticks, .origin = ticks, .q = 2, .p = 1, .values = values};
    ct_message_t message = {.kind = CT_MESSAGE_STATE, .sender = "a1", .incarnation = 1};
    message.state = (ct_state_t){estimate, .sequence = ticks};
    ct_wire_t *wire;
    size_t size = 0;
    ct_require(ct_wire_new(2, 1, &wire, NULL) == CT_OK && ct_wire_encode(wire, &message, &size),
               "encoding a state");
    ct_wire_destroy(&wire);
    return size;
}

static void *dial(void *context, int node)
{
    void *socket = zmq_socket(context, ZMQ_DEALER);
    ct_require(socket && zmq_connect(socket, members[node].endpoint) == 0, "connect");
    return socket;
}

/* Reads until `heard`, the count of messages from each node, shows `sender`'s for `tick`. */
static void await(void *listener, int *heard, int sender, int tick)
{
    while (heard[sender] <= tick) {
        message_t message;
        zmq_recv(listener, &message, 0, 0); /* The route. */
        ct_require(zmq_recv(listener, &message, sizeof message, 0) == (int)message_size &&
                       message.tick == heard[message.sender]++,
                   "receiving each tick in order");
    }
}

static void take_part(int node)
{
    member_t *self = &members[node];
    void *context = zmq_ctx_new(), *listener = zmq_socket(context, ZMQ_ROUTER);
    ct_require(zmq_bind(listener, "tcp://127.0.0.1:*") == 0, "bind");
    zmq_getsockopt(listener, ZMQ_LAST_ENDPOINT, self->endpoint, &(size_t){sizeof self->endpoint});
    int *heard = calloc((size_t)followers + 1, sizeof *heard);
    ct_require(heard, "calloc");
    int next = node % followers + 1, previous = node > 1 ? node - 1 : followers;
    ct_team_meet();
    void *dialers[] = {dial(context, next), node > 0 ? dial(context, previous) : NULL};

    int64_t began_ns = 0;
    for (int tick = 0; tick <= ticks; tick++) {
        if (tick == 1) { /* Tick 0 made the connections, and is not counted. */
            ct_team_meet();
            began_ns = ct_clock_ns();
        }
        message_t message = {.sender = node, .tick = tick};
        for (int i = 0; i < 2 && dialers[i]; i++)
            ct_require(zmq_send(dialers[i], &message, message_size, 0) >= 0, "send");
        if (node == 1)
            await(listener, heard, 0, tick);
        if (node > 0) {
            await(listener, heard, next, tick);
            await(listener, heard, previous, tick);
        }
    }
    self->took_ns = ct_clock_ns() - began_ns;
    for (int sender = 0; sender <= followers; sender++)
        self->received += ct_max(heard[sender] - 1, 0);
    free(heard);
    ct_team_meet();
}

int main(int argc, char **argv)
{
    ct_require(argc == 4, "usage: zmq_ring FOLLOWERS TICKS fork|exec");
    followers = ct_positive_argument(argv[1]);
    ticks = ct_positive_argument(argv[2]);
    ct_require(followers >= 3, "a ring needs three followers");
    message_size = encoded_size();
    members = ct_team_memory((size_t)(followers + 1) * sizeof *members);
    ct_team_run(followers + 1, take_part, strcmp(argv[3], "exec") == 0 ? argv : NULL);

    int64_t took_ns = 0, received = 0;
    for (int node = 0; node <= followers; node++) {
        took_ns = ct_max(took_ns, members[node].took_ns);
        received += members[node].received;
    }
    printf("%f %" PRId64 "\n", (double)took_ns / CT_US / ticks, received);
    return 0;
}
