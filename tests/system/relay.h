/* A TCP relay on loopback, which cuts its connection in mid-stream. */
#ifndef CT_TEST_RELAY_H
#define CT_TEST_RELAY_H

#include "process.h"

/* Carries connections from port `from` to port `to` until `until` has ended. Each is closed once it
 * has carried `bytes`, losing what was in it. Returns how many were. */
int relay_and_cut(int from, int to, size_t bytes, process_t *until);

#endif
