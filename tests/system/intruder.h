/* A ZeroMQ client of the test's own, which sends whatever it likes to a node on loopback. */
#ifndef CT_TEST_INTRUDER_H
#define CT_TEST_INTRUDER_H

#include "keys.h"
#include "message.h"

typedef struct intruder intruder_t;

/* With `keys`, it uses CURVE, and `server_key` is the node's public key. */
intruder_t *intruder_new(int port, const ct_key_pair_t *keys, const char *server_key);
void intruder_destroy(intruder_t *self);

void intruder_send_bytes(intruder_t *self, const void *bytes, size_t size, bool more);
/* A state of a leader with q states and one output, with `value` in every entry. */
void intruder_send_state(intruder_t *self, const char *sender, uint64_t incarnation, int64_t tick,
                         int q, double value);

#endif
