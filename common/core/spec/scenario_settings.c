#include "scenario_settings.h"

#include "spec.h"

#define SCENARIO(member) offsetof(ct_scenario_t, member)
#define NODE(member) offsetof(ct_node_spec_t, member)
#define LEADER(member) offsetof(ct_leader_spec_t, member)
#define AGENT(member) offsetof(ct_agent_spec_t, member)
#define PLANT(member) offsetof(ct_plant_spec_t, member)
#define GRAPH(member) offsetof(ct_graph_spec_t, member)
#define FAULT(member) offsetof(ct_fault_t, member)
#define SIZE(side) ((side) * sizeof(int))

#define EACH_STATE CT_LENGTH(CT_N, "one per state, or one for all")
#define EACH_INPUT CT_LENGTH(CT_M, "one per input, or one for all")
#define EACH_LEADER_STATE CT_LENGTH(CT_Q, "one per leader state")
#define LIKE_E CT_SHAPE(CT_Q, CT_Q, "a row and a column per leader state")
#define MAGNITUDE CT_POSITIVE, .out_of_range = "a limit bounds a magnitude, so it must be above 0"
#define DEVIATION CT_NOT_NEGATIVE, .out_of_range = "a standard deviation cannot be negative"
#define CHANGE_TICK CT_TICKS_FROM(0), CT_REQUIRED, .expected = "the tick of the change"

/* clang-format off */

const ct_setting_t ct_contact_settings[] = {
    {"address", CT_AS_ADDRESS, NODE(address), .help = "`HOST:PORT`, which others dial."},
    {"bind", CT_AS_BIND, NODE(bind), .help = "What the node listens on, if that differs."},
    {"key", CT_AS_PUBLIC_KEY, NODE(public_key), .help = "Its CURVE public key."},
    {0},
};

/* The leader */

static const ct_setting_t leader_change[] = {
    {"at", CT_AS_WHOLE, offsetof(ct_change_t, at), CHANGE_TICK,
     .help = "The first tick with the new values."},
    {"E", CT_AS_LEADER_MATRIX, offsetof(ct_change_t, E), LIKE_E, CT_OPTIONAL,
     .help = "Replaces E."},
    {"F", CT_AS_MATRIX, offsetof(ct_change_t, F), CT_SHAPE(CT_P, CT_Q, "the size of the first F"),
     CT_OPTIONAL, .help = "Replaces F."},
    {"v", CT_AS_VECTOR, offsetof(ct_change_t, v), EACH_LEADER_STATE, CT_OPTIONAL,
     .help = "Replaces the state."},
    {0},
};

const ct_setting_t ct_leader_settings[] = {
    {"E", CT_AS_LEADER_MATRIX, LEADER(E), LIKE_E, CT_REQUIRED, .help = "q×q."},
    {"F", CT_AS_MATRIX, LEADER(F), CT_REQUIRED,
     CT_SHAPE(CT_P, CT_Q, "a row per output, a column per leader state"), .help = "p×q."},
    {"v0", CT_AS_VECTOR, LEADER(v0), EACH_LEADER_STATE, CT_REQUIRED, .help = "The first state."},
    {"discretize", CT_AS_SECTION, .help = "E is continuous-time: sample it with this period."},
    {"changes", CT_AS_CHANGES, LEADER(changes), .count_offset = LEADER(change_count),
     .keys = leader_change, .item_size = sizeof(ct_change_t),
     .expected = "a list such as [{at: 300, F: [-2, 0]}]", .help = "Changes of the reference."},
    {0},
};

static const ct_setting_t trajectory_change[] = {
    {"at", CT_AS_WHOLE, offsetof(ct_change_t, at), CHANGE_TICK,
     .help = "The first tick with the new values."},
    {"go_to", CT_AS_VECTOR, offsetof(ct_change_t, go_to), CT_LENGTH(CT_P, "one per output"),
     CT_REQUIRED, .help = "A waypoint that replaces the rest of the trajectory."},
    {"within", CT_AS_WHOLE, offsetof(ct_change_t, within), CT_TICKS_FROM(1), CT_REQUIRED,
     .expected = "the ticks that it may take", .help = "The ticks until it is at rest there."},
    {0},
};

const ct_setting_t ct_trajectory_settings[] = {
    {"trajectory", CT_AS_SECTION, .help = "Waypoints or a recorded path, in place of E, F and v0."},
    {"changes", CT_AS_CHANGES, LEADER(changes), .count_offset = LEADER(change_count),
     .keys = trajectory_change, .item_size = sizeof(ct_change_t),
     .expected = "a list such as [{at: 300, go_to: [1, 2], within: 50}]",
     .help = "Changes of the reference."},
    {0},
};

const ct_setting_t ct_leader_size_settings[] = {
    {"states", CT_AS_SIZE, SIZE(CT_Q), CT_BETWEEN(1, CT_MAX_LEADER_STATES), .help = "q."},
    {"outputs", CT_AS_SIZE, SIZE(CT_P), CT_BETWEEN(1, CT_MAX_OUTPUTS), .help = "p."},
    {0},
};

const ct_setting_t ct_leader_keys[] = {
    {CT_GROUP(ct_leader_settings)}, {CT_GROUP(ct_trajectory_settings)},
    {CT_GROUP(ct_leader_size_settings)}, {CT_GROUP(ct_contact_settings)}, {0},
};

/* A plant */

static const ct_setting_t plant_change[] = {
    {"at", CT_AS_WHOLE, offsetof(ct_plant_change_t, at), CHANGE_TICK,
     .help = "The step from this tick to the next is the first with the new values."},
    {"A", CT_AS_MATRIX, offsetof(ct_plant_change_t, A), CT_OPTIONAL,
     CT_SHAPE(CT_N, CT_N, "the size of the first A"), .help = "Replaces A."},
    {"B", CT_AS_MATRIX, offsetof(ct_plant_change_t, B), CT_OPTIONAL,
     CT_SHAPE(CT_N, CT_M, "the size of the first B"), .help = "Replaces B."},
    {"bias", CT_AS_VECTOR, offsetof(ct_plant_change_t, bias), EACH_STATE, CT_OPTIONAL,
     .help = "Replaces the bias."},
    {0},
};

const ct_setting_t ct_model_settings[] = {
    {"A", CT_AS_MATRIX, PLANT(A), CT_SHAPE(CT_N, CT_N, "a row and a column per state"),
     CT_REQUIRED, .help = "n×n."},
    {"B", CT_AS_MATRIX, PLANT(B), CT_SHAPE(CT_N, CT_M, "a row per state, a column per input"),
     CT_REQUIRED, .help = "n×m."},
    {"x0", CT_AS_VECTOR, PLANT(x0), CT_LENGTH(CT_N, "one per state"),
     .absent = CT_ABSENT_IS_FILLED, .help = "The first state."},
    {"discretize", CT_AS_SECTION,
     .help = "A and B are continuous-time: sample them with this period, holding the input."},
    {"spread", CT_AS_SECTION, .help = "Makes agents differ: the most that an entry of A or B is off, as a fraction."},
    {"process_noise", CT_AS_VECTOR, PLANT(process_noise), EACH_STATE, DEVIATION,
     .help = "The standard deviation of the noise added to the state at each tick."},
    {"bias", CT_AS_VECTOR, PLANT(bias), EACH_STATE, CT_NEW,
     .help = "A constant load, added to the state at each tick."},
    {"delay", CT_AS_WHOLE, PLANT(delay), CT_BETWEEN(0, CT_MAX_PLANT_SIZE), CT_NEW,
     .help = "The ticks before an input acts."},
    {"changes", CT_AS_CHANGES, PLANT(changes), .count_offset = PLANT(change_count),
     .keys = plant_change, .item_size = sizeof(ct_plant_change_t),
     .expected = "a list such as [{at: 500, bias: [0, 1]}]", .help = "Changes of the plant."},
    {"measure", CT_AS_MEASURE, PLANT(measure), CT_OPTIONAL,
     CT_SHAPE(CT_ANY_SIZE, CT_N, "a row per value read, a column per state"),
     .help = "The agent reads this matrix times the state."},
    {"measurement_noise", CT_AS_VECTOR, PLANT(measurement_noise), EACH_STATE, DEVIATION,
     .help = "The standard deviation of the noise added to each reading."},
    {"quantize", CT_AS_VECTOR, PLANT(quantize), EACH_STATE,
     CT_NOT_NEGATIVE, .out_of_range = "a step cannot be negative", CT_NEW,
     .help = "Readings are rounded to multiples of this."},
    {0},
};

const ct_setting_t ct_socket_settings[] = {
    {"endpoint", CT_AS_ENDPOINT, PLANT(endpoint),
     .help = "`tcp://HOST:PORT` or `ipc://PATH`."},
    {"command", CT_AS_COMMAND, PLANT(command),
     .help = "The program that serves the endpoint, as a list of words or one line."},
    {"directory", CT_AS_DIRECTORY, PLANT(directory), .help = "Where the command runs."},
    {0},
};

const ct_setting_t ct_plant_size_settings[] = {
    {"states", CT_AS_SIZE, SIZE(CT_N), CT_BETWEEN(1, CT_MAX_PLANT_SIZE), .help = "n."},
    {"inputs", CT_AS_SIZE, SIZE(CT_M), CT_BETWEEN(1, CT_MAX_PLANT_SIZE), .help = "m."},
    {0},
};

const ct_setting_t ct_plant_keys[] = {
    {CT_GROUP(ct_model_settings)}, {CT_GROUP(ct_socket_settings)},
    {CT_GROUP(ct_plant_size_settings)}, {0},
};

/* An agent */

/* Each end has the length of the bounds that it belongs to. */
static const ct_setting_t bounds[] = {
    {"min", CT_AS_VECTOR, offsetof(ct_bounds_t, min), CT_OPTIONAL, .help = "The lower bound."},
    {"max", CT_AS_VECTOR, offsetof(ct_bounds_t, max), CT_OPTIONAL, .help = "The upper bound."},
    {0},
};

static const ct_setting_t limits[] = {
    {"u", CT_AS_BOUNDS, offsetof(ct_limits_t, u), EACH_INPUT, MAGNITUDE, CT_OPTIONAL,
     .keys = bounds, .help = "Inputs are clipped to these bounds."},
    {"x", CT_AS_BOUNDS, offsetof(ct_limits_t, x), EACH_STATE, MAGNITUDE, CT_OPTIONAL,
     .keys = bounds, .help = "A state past these bounds ends exploration."},
    {"du", CT_AS_VECTOR, offsetof(ct_limits_t, du), EACH_INPUT, MAGNITUDE, CT_OPTIONAL,
     .help = "The most that an input may change in a tick."},
    {0},
};

static const ct_setting_t operating_point[] = {
    {"u", CT_AS_VECTOR, offsetof(ct_operating_point_t, u), EACH_INPUT, CT_OPTIONAL,
     .help = "The trim: the input to explore about."},
    {"x", CT_AS_VECTOR, offsetof(ct_operating_point_t, x), EACH_STATE, CT_OPTIONAL,
     .help = "Where to hold the plant until it follows the leader."},
    {0},
};

const ct_setting_t ct_agent_settings[] = {
    {"plant", CT_AS_SECTION, .keys = ct_plant_keys, CT_REQUIRED, .help = "What the agent drives."},
    {"C", CT_AS_MATRIX, AGENT(task.C), CT_SHAPE(CT_P, CT_N, "a row per output, a column per state"),
     CT_REQUIRED, .help = "p×n."},
    {"S", CT_AS_MATRIX, AGENT(task.S), CT_SHAPE(CT_P, CT_M, "a row per output, a column per input"),
     .absent = CT_ABSENT_IS_FILLED, .help = "p×m: the D of a state-space model."},
    {"Q", CT_AS_SEMIDEFINITE, AGENT(task.Q),
     CT_LENGTH(CT_N, "a row and a column per state; or its diagonal, or one number"),
     .help = "The weight of the states in the cost."},
    {"R", CT_AS_DEFINITE, AGENT(task.R),
     CT_LENGTH(CT_M, "a row and a column per input; or its diagonal, or one number"),
     .help = "The weight of the inputs in the cost."},
    {"offset", CT_AS_VECTOR, AGENT(task.offset), CT_LENGTH(CT_P, "one per output"),
     .help = "Added to the reference: a place in a formation."},
    {"limits", CT_AS_MAP, AGENT(task.limits), .keys = limits},
    {"operating_point", CT_AS_MAP, AGENT(task.operating_point), .keys = operating_point},
    {"disturbance", CT_AS_MAP_OR_OFF, AGENT(learning), .keys = ct_disturbance_settings,
     .help = "The disturbance observer."},
    {"tolerance", CT_AS_NUMBER, AGENT(tolerance), CT_POSITIVE, CT_DEFAULT_AUTO, CT_NEW,
     .help = "The RMS error that counts as on the reference."},
    {"observer", CT_AS_MAP, AGENT(observer), .keys = ct_observer_settings,
     .help = "How it estimates the leader."},
    {"learning", CT_AS_MAP, AGENT(learning), .keys = ct_learning_settings,
     .help = "How it learns its gains."},
    {0},
};

const ct_setting_t ct_agent_keys[] = {
    {"hears", CT_AS_SECTION, CT_REQUIRED, .help = "Whose messages it gets."},
    {CT_GROUP(ct_agent_settings)}, {CT_GROUP(ct_contact_settings)}, {0},
};

/* A graph */

const char *const ct_graph_kind_names[] = {
    "line", "ring", "star", "grid", "tree", "layers", "random", NULL,
};
static const char *const direction_names[] = {"auto", "one_way", "two_way", NULL};

const ct_setting_t ct_graph_settings[] = {
    {"kind", CT_AS_CHOICE, GRAPH(kind), .choices = ct_graph_kind_names, CT_REQUIRED,
     .help = "The family of the graph."},
    {"agents", CT_AS_SIZE, GRAPH(agents), CT_BETWEEN(1, CT_MAX_AGENTS), CT_REQUIRED,
     .help = "N: the agents are a1 to aN."},
    {"width", CT_AS_WHOLE, GRAPH(width), CT_BETWEEN(1, CT_MAX_AGENTS), CT_DEFAULT_AUTO,
     .help = "The agents in a layer, or in a row of a grid."},
    {"degree", CT_AS_WHOLE, GRAPH(degree), CT_BETWEEN(1, CT_MAX_AGENTS), CT_DEFAULT(2),
     .help = "The agents that each hears in a random graph, or the children of each in a tree."},
    {"seed", CT_AS_SEED, GRAPH(seed), CT_OPTIONAL, .help = "Decides a random graph."},
    {"file", CT_AS_SECTION, .help = "An edge list, in place of `kind` and `agents`."},
    {"direction", CT_AS_CHOICE, GRAPH(direction), .choices = direction_names,
     .help = "`two_way` adds the reverse of each link between agents, and `one_way` does not."},
    {"pinned", CT_AS_SECTION, .help = "The agents that hear the leader."},
    {0},
};

/* A fault */

static const ct_setting_t repeats[] = {
    {"every", CT_AS_WHOLE, FAULT(every), CT_TICKS_FROM(1), CT_DEFAULT(INFINITY),
     .help = "The window comes again with this period, in ticks."},
    {"stop", CT_AS_WHOLE, FAULT(stop), CT_TICKS_FROM(0), CT_DEFAULT(INFINITY),
     .help = "The tick at which a fault that repeats ends for good."},
    {0},
};

static const ct_setting_t window[] = {
    {"from", CT_AS_WHOLE, FAULT(from), CT_TICKS_FROM(0),
     .help = "The first tick of a link fault, partition or lie."},
    {"until", CT_AS_WHOLE, FAULT(until), CT_TICKS_FROM(0), CT_DEFAULT(INFINITY),
     .help = "The first tick after it."},
    {CT_GROUP(repeats)},
    {0},
};

static const ct_setting_t link_fault[] = {
    {"link", CT_AS_SECTION, .help = "`all`; `a -> b`, where b hears a; or `a <-> b`."},
    {"loss", CT_AS_NUMBER, FAULT(loss), CT_BETWEEN(0, 1), .help = "The fraction of messages lost."},
    {"burst", CT_AS_NUMBER, FAULT(burst), CT_NOT_NEGATIVE,
     .help = "The mean length of a run of losses."},
    {"delay", CT_AS_SECTION, .help = "Ticks: a number, or `[least, most]` for a uniform choice."},
    {"duplicate", CT_AS_NUMBER, FAULT(duplicate), CT_BETWEEN(0, 1),
     .help = "The fraction of messages repeated."},
    {"replay", CT_AS_SECTION, .help = "A measured trace of delays and losses."},
    {"stagger", CT_AS_SWITCH, FAULT(stagger), CT_NEW,
     .help = "Each link starts the trace at a row of its own, which the seed decides."},
    {CT_GROUP(window)},
    {0},
};

static const ct_setting_t partition[] = {
    {"partition", CT_AS_SECTION, .help = "The nodes that are cut off from the rest."},
    {CT_GROUP(window)},
    {0},
};

static const ct_setting_t crash[] = {
    {"crash", CT_AS_SECTION, .help = "The node to kill."},
    {"at", CT_AS_WHOLE, FAULT(from), CT_TICKS_FROM(0), CT_REQUIRED,
     .expected = "the tick of the crash", .help = "The tick at which it is killed."},
    {"restart", CT_AS_WHOLE, FAULT(until), CT_TICKS_FROM(0), CT_DEFAULT(INFINITY),
     .help = "The tick at which it is started again."},
    {CT_GROUP(repeats)},
    {0},
};

/* The bounds keep a lie finite, as every message must be. */
static const ct_setting_t liar[] = {
    {"liar", CT_AS_SECTION, .help = "The node that sends its listeners a false estimate."},
    {"bias", CT_AS_VECTOR, FAULT(bias), EACH_LEADER_STATE,
     CT_BETWEEN(-1e100, 1e100), .out_of_range = "a bias must be between -1e100 and 1e100",
     .help = "Added to the leader's state in what it sends."},
    {"noise", CT_AS_VECTOR, FAULT(noise), EACH_LEADER_STATE,
     CT_BETWEEN(0, 1e100), .out_of_range = "a standard deviation must be between 0 and 1e100",
     .help = "The standard deviation of the noise added to that state."},
    {"frozen", CT_AS_SWITCH, FAULT(frozen),
     .help = "It keeps sending the estimate that it had when the window began."},
    {"fresh", CT_AS_SWITCH, FAULT(fresh), .help = "It claims the newest origin."},
    {CT_GROUP(window)},
    {0},
};

const ct_setting_t *const ct_fault_settings[] = {
    [CT_FAULT_LINK] = link_fault, [CT_FAULT_PARTITION] = partition, [CT_FAULT_CRASH] = crash,
    [CT_FAULT_LIAR] = liar,
};

const ct_setting_t ct_fault_keys[] = {
    {CT_GROUP(link_fault)}, {CT_GROUP(partition)}, {CT_GROUP(crash)}, {CT_GROUP(liar)}, {0},
};

/* The top level */

static const ct_setting_t score[] = {
    {"from", CT_AS_WHOLE, SCENARIO(score_given.from), CT_TICKS_FROM(0), CT_DEFAULT_AUTO, CT_NEW,
     .help = "The first tick whose error is scored."},
    {"until", CT_AS_WHOLE, SCENARIO(score_given.until), CT_TICKS_FROM(1), CT_DEFAULT(INFINITY),
     .help = "The first tick after those scored."},
    {0},
};

static const ct_setting_t network[] = {
    {"mode", CT_AS_CHOICE, SCENARIO(mode), .choices = ct_mode_names,
     .help = "`lockstep` waits for every neighbour at every tick; `realtime` never waits."},
    {"period_ms", CT_AS_MILLISECONDS, SCENARIO(period_ns), CT_BETWEEN(0.1, 3600000), CT_DEFAULT(10),
     .help = "A tick's length in realtime mode."},
    {"timeout_s", CT_AS_NUMBER, SCENARIO(timeout_s), CT_POSITIVE, CT_DEFAULT(30),
     .help = "How long lockstep waits for a neighbour."},
    {"send", CT_AS_CHOICE, SCENARIO(send), .choices = ct_send_names, CT_NEW,
     .help = "`every_tick`, or `on_change`: only the states that a listener cannot predict."},
    {"threshold", CT_AS_NUMBER, SCENARIO(threshold), CT_NOT_NEGATIVE, CT_NEW,
     .help = "Under `on_change`, how far a listener's prediction of ζ may be off in any entry."},
    {"security", CT_AS_CHOICE, SCENARIO(security), .choices = ct_security_names,
     .help = "`curve`, `none`, or `auto`: none on loopback and CURVE elsewhere."},
    {"watch_key", CT_AS_PUBLIC_KEY, SCENARIO(watch_key),
     .help = "The public key that the live page connects with."},
    {"operator_key", CT_AS_PUBLIC_KEY, SCENARIO(operator_key),
     .help = "The public key of whoever may use `cotrack tell`."},
    {0},
};

const ct_setting_t ct_scenario_settings[] = {
    {"title", CT_AS_TEXT, SCENARIO(title), .help = "Free text."},
    {"ticks", CT_AS_WHOLE, SCENARIO(ticks), CT_TICKS_FROM(1), CT_DEFAULT(INFINITY),
     .help = "The length of the run."},
    {"seed", CT_AS_SEED, SCENARIO(seed), CT_DEFAULT(1),
     .help = "Decides exploration, noise and faults."},
    {"trace_every", CT_AS_WHOLE, SCENARIO(trace_every), CT_TICKS_FROM(0), CT_DEFAULT(1),
     .help = "Keep one trace row in this many; 0 keeps none."},
    {"score", CT_AS_MAP, .keys = score},
    {"network", CT_AS_MAP, .keys = network},
    {"leader", CT_AS_SECTION, .keys = ct_leader_keys, CT_REQUIRED, .help = "What gives the reference."},
    {"defaults", CT_AS_SECTION, .keys = ct_agent_keys, .help = "Keys for every agent."},
    {"graph", CT_AS_SECTION, .keys = ct_graph_settings, .help = "Makes agents, and says who hears whom."},
    {"agents", CT_AS_SECTION, .keys = ct_agent_keys, .help = "The followers, by name."},
    {"faults", CT_AS_SECTION, .keys = ct_fault_keys, .help = "What goes wrong on the network."},
    {0},
};

/* clang-format on */
