#include "faults.h"

#include "duration.h"
#include "random.h"

#include <math.h>

enum { DRAW_LOSS, DRAW_DUPLICATE, DRAW_DELAY /* and the next, for the copy */ };
/* Faults under way at once, summed over the links, each of which keeps state for them. */
enum { MAX_LIVE_FAULTS = 10000000 };
/* Windows looked at in search of delays that overlap: about a second's work. */
enum { MAX_SEARCH = 30000000 };

static bool lists_node(const ct_fault_t *fault, int node)
{
    for (int i = 0; i < fault->node_count; i++)
        if (fault->nodes[i] == node)
            return true;
    return false;
}

/* A link that has no memory yet. */
static ct_link_faults_t find_scopes(const ct_schedule_t *schedule, int sender, int receiver)
{
    ct_link_faults_t self = {.sender = sender, .receiver = receiver};
    ct_timeline_t *timeline = &self.timeline;
    const int senders[] = {sender, CT_EVERY_NODE}, receivers[] = {receiver, CT_EVERY_NODE};
    for (int i = 0; i < 2; i++)
        for (int k = 0; k < 2; k++)
            ct_timeline_add(timeline,
                            ct_schedule_scope(schedule, CT_FAULT_LINK, senders[i], receivers[k]));
    ct_timeline_add(timeline, ct_schedule_scope(schedule, CT_FAULT_PARTITION, sender, 0));
    ct_timeline_add(timeline, ct_schedule_scope(schedule, CT_FAULT_PARTITION, receiver, 0));
    for (int s = 0; s < timeline->scope_count; s++)
        self.max_delay += timeline->scopes[s]->peak_delay;
    return self;
}

ct_link_faults_t ct_link_faults(const ct_scenario_t *scenario, const ct_schedule_t *schedule,
                                int sender, int receiver, ct_arena_t *arena)
{
    ct_link_faults_t self = find_scopes(schedule, sender, receiver);
    self.max_delay = (int)ct_min(self.max_delay, CT_MAX_DELAY);
    /* Names, not indices: each node may list the others in an order of its own. */
    uint64_t key = ct_random_derive_text(scenario->seed, "link");
    key = ct_random_derive_text(key, scenario->nodes[sender].name);
    key = ct_random_derive_text(key, scenario->nodes[receiver].name);
    ct_timeline_start(&self.timeline, key, arena);
    return self;
}

static double draw(const ct_live_fault_t *fault, int64_t tick, int what)
{
    return ct_random_uniform(ct_random_derive(ct_random_derive(fault->key, tick), what));
}

/* Gilbert's two-state chain, where every message is lost in the bad state. Each tick's draw either
 * decides the state outright, or carries over or flips the one before. So looking back to the last
 * deciding draw gives the state at any tick, whichever ticks were asked about before. */
static bool in_burst(ct_live_fault_t *fault, int64_t tick)
{
    double loss = fault->spec->loss, stay = 1 - 1 / fault->spec->burst;
    double enter = loss * (1 - stay) / (1 - loss);
    bool bad, flipped = false;
    for (int64_t t = tick;; t--) {
        double u = draw(fault, t, DRAW_LOSS);
        if (t == fault->known_tick) {
            bad = fault->is_bad;
            break;
        }
        if (t == fault->spec->from) {
            bad = u < loss;
            break;
        }
        if (u < fmin(enter, stay) || u >= fmax(enter, stay)) {
            bad = u < enter;
            break;
        }
        flipped ^= enter > stay;
    }
    fault->known_tick = tick;
    return fault->is_bad = bad != flipped;
}

static bool is_lost(ct_live_fault_t *fault, int64_t tick)
{
    const ct_fault_t *spec = fault->spec;
    if (spec->loss >= 1)
        return true;
    if (spec->loss <= 0)
        return false;
    return spec->burst > 0 ? in_burst(fault, tick) : draw(fault, tick, DRAW_LOSS) < spec->loss;
}

/* The trace's delay for this tick's message, or NaN if it is lost. */
static double replayed(const ct_live_fault_t *fault, int64_t tick)
{
    const ct_fault_t *spec = fault->spec;
    if (!spec->replay.data)
        return 0;
    int rows = spec->replay.rows;
    int first = spec->stagger ? (int)(rows * ct_random_uniform(fault->key)) : 0;
    return spec->replay.data[(tick - spec->from + first) % rows];
}

/* Whether the group holds just one end of the link, which is worked out once. */
static bool cuts(const ct_link_faults_t *self, ct_live_fault_t *partition)
{
    if (partition->known_tick < 0) {
        partition->known_tick = 0;
        partition->is_bad = lists_node(partition->spec, self->sender) !=
                            lists_node(partition->spec, self->receiver);
    }
    return partition->is_bad;
}

ct_fate_t ct_link_fate(ct_link_faults_t *self, int64_t tick)
{
    const ct_fate_t lost = {.copies = 0};
    ct_fate_t fate = {.copies = 1};
    ct_timeline_move(&self->timeline, tick);
    for (int i = 0; i < self->timeline.open_count; i++) {
        ct_live_fault_t *fault = &self->timeline.open[i];
        const ct_fault_t *spec = fault->spec;
        if (spec->kind == CT_FAULT_PARTITION) {
            if (cuts(self, fault))
                return lost;
            continue;
        }
        double measured = replayed(fault, tick);
        if (isnan(measured) || is_lost(fault, tick))
            return lost;
        if (spec->duplicate > 0 && draw(fault, tick, DRAW_DUPLICATE) < spec->duplicate)
            fate.copies = 2;
        int choices = spec->delay_max - spec->delay_min + 1;
        for (int copy = 0; copy < 2; copy++) {
            int delay = (int)measured + spec->delay_min;
            if (choices > 1)
                delay += (int)(choices * draw(fault, tick, DRAW_DELAY + copy));
            fate.delays[copy] = (int)ct_min(fate.delays[copy] + delay, self->max_delay);
        }
    }
    return fate;
}

/* The least common multiple, or CT_FOREVER if that is past the last tick. */
static int64_t common_period(int64_t a, int64_t b)
{
    int64_t divisor = a;
    for (int64_t rest = b; rest != 0;) {
        int64_t next = divisor % rest;
        divisor = rest;
        rest = next;
    }
    int64_t factor = a / ct_max(divisor, 1);
    return (double)factor * (double)b > CT_MAX_TICK ? CT_FOREVER : factor * b;
}

/* From this tick on, the link's delays only repeat what they did before. */
static int64_t horizon_of(const ct_timeline_t *timeline)
{
    int64_t last = 0, period = 1;
    for (int s = 0; s < timeline->scope_count; s++) {
        for (int i = 0; i < timeline->scopes[s]->count && period != CT_FOREVER; i++) {
            const ct_fault_t *spec = timeline->scopes[s]->as_listed[i];
            if (ct_fault_max_delay(spec) == 0)
                continue;
            last = ct_max(last, spec->from);
            if (spec->every != CT_FOREVER)
                period = common_period(period, spec->every);
        }
    }
    return period == CT_FOREVER ? CT_FOREVER : last + period;
}

/* Adds up the link's delays wherever a window opens or closes. */
static ct_status_t search_overlaps(const ct_scenario_t *scenario, ct_link_faults_t *link,
                                   int64_t *budget, ct_error_t *error)
{
    const char *sender = scenario->nodes[link->sender].name;
    const char *receiver = scenario->nodes[link->receiver].name;
    ct_timeline_t *timeline = &link->timeline;
    int64_t horizon = ct_min(horizon_of(timeline), scenario->ticks);
    for (int s = 0; s < timeline->scope_count; s++)
        *budget -= timeline->scopes[s]->count;
    for (int64_t tick = 0; tick < horizon; tick = timeline->next_change) {
        ct_timeline_move(timeline, tick);
        int total = 0;
        for (int i = 0; i < timeline->open_count; i++)
            total += ct_fault_max_delay(timeline->open[i].spec);
        if (total > CT_MAX_DELAY)
            return CT_FAIL(error, CT_ERR_INPUT,
                           "the delays on %s -> %s add up to %d ticks, more than the limit of %d, "
                           "at tick %lld",
                           sender, receiver, total, CT_MAX_DELAY, (long long)tick);
        if ((*budget -= 1 + timeline->open_count) < 0)
            return CT_FAIL(error, CT_ERR_INPUT,
                           "the delays on %s -> %s would pass the limit of %d ticks if they "
                           "overlapped, and there are too many windows to show that they never do",
                           sender, receiver, CT_MAX_DELAY);
    }
    return CT_OK;
}

ct_status_t ct_check_link_faults(const ct_scenario_t *scenario, const ct_schedule_t *schedule,
                                 ct_error_t *error)
{
    int64_t budget = MAX_SEARCH, live = 0;
    for (int i = 0; i < scenario->node_count; i++) {
        for (int k = 0; k < scenario->nodes[i].hears_count; k++) {
            ct_link_faults_t link = find_scopes(schedule, scenario->nodes[i].hears[k].node, i);
            for (int s = 0; s < link.timeline.scope_count; s++)
                live += link.timeline.scopes[s]->peak_count;
            if (live > MAX_LIVE_FAULTS)
                return CT_FAIL(error, CT_ERR_INPUT,
                               "more than the limit of %d faults are under way at once, counting "
                               "each for every link that it touches",
                               MAX_LIVE_FAULTS);
            if (link.max_delay <= CT_MAX_DELAY)
                continue;
            ct_arena_t arena = {0};
            ct_timeline_start(&link.timeline, 0, &arena);
            ct_status_t status = arena.failed ? CT_FAIL_MEMORY(error)
                                              : search_overlaps(scenario, &link, &budget, error);
            ct_arena_release(&arena);
            CT_TRY(status);
        }
    }
    return CT_OK;
}

/* The node's first time down that ends after `tick`. One crash ends before the next begins. */
static ct_span_t next_crash(const ct_scenario_t *scenario, int node, int64_t tick)
{
    const ct_scope_t *crashes = ct_schedule_scope(scenario->schedule, CT_FAULT_CRASH, node, 0);
    int count = crashes ? crashes->count : 0, low = 0, high = count;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (ct_fault_window(crashes->by_start[middle], tick).from == CT_FOREVER)
            low = middle + 1;
        else
            high = middle;
    }
    return low < count ? ct_fault_window(crashes->by_start[low], tick)
                       : (ct_span_t){CT_FOREVER, CT_FOREVER};
}

int64_t ct_next_tick_up(const ct_scenario_t *scenario, int node, int64_t tick)
{
    ct_span_t down = next_crash(scenario, node, tick);
    return down.from <= tick ? down.until : tick;
}

int64_t ct_next_tick_down(const ct_scenario_t *scenario, int node, int64_t tick)
{
    return ct_max(next_crash(scenario, node, tick).from, tick);
}
