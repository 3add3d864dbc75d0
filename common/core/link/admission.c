#include "admission.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

/* Several Hellos missed: the process is gone, and its name is free. */
#define PEER_TIMEOUT_NS (700 * CT_MS)
/* What a process sent just before it died may still be arriving for this long. */
#define IN_FLIGHT_NS (150 * CT_MS)

ct_terms_t ct_admission_terms(const ct_local_t *self, const ct_peer_t *peer)
{
    const ct_scenario_t *scenario = self->scenario;
    bool realtime = scenario->mode == CT_MODE_REALTIME;
    return (ct_terms_t){.realtime = realtime,
                        .period_ns = realtime ? scenario->period_ns : 0,
                        .ticks = scenario->ticks,
                        .q = scenario->q,
                        .p = scenario->p,
                        .hears_you = peer->link >= 0,
                        .heard_by_you = peer->listens};
}

enum { TERM_COUNT = 7, TERM_SIZE = 2 * CT_MAX_NAME + 24 };

/* Each term in words, the same words from either end of an edge when the two agree. */
static void describe_terms(char words[TERM_COUNT][TERM_SIZE], ct_terms_t terms, const char *a,
                           const char *b, bool a_hears_b, bool b_hears_a)
{
    snprintf(words[0], TERM_SIZE, "mode %s", terms.realtime ? "realtime" : "lockstep");
    snprintf(words[1], TERM_SIZE, "period_ms %.15g", (double)terms.period_ns / CT_MS);
    if (terms.ticks == CT_FOREVER)
        snprintf(words[2], TERM_SIZE, "no limit on ticks");
    else
        snprintf(words[2], TERM_SIZE, "ticks %" PRId64, terms.ticks);
    snprintf(words[3], TERM_SIZE, "%d leader states", terms.q);
    snprintf(words[4], TERM_SIZE, "%d output%s", terms.p, terms.p == 1 ? "" : "s");
    snprintf(words[5], TERM_SIZE, "%s edge %s -> %s", a_hears_b ? "the" : "no", b, a);
    snprintf(words[6], TERM_SIZE, "%s edge %s -> %s", b_hears_a ? "the" : "no", a, b);
}

static bool terms_agree(ct_terms_t ours, ct_terms_t theirs)
{
    return ours.realtime == theirs.realtime && ours.period_ns == theirs.period_ns &&
           ours.ticks == theirs.ticks && ours.q == theirs.q && ours.p == theirs.p &&
           ours.hears_you == theirs.heard_by_you && ours.heard_by_you == theirs.hears_you;
}

static void explain_terms(const ct_local_t *self, const ct_peer_t *peer, ct_terms_t theirs,
                          ct_error_t *reason)
{
    ct_terms_t ours = ct_admission_terms(self, peer);
    char here[TERM_COUNT][TERM_SIZE], there[TERM_COUNT][TERM_SIZE];
    describe_terms(here, ours, self->name, peer->name, ours.hears_you, ours.heard_by_you);
    describe_terms(there, theirs, self->name, peer->name, theirs.heard_by_you, theirs.hears_you);
    int i = 0;
    while (i < TERM_COUNT - 1 && strcmp(here[i], there[i]) == 0)
        i++;
    ct_error_set(reason, "scenario mismatch: %s has %s, but %s has %s", self->name, here[i],
                 peer->name, there[i]);
}

/* A node that cannot hear one of its sources stops, unless it is under way already. The source
 * carries on, so that the user need only correct and restart the one node. */
static void note_refusal(ct_local_t *self, ct_peer_t *peer, const char *reason, bool fatal)
{
    if (fatal) {
        ct_error_set(&self->failure, "%s", reason);
    } else if (strncmp(peer->last_refusal, reason, sizeof peer->last_refusal - 1) != 0) {
        snprintf(peer->last_refusal, sizeof peer->last_refusal, "%.*s", CT_REASON_SIZE - 1, reason);
        self->port.notice(self->port.context, peer->node, "refused", peer->last_refusal);
    }
}

static bool refusal_is_fatal(const ct_local_t *self, const ct_peer_t *peer)
{
    return peer->link >= 0 && !peer->incarnation && !self->run;
}

void ct_admission_refused(ct_local_t *self, ct_peer_t *peer, ct_refusal_t refusal)
{
    note_refusal(self, peer, refusal.reason, refusal.final || refusal_is_fatal(self, peer));
}

typedef enum { ADMIT, UNDECIDED, MISMATCH, REFUSE, REFUSE_FINALLY } decision_t;

/* A second process has the neighbour's name. It is a restart, or a duplicate. */
static decision_t judge_newcomer(const ct_local_t *self, ct_peer_t *peer, uint64_t incarnation,
                                 int64_t now_ns, ct_error_t *reason)
{
    bool related = incarnation >> CT_RESTART_BITS == peer->incarnation >> CT_RESTART_BITS;
    if (related && incarnation > peer->incarnation)
        return ADMIT;
    if (now_ns - peer->heard_at_ns < PEER_TIMEOUT_NS) {
        if (peer->claimant != incarnation) {
            peer->claimant = incarnation;
            peer->claimant_since_ns = now_ns;
        }
        if (peer->heard_at_ns < peer->claimant_since_ns + IN_FLIGHT_NS)
            return UNDECIDED;
        ct_error_set(reason, "duplicate name: %s is already linked to another process called %s",
                     self->name, peer->name);
        return REFUSE_FINALLY;
    }
    bool under_way = peer->received > 0 || self->published > CT_WINDOW;
    if (self->scenario->mode == CT_MODE_LOCKSTEP && under_way) {
        ct_error_set(reason,
                     "%s began this run with another process called %s, and a lockstep run cannot "
                     "be rejoined. Start every node again",
                     self->name, peer->name);
        return REFUSE_FINALLY;
    }
    return ADMIT;
}

static decision_t judge(const ct_local_t *self, ct_peer_t *peer, const ct_message_t *message,
                        int64_t now_ns, ct_error_t *reason)
{
    const ct_hello_t *hello = &message->hello;
    if (strcmp(hello->receiver, self->name) != 0) {
        ct_error_set(reason, "scenario mismatch: the address that %s has for %s is that of %s",
                     message->sender, hello->receiver, self->name);
        return REFUSE;
    }
    if (!peer) {
        ct_error_set(reason, "scenario mismatch: %s has no neighbour called %s", self->name,
                     message->sender);
        return REFUSE;
    }
    if (!terms_agree(ct_admission_terms(self, peer), hello->terms)) {
        explain_terms(self, peer, hello->terms, reason);
        return MISMATCH;
    }
    if (peer->incarnation && message->incarnation != peer->incarnation) {
        decision_t decision = judge_newcomer(self, peer, message->incarnation, now_ns, reason);
        if (decision != ADMIT)
            return decision;
    }
    /* In real time, two runs that meet become one. */
    if (!hello->terms.realtime && self->run && hello->run && hello->run != self->run) {
        ct_error_set(reason, "%s and %s belong to different runs. Stop the older one", self->name,
                     peer->name);
        return REFUSE;
    }
    return ADMIT;
}

static void adopt(ct_local_t *self, ct_peer_t *peer, uint64_t incarnation)
{
    if (peer->incarnation) {
        ct_error_t text;
        ct_error_set(&text, "%s has restarted", peer->name);
        self->port.notice(self->port.context, peer->node, "neighbour_restarted", text.text);
    }
    *peer = (ct_peer_t){.node = peer->node,
                        .name = peer->name,
                        .link = peer->link,
                        .listens = peer->listens,
                        .trigger = peer->trigger,
                        .incarnation = incarnation};
}

bool ct_admission_check(ct_local_t *self, ct_peer_t *peer, const ct_message_t *message,
                        int64_t now_ns)
{
    ct_error_t reason;
    decision_t decision = judge(self, peer, message, now_ns, &reason);
    if (decision == ADMIT && message->incarnation != peer->incarnation)
        adopt(self, peer, message->incarnation);
    if (decision == ADMIT || decision == UNDECIDED)
        return decision == ADMIT;

    ct_message_t answer = ct_local_message(self, CT_MESSAGE_REFUSAL);
    answer.refusal = (ct_refusal_t){.reason = reason.text, .final = decision == REFUSE_FINALLY};
    self->port.reply(self->port.context, &answer);
    self->port.reject(self->port.context, message->sender, peer ? NULL : reason.text);
    if (peer)
        note_refusal(self, peer, reason.text, decision == MISMATCH && refusal_is_fatal(self, peer));
    return false;
}
