#include "loopback_port.h"

#include <errno.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <unistd.h>

/* A socket that is bound with SO_REUSEADDR and never listens lets another bind the same port. */
int ct_loopback_port_reserve(int *port)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    int reservation = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (reservation < 0)
        return -1;
    if (bind(reservation, (struct sockaddr *)&address, sizeof address) != 0 ||
        setsockopt(reservation, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        getsockname(reservation, (struct sockaddr *)&address, &(socklen_t){sizeof address}) != 0) {
        int cause = errno;
        close(reservation);
        errno = cause;
        return -1;
    }
    *port = ntohs(address.sin_port);
    return reservation;
}
