#include "sync.h"

#define MAX_ROUND_TRIP_NS (10 * CT_SECOND)
/* A neighbour must be ahead in every Hello for this long. So one wild Hello moves nothing, and of
 * those that queued during a suspend none is acted on, but the first fresh one is. */
#define CONFIRM_NS (50 * CT_MS)

static double in_seconds(int64_t duration_ns)
{
    return (double)duration_ns / CT_SECOND;
}

/* 0 unless the Hello echoes one of ours. */
static int64_t round_trip_ns(const ct_local_t *local, const ct_hello_t *hello, int64_t now_ns)
{
    bool echoes = hello->knows == local->incarnation;
    return echoes ? ct_max(now_ns - hello->echo_ns - hello->held_ns, 0) : 0;
}

/* The least that the sender's ticks are ahead of ours. Its own error is taken off, or else a path
 * that is slower one way could push the time round a cycle, further each lap. */
static int64_t least_lead_ns(const ct_sync_t *self, const ct_hello_t *hello, int64_t now_ns)
{
    return hello->run_ns + hello->slew_ns - hello->distance_ns -
           ct_timebase_run_ns(&self->timebase, now_ns);
}

/* The later time prevails. Of two runs at much the same time, the one with the greater name does.
 */
static bool prevails(const ct_sync_t *self, const ct_local_t *local, const ct_hello_t *hello,
                     int64_t now_ns)
{
    int64_t lead_ns = least_lead_ns(self, hello, now_ns);
    int64_t doubt_ns = ct_min(round_trip_ns(local, hello, now_ns), MAX_ROUND_TRIP_NS) +
                       ct_min(hello->distance_ns, MAX_ROUND_TRIP_NS) + self->timebase.distance_ns;
    return lead_ns > CT_CLOCK_STEP_NS ||
           (hello->run > local->run && lead_ns + doubt_ns >= -CT_CLOCK_STEP_NS);
}

static void take_up(ct_sync_t *self, ct_local_t *local, const ct_peer_t *peer,
                    const ct_hello_t *hello, int64_t now_ns)
{
    int64_t lead_ns = ct_max(least_lead_ns(self, hello, now_ns), 0);
    ct_timebase_step(&self->timebase, now_ns,
                     ct_timebase_run_ns(&self->timebase, now_ns) + lead_ns);
    bool same_run = hello->run == local->run;
    local->run = hello->run;
    ct_error_t text;
    ct_error_set(&text,
                 same_run ? "took up the time of %s, which was %.1f s ahead"
                          : "took up the run of %s, which was another and %.1f s further on",
                 peer->name, in_seconds(lead_ns));
    local->port.notice(local->port.context, peer->node, same_run ? "clock" : "merged", text.text);
}

/* A reading is taken only from a neighbour that had the time from the leader more recently than we
 * did, so that an error cannot circle a cycle and grow. */
static void take_reading(ct_sync_t *self, ct_local_t *local, const ct_peer_t *peer,
                         const ct_hello_t *hello, int64_t now_ns)
{
    ct_timebase_t *timebase = &self->timebase;
    int64_t synced_ns = ct_min(hello->synced_ns, hello->run_ns);
    if (self->leads || hello->knows != local->incarnation ||
        (timebase->is_set && (hello->run != local->run || synced_ns <= self->synced_ns)))
        return;
    int64_t trip_ns = round_trip_ns(local, hello, now_ns), slew_before_ns = timebase->slew_ns;
    ct_time_reading_t reading = {now_ns, hello->run_ns + trip_ns / 2, trip_ns,
                                 ct_min(hello->distance_ns, MAX_ROUND_TRIP_NS)};
    if (trip_ns > MAX_ROUND_TRIP_NS || !ct_timebase_add(timebase, reading))
        return;
    local->run = hello->run;
    self->synced_ns = synced_ns;
    if (timebase->slew_ns - slew_before_ns > CT_CLOCK_STEP_NS) {
        ct_error_t text;
        ct_error_set(&text, "the time of %s is %.1f s behind, so ticks run slow until they agree",
                     peer->name, in_seconds(timebase->slew_ns));
        local->port.notice(local->port.context, peer->node, "clock", text.text);
    }
}

bool ct_sync_read(ct_sync_t *self, ct_local_t *local, ct_peer_t *peer, const ct_hello_t *hello,
                  int64_t now_ns)
{
    if (!hello->has_time || !hello->run)
        return false;
    bool had_time = self->timebase.is_set;
    if (!peer->prevails)
        peer->prevails_since_ns = now_ns;
    peer->prevails = had_time && prevails(self, local, hello, now_ns);
    if (!peer->prevails) {
        take_reading(self, local, peer, hello, now_ns);
        return self->timebase.is_set && !had_time;
    }
    if (now_ns - peer->prevails_since_ns < CONFIRM_NS)
        return false;
    peer->prevails = false;
    take_up(self, local, peer, hello, now_ns);
    return true;
}

void ct_sync_write(const ct_sync_t *self, const ct_peer_t *peer, ct_hello_t *hello, int64_t now_ns)
{
    hello->sent_at_ns = now_ns;
    hello->echo_ns = peer->echo_ns;
    hello->held_ns = now_ns - peer->echo_at_ns;
    hello->has_time = self->timebase.is_set;
    if (!hello->has_time)
        return;
    hello->run_ns = ct_timebase_fitted_ns(&self->timebase, now_ns);
    hello->slew_ns = ct_timebase_run_ns(&self->timebase, now_ns) - hello->run_ns;
    hello->synced_ns = self->leads ? hello->run_ns : self->synced_ns;
    hello->distance_ns = self->timebase.distance_ns;
}
