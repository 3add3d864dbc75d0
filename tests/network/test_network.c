/* Real nodes on a real network, in real time. The graph crosses between the hosts and back:
 *
 *     leader (near) -> relay (far) -> back (near) -> last (near)
 *
 * `last` is there so that `back` has someone to send to, which is what the probe sees. */
#include "expect.h"
#include "hosts.h"
#include "probe.h"
#include "scratch.h"
#include "stamps.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define PERIOD_S 0.01
enum { SECOND = 100 }; /* In ticks. */
enum { LEADER, RELAY, BACK, LAST, NODES };

static const char *const names[NODES] = {"leader", "relay", "back", "last"};
static process_t *nodes[NODES];
static stamps_t stamps[NODES];

static const char scenario[] =
    "network: {mode: realtime, period_ms: 10, security: none}\n"
    "leader: {E: [0 0.1; -0.1 0], discretize: 1, F: [-1, 0], v0: [1, 1],\n"
    "         address: '" NEAR_ADDRESS ":7000'}\n"
    "defaults: {C: [1, 0], plant: {A: [0 1; -1 -0.2], B: [0, 1], x0: [2, -2]}}\n"
    "agents:\n"
    "  relay: {hears: [leader], address: '" FAR_ADDRESS ":7001'}\n"
    "  back: {hears: [relay], address: '" NEAR_ADDRESS ":7002'}\n"
    "  last: {hears: [back], address: '" NEAR_ADDRESS ":7003'}\n";

/* The offset and the drift are the far host's. */
static void start_nodes(double offset_s, double drift)
{
    const char *path = scratch_write("hosts.yaml", scenario), *asan = getenv("ASAN_OPTIONS");
    for (int i = 0; i < NODES; i++)
        nodes[i] = START_ON(i == RELAY ? FAR : NEAR, "env", TEXT("LD_PRELOAD=%s", PROBE),
                            TEXT("ASAN_OPTIONS=%s:verify_asan_link_order=0", asan ? asan : ""),
                            TEXT(PROBE_LOG "=%s.probe", names[i]),
                            TEXT(PROBE_OFFSET "=%g", i == RELAY ? offset_s : 0),
                            TEXT(PROBE_DRIFT "=%g", i == RELAY ? drift : 0),
                            i == LEADER ? COTRACK_LEADER : COTRACK_AGENT, path,
                            i == LEADER ? NULL : "--name", names[i]);
}

static void stop_nodes(void)
{
    for (int i = 0; i < NODES; i++)
        process_signal(nodes[i], SIGTERM);
    for (int i = 0; i < NODES; i++) {
        process_expect(nodes[i], 128 + SIGTERM);
        stamps_read(&stamps[i], names[i]);
    }
}

static int64_t tick_reached(int node)
{
    usleep(100000); /* Reading the log again and again would hold up the nodes. */
    for (int i = 0; i < NODES; i++)
        cr_assert(!process_has_ended(nodes[i]), "%s", process_err(nodes[i]));
    stamps_read(&stamps[node], names[node]);
    return stamps[node].last_tick;
}

/* The leader's tick when `back` first sent on news of it. */
static int64_t await_start(void)
{
    const stamps_t *back = &stamps[BACK];
    WAIT_UNTIL(40, tick_reached(BACK) >= 0 && back->ticks[back->last_tick].origin >= 0);
    return back->last_tick;
}

/* Every agent, at every tick of the span, against the leader's sinusoid in closed form. */
static double tracking_error(int64_t from, int64_t until)
{
    double worst = 0;
    for (int i = RELAY; i < NODES; i++) {
        char *text = scratch_read(TEXT("results/%s.csv", names[i]));
        cr_assert_str_eq(strsep(&text, "\n"), "t,phase,x1,x2,u1,y1,zeta1,zeta2");
        int64_t rows = 0;
        for (char *row; *(row = strsep(&text, "\n"));) {
            double t = strtod(row, NULL);
            if (t < (double)from || t >= (double)until)
                continue;
            for (int column = 0; column < 5; column++)
                strsep(&row, ",");
            double error = fabs(strtod(row, NULL) - cos(0.1 * t) - sin(0.1 * t));
            worst = isnan(error) ? INFINITY : fmax(worst, error);
            rows++;
        }
        cr_assert_eq(rows, until - from, "%s's trace has gaps", names[i]);
    }
    return worst;
}

/* When the node first passed on what the leader had said at `origin` or later. */
static double time_of_news(int node, int64_t origin)
{
    for (int tick = 0; tick <= stamps[node].last_tick; tick++)
        if (stamps[node].ticks[tick].origin >= origin)
            return stamps[node].ticks[tick].time_s;
    return INFINITY;
}

Test(network, traffic_resumes_within_a_second_of_the_end_of_a_black_hole)
{
    hosts_make(0);
    start_nodes(0, 0);
    int64_t settled = await_start() + 2 * SECOND;
    WAIT_UNTIL(30, tick_reached(BACK) >= settled);

    hosts_cut(true);
    double cut_s = seconds_now();
    int64_t unheard = tick_reached(LEADER) + 1;
    WAIT_UNTIL(30, seconds_now() >= cut_s + 10);
    double healing_s = seconds_now();
    hosts_cut(false);
    double healed_s = seconds_now();
    int64_t end = unheard + 13 * SECOND;
    WAIT_UNTIL(30, tick_reached(BACK) >= end + SECOND);
    stop_nodes();

    /* Fresh news, there and back, and not a backlog from before the cut. */
    double resumed_s = time_of_news(BACK, unheard + 9 * SECOND);
    double error = tracking_error(settled, end);
    cr_log_info("resumed after %.0f ms; largest error %.1e", 1e3 * (resumed_s - healed_s), error);
    cr_assert(time_of_news(BACK, unheard) > healing_s, "the black hole leaked");
    cr_assert(resumed_s - healed_s < 1);
    cr_assert(error < 1e-6);
}

/* When tick 0 was, going by the second from `first`. Load only ever makes a tick late, so the
 * earliest shows where the node aims. */
static double epoch_s(int node, int64_t first)
{
    double earliest = INFINITY;
    for (int64_t tick = first; tick < first + SECOND; tick++)
        earliest = fmin(earliest, stamps[node].ticks[tick].time_s - (double)tick * PERIOD_S);
    return earliest;
}

/* The bound is half a tick. Taking a message's time without half its round trip would miss by
 * 20 ms, and fitting an offset without a slope by 30 ms: the drift over half the fit's window. */
Test(network, ticks_stay_aligned_over_a_slow_link_to_a_host_whose_clock_is_wrong)
{
    const double offset_s = 3600, drift = 0.01;
    hosts_make(20);
    start_nodes(offset_s, drift);
    /* A fit has all its readings after 6.4 s. */
    int64_t start = await_start(), from = start + 7 * SECOND, until = from + 7 * SECOND;
    WAIT_UNTIL(40, tick_reached(BACK) >= until + SECOND);
    stop_nodes();

    cr_assert(stamps[RELAY].clock_ahead_s > offset_s + 12 * drift, "the clock was not falsified");
    for (int64_t tick = from; tick < until; tick += SECOND / 10)
        cr_assert(time_of_news(RELAY, tick) > time_of_news(LEADER, tick) + 0.019,
                  "the link was not slow");
    double worst_s = 0;
    for (int64_t first = from; first < until; first += SECOND) {
        for (int node = RELAY; node <= BACK; node++) {
            double miss_s = fabs(epoch_s(node, first) - epoch_s(LEADER, first));
            cr_assert(miss_s < PERIOD_S / 2, "%s is %.1f ms off at tick %d", names[node],
                      1e3 * miss_s, (int)first);
            worst_s = fmax(worst_s, miss_s);
        }
    }
    double error = tracking_error(start + 2 * SECOND, until);
    cr_log_info("ticks within %.2f ms; largest error %.1e", 1e3 * worst_s, error);
    cr_assert(error < 1e-6);
}
