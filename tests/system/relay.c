#include "relay.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

static struct sockaddr_in loopback(int port)
{
    return (struct sockaddr_in){
        .sin_family = AF_INET, .sin_port = htons(port), .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
}

/* True if it was cut, false if one of the ends closed. */
static bool carry(const int ends[2], size_t bytes, double deadline)
{
    for (size_t carried = 0; seconds_now() < deadline;) {
        struct pollfd ready[] = {{ends[0], POLLIN, 0}, {ends[1], POLLIN, 0}};
        poll(ready, 2, 100);
        for (int i = 0; i < 2; i++) {
            char buffer[4096];
            if (!ready[i].revents)
                continue;
            ssize_t size = read(ends[i], buffer, sizeof buffer);
            if (size > 0 && (carried += (size_t)size) > bytes)
                return true;
            if (size <= 0 || send(ends[1 - i], buffer, (size_t)size, MSG_NOSIGNAL) != size)
                return false;
        }
    }
    return false;
}

int relay_and_cut(int from, int to, size_t bytes, process_t *until)
{
    struct sockaddr_in here = loopback(from), there = loopback(to);
    int listener = socket(AF_INET, SOCK_STREAM, 0), cuts = 0;
    setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    cr_assert(bind(listener, (struct sockaddr *)&here, sizeof here) == 0 &&
              listen(listener, 4) == 0);
    for (double deadline = seconds_now() + 80;
         !process_has_ended(until) && seconds_now() < deadline;) {
        if (poll(&(struct pollfd){listener, POLLIN, 0}, 1, 20) <= 0)
            continue;
        int ends[] = {accept(listener, NULL, NULL), socket(AF_INET, SOCK_STREAM, 0)};
        for (int i = 0; i < 2; i++)
            setsockopt(ends[i], IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
        if (connect(ends[1], (struct sockaddr *)&there, sizeof there) == 0)
            cuts += carry(ends, bytes, deadline);
        close(ends[0]);
        close(ends[1]);
    }
    close(listener);
    return cuts;
}
