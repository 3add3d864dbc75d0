/* A free TCP port on 127.0.0.1, kept for a program that is yet to start. */
#ifndef CT_LOOPBACK_PORT_H
#define CT_LOOPBACK_PORT_H

/* Returns a socket that holds `*port` until it is closed, or -1 with errno set. ZeroMQ can listen
 * there meanwhile, but the kernel gives the port to nobody who asks for a free one. */
int ct_loopback_port_reserve(int *port);

#endif
