/* The port that a connection comes from.
 *
 * Left to choose, the kernel takes any free port of its ephemeral range, even the one dialled. The
 * socket is then connected to itself, and the port's owner cannot listen until a minute after it
 * has closed (TIME_WAIT). Looking for that afterwards would be too late, because libzmq closes such
 * a connection by itself when its handshake fails. So the port is chosen beforehand. */
#ifndef CT_SOURCE_PORT_H
#define CT_SOURCE_PORT_H

#include <stdbool.h>

typedef struct {
    char text[352];
} ct_sourced_endpoint_t;

/* An endpoint for zmq_connect that comes from a port other than the one dialled, and free just now.
 * libzmq binds it with SO_REUSEADDR, so a node or plant whose port it happens to be can still
 * listen there. As it may be taken later, ask again for each new socket.
 *
 * False if `endpoint` is to be used as it is: it is not TCP, it names a source, or no port is free.
 */
bool ct_source_port_choose(const char *endpoint, ct_sourced_endpoint_t *out);

#endif
