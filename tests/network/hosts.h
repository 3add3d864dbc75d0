/* Two hosts on a switch, each of the three in a network namespace of its own:
 *
 *     near -- switch -- (delay) -- far
 *
 * The namespaces have no names and no route out. Only the test and its processes hold them, so they
 * cannot clash with another test's, and they go when it ends, however it ends. */
#ifndef CT_TEST_HOSTS_H
#define CT_TEST_HOSTS_H

#include "process.h"

typedef enum { NEAR, FAR } host_t;
#define NEAR_ADDRESS "192.0.2.1"
#define FAR_ADDRESS "192.0.2.2"

/* `delay_ms` is for each direction, and may be 0. Skips the test where they cannot be made. */
void hosts_make(int delay_ms);

/* While it is cut, packets between the hosts vanish, and neither sees its link go down. */
void hosts_cut(bool cut);

process_t *host_start(host_t host, const char *const *argv);
#define START_ON(host, ...) host_start(host, (const char *const[]){__VA_ARGS__, NULL})

#endif
