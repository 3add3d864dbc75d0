/* Seeded fault schedules on random graphs, with the invariants checked at every tick. A failure
 * prints the seed and the scenario, which `cotrack simulate` runs as it stands. */
#include "json_values.h"
#include "random.h"
#include "world.h"

enum {
    SCHEDULES = 250, /* Of each kind. */
    MAX_AGENTS = 7,
    MAX_FAULTS = 6,
    STORM = 300,     /* The ticks within which faults begin and end. */
    PATIENCE = 5000, /* Consensus on a graph with many cycles is slow. */
    CALM = 25,       /* On track for this long, a sinusoidal error is not just passing zero. */
};

typedef struct {
    int seed;
    uint64_t key;
    int agents;
    bool hears[MAX_AGENTS + 1][MAX_AGENTS + 1];
    bool freshest;
    int64_t change_at; /* When the reference doubles, or CT_FOREVER. */
    const char *text;

    world_t world;
    int64_t origins[MAX_AGENTS + 1];
    bool crashed[MAX_AGENTS + 1], learned[MAX_AGENTS + 1];
} schedule_t;

#define REQUIRE(self, node, condition)                                                             \
    do {                                                                                           \
        if (!(condition))                                                                          \
            cr_assert_fail("seed %d, a%d, tick %d: not %s, in:\n%s", (self)->seed, node,           \
                           (int)(self)->world.tick, #condition, (self)->text);                     \
    } while (0)

static int draw(schedule_t *self, int least, int most)
{
    self->key = ct_random_derive(self->key, 1);
    return least + (int)(ct_random_uniform(self->key) * (most - least + 1));
}

static const char *name_of(int node)
{
    return node == CT_LEADER ? "leader" : TEXT("a%d", node);
}

/* One edge from an earlier node keeps the agent within the leader's reach; others go anywhere. */
static void add_agent(schedule_t *self, int node)
{
    self->hears[node][draw(self, 0, node - 1)] = true;
    const char *hears = "";
    for (int from = 0; from <= self->agents; from++) {
        self->hears[node][from] |= from != node && draw(self, 0, 4) == 0;
        if (self->hears[node][from])
            hears = TEXT("%s%s: %d, ", hears, name_of(from), draw(self, 1, 2));
    }
    self->text = TEXT("%s  a%d: {hears: {%s}, plant: {A: [0 1; -1.1 -0.%d]}}\n", self->text, node,
                      hears, draw(self, 1, 9));
}

static schedule_t schedule_new(int seed)
{
    schedule_t self = {.seed = seed, .key = (uint64_t)seed, .change_at = CT_FOREVER};
    self.agents = draw(&self, 2, MAX_AGENTS);
    self.freshest = draw(&self, 0, 1);
    self.text =
        TEXT("seed: %d\nticks: %d\nnetwork: {mode: realtime}\n"
             "defaults: {C: [1, 0], plant: {B: [0, 1], x0: [2, -2]},\n"
             "           observer: {rule: %s, stale_after: %d}}\nagents:\n",
             seed, 2 * PATIENCE, self.freshest ? "freshest" : "consensus", draw(&self, 5, 60));
    for (int node = 1; node <= self.agents; node++)
        add_agent(&self, node);
    return self;
}

static void add_leader(schedule_t *self)
{
    const char *change =
        self->change_at == CT_FOREVER ? "" : TEXT("{at: %d, F: [-2, 0]}", (int)self->change_at);
    self->text = TEXT("%sleader: {E: [0 0.3; -0.3 0], discretize: 1, F: [-1, 0], v0: [1, 1],\n"
                      "         changes: [%s]}\n",
                      self->text, change);
}

static const char *link_fault(schedule_t *self)
{
    int to = draw(self, 1, self->agents), from = draw(self, 0, self->agents);
    while (!self->hears[to][from])
        from = (from + 1) % (self->agents + 1);
    const char *link = draw(self, 0, 2) ? TEXT("%s -> a%d", name_of(from), to) : "all";
    const char *burst = draw(self, 0, 1) ? TEXT(", burst: %d", draw(self, 10, 30)) : "";
    int loss = draw(self, 1, 9), duplicate = draw(self, 0, 5), least = draw(self, 0, 5);
    return TEXT("link: %s, loss: 0.%d%s, duplicate: 0.%d, delay: [%d, %d]", link, loss, burst,
                duplicate, least, least + draw(self, 0, 20));
}

static const char *partition(schedule_t *self)
{
    int members = draw(self, 1, (1 << self->agents) - 1);
    const char *group = "";
    for (int node = 1; node <= self->agents; node++)
        if (members >> (node - 1) & 1)
            group = TEXT("%sa%d, ", group, node);
    return TEXT("partition: [%s]", group);
}

static void add_faults(schedule_t *self, int start)
{
    bool doomed[MAX_AGENTS + 1] = {false};
    self->text = TEXT("%sfaults:\n", self->text);
    for (int count = draw(self, 1, MAX_FAULTS); count > 0; count--) {
        /* Some begin at once, before anyone has heard or learned anything. */
        int from = start + draw(self, 0, draw(self, 0, 2) ? STORM - 1 : 10);
        int until = draw(self, from + 1, start + STORM);
        int kind = draw(self, 0, 3), node = draw(self, 0, self->agents);
        const char *fault;
        if (kind == 0 && !doomed[node]) {
            doomed[node] = true;
            fault = TEXT("crash: %s, at: %d, restart: %d", name_of(node), from + 1, until + 1);
        } else {
            fault = TEXT("%s, from: %d, until: %d", kind == 1 ? partition(self) : link_fault(self),
                         from, until);
        }
        self->text = TEXT("%s  - {%s}\n", self->text, fault);
    }
}

static void begin(schedule_t *self)
{
    self->world = world_new(self->text, WORLD_RATE, NULL);
    for (int node = 1; node <= self->agents; node++) {
        self->origins[node] = CT_NO_ORIGIN;
        self->crashed[node] = self->learned[node] = false;
    }
}

static double gain_at(const schedule_t *self, int64_t tick)
{
    return tick >= self->change_at ? 2 : 1;
}

static void check_estimate(schedule_t *self, int node, const ct_estimate_t *estimate)
{
    const world_t *world = &self->world;
    int64_t origin = estimate->origin;
    REQUIRE(self, node, estimate->tick == world->tick && ct_estimate_is_finite(estimate));
    /* News never gets older, and travels one hop a tick at most. */
    REQUIRE(self, node, origin >= self->origins[node]);
    REQUIRE(self, node,
            origin == CT_NO_ORIGIN || origin <= world->tick - world->scenario->nodes[node].hops);
    self->origins[node] = origin;
    /* F is a mean of the first estimate and of what the leader had said by then. */
    double gain = -ct_estimate_F(estimate).data[0];
    REQUIRE(self, node, gain >= -1e-12 && gain <= gain_at(self, origin) + 1e-12);
    if (self->freshest && origin != CT_NO_ORIGIN)
        REQUIRE(self, node, world_estimate_error(world, estimate, gain_at(self, origin)) < 1e-9);
}

static void check_agent(schedule_t *self, int node, const ct_node_t *agent)
{
    if (agent->role->estimate)
        check_estimate(self, node, agent->role->estimate);
    /* Not even a crash sends it back to exploring. */
    bool tracking = strcmp(agent->role->phase, "tracking") == 0;
    REQUIRE(self, node, tracking || !self->learned[node]);
    self->learned[node] = tracking;
    /* Every message is received, dropped or on its way. A crash loses those on their way. */
    for (int i = 0; i < agent->spec->hears_count; i++) {
        const ct_inbox_t *inbox = &agent->inboxes[i];
        int64_t on_the_way = inbox->figures.sent - inbox->figures.received - inbox->figures.dropped;
        REQUIRE(self, node, inbox->figures.rejected == 0 && on_the_way >= 0);
        REQUIRE(self, node, on_the_way <= (1 + agent->restarts) * (inbox->faults.max_delay + 2));
    }
}

static void step(schedule_t *self)
{
    world_step(&self->world);
    for (int node = 1; node <= self->agents; node++) {
        const ct_node_t *agent = world_node(&self->world, node);
        self->crashed[node] |= !agent;
        if (agent)
            check_agent(self, node, agent);
    }
}

static void await_calm(schedule_t *self, double bound)
{
    int64_t deadline = self->world.tick + PATIENCE;
    for (int calm = 0; calm < CALM; calm++) {
        step(self);
        for (int node = 1; node <= self->agents; node++) {
            if (world_error(&self->world, node, gain_at(self, self->world.tick)) < bound)
                continue;
            REQUIRE(self, node, self->world.tick < deadline);
            calm = -1;
        }
    }
}

static void end(schedule_t *self)
{
    await_calm(self, ON_TRACK);
    for (int node = 1; node <= self->agents; node++)
        REQUIRE(self, node, world_node(&self->world, node)->restarts == self->crashed[node]);
    json_t *const *results = world_finish(&self->world);
    for (int node = 1; node <= self->agents; node++) {
        REQUIRE(self, node, strcmp(ct_json_text_at(results[node], "status", ""), "tracking") == 0);
        REQUIRE(self, node, world_gain_error(&self->world, node, results[node]) < 1e-8);
    }
    world_release(&self->world);
}

Test(schedules, every_agent_learns_and_tracks_once_the_faults_are_over)
{
    for (int seed = 1; seed <= SCHEDULES; seed++) {
        schedule_t self = schedule_new(seed);
        self.change_at = draw(&self, 1, STORM);
        add_leader(&self);
        add_faults(&self, 0);
        begin(&self);
        while (self.world.tick <= STORM)
            step(&self);
        end(&self);
    }
}

Test(schedules, no_fault_moves_an_agent_that_is_on_track_unless_it_is_killed)
{
    for (int seed = SCHEDULES + 1; seed <= 2 * SCHEDULES; seed++) {
        schedule_t self = schedule_new(seed);
        add_leader(&self);
        /* A run with no faults finds when they may start. An agent that is cut off adds up what
         * is left of its error in E, so that must be well below the bound. */
        begin(&self);
        await_calm(&self, 1e-10);
        int start = (int)self.world.tick;
        world_release(&self.world);

        add_faults(&self, start);
        begin(&self);
        while (self.world.tick <= start + STORM + CALM) {
            step(&self);
            for (int node = 1; node <= self.agents && self.world.tick >= start; node++)
                REQUIRE(&self, node,
                        self.crashed[node] || world_error(&self.world, node, 1) < ON_TRACK);
        }
        end(&self);
    }
}
