/* The receiving end of one edge. It sits between the transport and the observer: it holds each
 * message until its tick, applies the scenario's faults, and keeps the link's figures. */
#ifndef CT_INBOX_H
#define CT_INBOX_H

#include "estimate.h"
#include "faults.h"

typedef struct {
    int64_t sent;       /* By the sender's own count, so it includes what the network lost. */
    int64_t received;   /* Passed on, late or not. A duplicate counts once. */
    int64_t dropped;    /* By the scenario's faults. */
    int64_t duplicated; /* Likewise. */
    int64_t rejected;   /* Malformed, replayed, or too far from the present tick. */
    int64_t bytes, greeting_bytes; /* Of all messages, and of the Hellos. The driver counts them. */
    int64_t age_sum, age_count, max_age; /* Of the newest message in hand, over the ticks. */
} ct_link_figures_t;

typedef struct {
    ct_link_figures_t figures;
    ct_link_faults_t faults;
    struct ct_inbox_slot *slots; /* A ring, in order of tick. */
    int capacity, first, count;
    int lookahead;
    int64_t newest_put, newest_taken; /* Ticks, or -1. */
} ct_inbox_t;

/* A message may come up to `lookahead` ticks early. On failure the arena has failed. */
ct_inbox_t ct_inbox_new(const ct_scenario_t *scenario, int sender, int receiver, int lookahead,
                        ct_arena_t *arena);

/* A copy, with its messages and figures, that shares no memory with `self`. The messages of ticks
 * after `now` follow `schedule`, even those that have come already. On failure the arena has
 * failed. */
ct_inbox_t ct_inbox_rescheduled(const ct_inbox_t *self, const ct_scenario_t *scenario,
                                const ct_schedule_t *schedule, int64_t now, ct_arena_t *arena);

/* Takes in a finite message of the right size, at the receiver's tick `now`. `sent` is how many
 * the sender has sent since the last one taken in, this one included. False if it is rejected. */
bool ct_inbox_put(ct_inbox_t *self, const ct_estimate_t *message, int64_t sent, int64_t now);

/* Once a tick: the newest message that falls due by `now`, or NULL if none is newer than the
 * last. It is valid until the next put. */
const ct_estimate_t *ct_inbox_take(ct_inbox_t *self, int64_t now);

#endif
