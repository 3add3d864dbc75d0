#include "source_port.h"

#include <netinet/in.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

static const char SCHEME[] = "tcp://";

/* Binds a new socket, which the caller closes, to a port that is free. Returns the port, or 0. */
static int take_port(bool ipv6, int *holder)
{
    union {
        struct sockaddr any;
        struct sockaddr_in v4;
        struct sockaddr_in6 v6;
    } address = {.v6.sin6_family = ipv6 ? AF_INET6 : AF_INET};
    socklen_t size = sizeof address;
    *holder = socket(address.any.sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (*holder < 0 || setsockopt(*holder, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        bind(*holder, &address.any, size) != 0 || getsockname(*holder, &address.any, &size) != 0)
        return 0;
    return ntohs(ipv6 ? address.v6.sin6_port : address.v4.sin_port);
}

static int free_port_other_than(long dialled, bool ipv6)
{
    int first, second = -1;
    int port = take_port(ipv6, &first);
    if (port == dialled)
        port = take_port(ipv6, &second);
    if (first >= 0)
        close(first);
    if (second >= 0)
        close(second);
    return port == dialled ? 0 : port;
}

bool ct_source_port_choose(const char *endpoint, ct_sourced_endpoint_t *out)
{
    if (strncmp(endpoint, SCHEME, strlen(SCHEME)) != 0 || strchr(endpoint, ';'))
        return false;
    long dialled = strtol(strrchr(endpoint, ':') + 1, NULL, 10);
    bool ipv6 = strchr(endpoint, '[') != NULL;
    int port = free_port_other_than(dialled, ipv6);
    return port > 0 &&
           snprintf(out->text, sizeof out->text, "%s%s:%d;%s", SCHEME, ipv6 ? "[::]" : "0.0.0.0",
                    port, endpoint + strlen(SCHEME)) < (int)sizeof out->text;
}
