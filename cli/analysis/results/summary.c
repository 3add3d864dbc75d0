#include "summary.h"

#include "duration.h"
#include "final_error.h"
#include "json_values.h"
#include "schedule.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { NAMES_IN_MESSAGE = 5 };

typedef enum {
    OUTCOME_DONE,
    OUTCOME_CRASHED,   /* For good, as the scenario asks. */
    OUTCOME_LOST_ROWS, /* Done, but for that. This and those below fail the run. */
    OUTCOME_FAILED,
    OUTCOME_UNFINISHED,
    OUTCOME_MISSING,
    OUTCOME_FOREIGN,
} outcome_t;

typedef struct {
    const ct_scenario_t *scenario;
    json_t **nodes; /* NULL for those that are not of this run. */
    outcome_t *outcomes;
    int64_t *crashed_at; /* The tick of a crash with no restart, or CT_FOREVER. */
    double *final_errors;
    int64_t ticks;
    ct_arena_t arena; /* Its `failed` flag also stands for a JSON value that could not be made. */
} gathering_t;

static const char *most_common_id(json_t *const *nodes, int count)
{
    json_t *tally = json_object();
    const char *best = "";
    int64_t most = 0;
    for (int i = 0; i < count && best; i++) {
        const char *id = ct_json_text_at(nodes[i], "run", "");
        int64_t votes = ct_json_integer_at(tally, id, 0) + 1;
        if (json_object_set_new(tally, id, json_integer(votes)) != 0) {
            best = NULL;
        } else if (*id && (votes > most || (votes == most && strcmp(id, best) < 0))) {
            best = id;
            most = votes;
        }
    }
    json_decref(tally);
    return best;
}

const char *ct_run_id(ct_mode_t mode, json_t *const *nodes, int count)
{
    /* A lockstep leader with no id never began, so no agent that has one ran with it. A realtime
     * one may have been restarted, and stopped before it had found its run again. */
    const char *id = ct_json_text_at(nodes[CT_LEADER], "run", NULL);
    return id && (*id || mode == CT_MODE_LOCKSTEP) ? id : most_common_id(nodes, count);
}

bool ct_run_includes(const char *run_id, const json_t *node)
{
    const char *id = ct_json_text_at(node, "run", "");
    return json_is_object(node) && (!*id || strcmp(id, run_id) == 0);
}

static void put(gathering_t *self, json_t *object, const char *key, json_t *value)
{
    if (json_object_set_new(object, key, value) != 0)
        self->arena.failed = true;
}

static void append(gathering_t *self, json_t *list, json_t *value)
{
    if (json_array_append_new(list, value) != 0)
        self->arena.failed = true;
}

static void find_lasting_crashes(gathering_t *self)
{
    const ct_scenario_t *scenario = self->scenario;
    for (int i = 0; i < scenario->node_count; i++)
        self->crashed_at[i] = CT_FOREVER;
    for (int i = 0; i < scenario->fault_count; i++) {
        const ct_fault_t *fault = &scenario->faults[i];
        int64_t from = ct_fault_window(fault, self->ticks - 1).from;
        if (fault->kind == CT_FAULT_CRASH && from <= self->ticks)
            self->crashed_at[fault->nodes[0]] = from;
    }
}

static outcome_t outcome_of(const gathering_t *self, int node, const json_t *record)
{
    if (!self->nodes[node])
        return json_is_object(record) ? OUTCOME_FOREIGN : OUTCOME_MISSING;
    const char *status = ct_json_text_at(record, "status", "");
    if (strcmp(status, "running") == 0)
        return self->crashed_at[node] == CT_FOREVER ? OUTCOME_UNFINISHED : OUTCOME_CRASHED;
    if (strcmp(status, node == CT_LEADER ? "ok" : "tracking") != 0)
        return OUTCOME_FAILED;
    return ct_json_integer_at(record, "rows_lost", 0) > 0 ? OUTCOME_LOST_ROWS : OUTCOME_DONE;
}

/* Why a node has no ending of its own to report; NULL if it has one. */
static json_t *absence(const gathering_t *self, int node)
{
    switch (self->outcomes[node]) {
    case OUTCOME_CRASHED:
        return json_sprintf("crashed at tick %lld, as the scenario asks",
                            (long long)self->crashed_at[node]);
    case OUTCOME_UNFINISHED:
        return json_string("did not finish: it was killed, or is still running");
    case OUTCOME_MISSING:
        return json_string("left no results that can be read");
    case OUTCOME_FOREIGN:
        return json_string("its results are from another run");
    default:
        return NULL;
    }
}

static bool stays_in_node_file(const char *key)
{
    static const char *const keys[] = {"format",
                                       "cotrack",
                                       "name",
                                       "run",
                                       "status",
                                       "message",
                                       "history",
                                       "last",
                                       "links",
                                       "events",
                                       "regulator_history",
                                       "fit",
                                       "reference"};
    for (int i = 0; i < CT_COUNT(keys); i++)
        if (strcmp(key, keys[i]) == 0)
            return true;
    return false;
}

/* The triangle inequality shows that an agent's estimate was wrong by more than the tolerance, if
 * its last outputs were that much farther from the reference than any was from the estimate. */
static bool followed_a_wrong_estimate(const json_t *entry, double final_error)
{
    const json_t *score = json_object_get(entry, "score");
    return strcmp(ct_json_text_at(score, "against", ""), "estimate") == 0 &&
           final_error - ct_json_number_at(score, "final_peak", NAN) >
               ct_json_number_at(entry, "tolerance", NAN);
}

/* What a killed node last saved may be from long before its end. */
static void put_errors(gathering_t *self, json_t *entry, int node)
{
    static const char *const keys[] = {"on_reference", "rms_error", "peak_error", "score"};
    bool ended = self->outcomes[node] <= OUTCOME_FAILED && self->outcomes[node] != OUTCOME_CRASHED;
    bool misled = ended && followed_a_wrong_estimate(entry, self->final_errors[node]);
    put(self, entry, "final_error", ct_json_number(ended ? self->final_errors[node] : NAN));
    for (int i = 0; i < CT_COUNT(keys); i++)
        if (!ended || misled || !json_object_get(entry, keys[i]))
            put(self, entry, keys[i], json_null());
    if (misled)
        put(self, entry, "on_reference", json_false());
}

static json_t *entry_new(gathering_t *self, int node)
{
    outcome_t outcome = self->outcomes[node];
    const char *status = outcome >= OUTCOME_FAILED    ? "failed"
                         : outcome == OUTCOME_CRASHED ? "crashed"
                         : node == CT_LEADER          ? "ok"
                                                      : "tracking";
    json_t *entry = json_object(), *message = absence(self, node), *value;
    put(self, entry, "status", json_string(status));
    put(self, entry, "message",
        message ? message : json_string(ct_json_text_at(self->nodes[node], "message", "")));
    const char *key;
    json_object_foreach (self->nodes[node], key, value)
        if (!stays_in_node_file(key))
            put(self, entry, key, json_incref(value));
    if (node != CT_LEADER)
        put_errors(self, entry, node);
    return entry;
}

/* "a1, a2 and 7 more", for the nodes with this outcome; NULL if there are none. */
static const char *name_those(gathering_t *self, outcome_t outcome)
{
    const char *names = NULL;
    int count = 0;
    for (int i = 0; i < self->scenario->node_count; i++)
        if (self->outcomes[i] == outcome && count++ < NAMES_IN_MESSAGE)
            names = ct_arena_printf(&self->arena, "%s%s%s", names ? names : "", names ? ", " : "",
                                    self->scenario->nodes[i].name);
    if (names && count > NAMES_IN_MESSAGE)
        return ct_arena_printf(&self->arena, "%s and %d more", names, count - NAMES_IN_MESSAGE);
    return names;
}

/* Why the run failed; "" if it did not. */
static const char *failure_message(gathering_t *self)
{
    static const char *const labels[] = {
        [OUTCOME_LOST_ROWS] = "lost rows of the trace", [OUTCOME_FAILED] = "failed",
        [OUTCOME_UNFINISHED] = "did not finish",        [OUTCOME_MISSING] = "missing",
        [OUTCOME_FOREIGN] = "from another run",
    };
    const char *text = "";
    for (int outcome = OUTCOME_LOST_ROWS; outcome < CT_COUNT(labels) && text; outcome++) {
        const char *names = name_those(self, (outcome_t)outcome);
        if (names)
            text = ct_arena_printf(&self->arena, "%s%s%s: %s", text, *text ? "; " : "",
                                   labels[outcome], names);
    }
    return text ? text : "";
}

static json_t *links_new(gathering_t *self)
{
    json_t *links = json_array(), *link;
    for (int node = 1; node < self->scenario->node_count; node++) {
        size_t i;
        json_array_foreach (json_object_get(self->nodes[node], "links"), i, link) {
            json_t *row = json_pack("{ss ss}", "from", ct_json_text_at(link, "from", ""), "to",
                                    self->scenario->nodes[node].name);
            json_object_update_missing(row, link);
            append(self, links, row);
        }
    }
    return links;
}

typedef struct {
    int64_t tick;
    size_t order;
    int node;
    json_t *event;
} dated_t;

static int by_tick(const void *left, const void *right)
{
    const dated_t *a = left, *b = right;
    if (a->tick != b->tick)
        return a->tick < b->tick ? -1 : 1;
    return a->order < b->order ? -1 : 1;
}

static json_t *events_new(gathering_t *self)
{
    size_t count = 0, i;
    for (int node = 0; node < self->scenario->node_count; node++)
        count += json_array_size(json_object_get(self->nodes[node], "events"));
    dated_t *dated = CT_ARENA_NEW(&self->arena, dated_t, count);
    if (!dated)
        return NULL;
    json_t *events = json_array(), *event;
    count = 0;
    for (int node = 0; node < self->scenario->node_count; node++) {
        json_array_foreach (json_object_get(self->nodes[node], "events"), i, event) {
            dated[count] = (dated_t){ct_json_integer_at(event, "tick", 0), count, node, event};
            count++;
        }
    }
    qsort(dated, count, sizeof *dated, by_tick);
    for (i = 0; i < count; i++) {
        json_t *row = json_pack("{sI ss}", "tick", (json_int_t)dated[i].tick, "node",
                                self->scenario->nodes[dated[i].node].name);
        json_object_update_missing(row, dated[i].event);
        append(self, events, row);
    }
    return events;
}

static json_t *compose(gathering_t *self, const char *run_id)
{
    const ct_scenario_t *scenario = self->scenario;
    json_t *agents = json_object(), *missing = json_array();
    double tick_us = NAN;
    bool stopped = false;
    for (int i = 0; i < scenario->node_count; i++) {
        tick_us = fmax(tick_us, ct_json_number_at(self->nodes[i], "tick_us", NAN));
        stopped |= json_is_true(json_object_get(self->nodes[i], "stopped"));
        if (!self->nodes[i])
            append(self, missing, json_string(scenario->nodes[i].name));
        if (i != CT_LEADER)
            put(self, agents, scenario->nodes[i].name, entry_new(self, i));
    }
    const char *message = failure_message(self);
    json_t *summary = json_pack("{si ss}", "format", 1, "cotrack", "summary");
    put(self, summary, "status", json_string(*message ? "failed" : "ok"));
    put(self, summary, "message", json_string(message));
    put(self, summary, "title", ct_json_text(scenario->title ? scenario->title : ""));
    put(self, summary, "run", json_string(run_id));
    put(self, summary, "ticks", json_integer(self->ticks));
    put(self, summary, "stopped", json_boolean(stopped));
    put(self, summary, "tick_us", ct_json_number(tick_us));
    put(self, summary, "missing", missing);
    put(self, summary, "leader", entry_new(self, CT_LEADER));
    put(self, summary, "agents", agents);
    put(self, summary, "links", links_new(self));
    put(self, summary, "events", events_new(self));
    return summary;
}

static json_t *gather(gathering_t *self, json_t *const *nodes)
{
    const ct_scenario_t *scenario = self->scenario;
    const char *run_id = ct_run_id(scenario->mode, nodes, scenario->node_count);
    if (!run_id)
        return NULL;
    for (int i = 0; i < scenario->node_count; i++) {
        self->nodes[i] = ct_run_includes(run_id, nodes[i]) ? nodes[i] : NULL;
        self->ticks = ct_max(self->ticks, ct_json_integer_at(self->nodes[i], "ticks", 0));
    }
    find_lasting_crashes(self);
    for (int i = 0; i < scenario->node_count; i++)
        self->outcomes[i] = outcome_of(self, i, nodes[i]);
    if (ct_final_errors(self->final_errors, scenario, self->nodes) != CT_OK)
        return NULL;
    return compose(self, run_id);
}

json_t *ct_summary_new(const ct_scenario_t *scenario, json_t *const *nodes)
{
    gathering_t self = {.scenario = scenario};
    self.nodes = ct_arena_alloc(&self.arena, scenario->node_count, sizeof(json_t *));
    self.outcomes = CT_ARENA_NEW(&self.arena, outcome_t, scenario->node_count);
    self.crashed_at = CT_ARENA_NEW(&self.arena, int64_t, scenario->node_count);
    self.final_errors = CT_ARENA_NEW(&self.arena, double, scenario->node_count);
    json_t *summary = self.arena.failed ? NULL : gather(&self, nodes);
    if (self.arena.failed) {
        json_decref(summary);
        summary = NULL;
    }
    ct_arena_release(&self.arena);
    return summary;
}
