#include "board.h"

#include "duration.h"
#include "json_values.h"
#include "live_samples.h"
#include "number.h"
#include "page.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_EVENTS = 100, MAX_SERIES = 16, RUN_ID_SIZE = 40 };

typedef struct {
    json_t *status; /* The last answer; NULL before the first. */
    int missed;     /* Rounds since then, up to the board's patience. */
    int64_t pace;   /* The most ticks that it has gone from one round to the next. */
    bool advancing; /* Its last answer had new samples. */
    char trouble[200];
} place_t;

struct ct_board {
    const ct_scenario_t *scenario;
    int patience;
    char run[RUN_ID_SIZE];
    int64_t tick;
    json_t *events; /* Our own: nodes lost and back. */
    ct_live_samples_t *samples;
    place_t places[];
};

ct_board_t *ct_board_new(const ct_scenario_t *scenario, int patience)
{
    ct_board_t *self = calloc(1, sizeof *self + scenario->node_count * sizeof(place_t));
    if (!self)
        return NULL;
    self->scenario = scenario;
    self->patience = patience;
    self->events = json_array();
    self->samples = ct_live_samples_new(scenario);
    if (!self->events || !self->samples)
        ct_board_destroy(&self);
    return self;
}

void ct_board_destroy(ct_board_t **self)
{
    if (!*self)
        return;
    for (int i = 0; i < (*self)->scenario->node_count; i++)
        json_decref((*self)->places[i].status);
    json_decref((*self)->events);
    ct_live_samples_destroy(&(*self)->samples);
    free(*self);
    *self = NULL;
}

static int64_t ticks_of(const json_t *status)
{
    return ct_min(ct_max(ct_json_integer_at(status, "ticks", 0), 0), INT64_C(1) << 50);
}

static bool answers(const ct_board_t *self, int node)
{
    return self->places[node].status && self->places[node].missed < self->patience;
}

/* A node may end between two rounds, and so never say that it has. */
static bool has_finished(const ct_board_t *self, int node)
{
    const place_t *place = &self->places[node];
    return strcmp(ct_json_text_at(place->status, "status", "running"), "running") != 0 ||
           ticks_of(place->status) + 2 * place->pace >= self->scenario->ticks;
}

static void note(ct_board_t *self, int node, const char *kind, const char *text)
{
    if (json_array_size(self->events) == MAX_EVENTS)
        json_array_remove(self->events, 0);
    json_array_append_new(self->events,
                          json_pack("{sI ss ss ss}", "tick", (json_int_t)self->tick, "node",
                                    self->scenario->nodes[node].name, "kind", kind, "text", text));
}

/* The page outlives runs. A node that changes to a run we do not know starts the board afresh. */
static void follow_run(ct_board_t *self, int node, const char *run)
{
    const char *before = ct_json_text_at(self->places[node].status, "run", "");
    if (!*run || strncmp(run, self->run, RUN_ID_SIZE - 1) == 0 || strcmp(run, before) == 0)
        return;
    ct_live_samples_t *fresh = *self->run ? ct_live_samples_new(self->scenario) : NULL;
    if (fresh) {
        ct_live_samples_destroy(&self->samples);
        self->samples = fresh;
        self->tick = 0;
        json_array_clear(self->events);
        for (int i = 0; i < self->scenario->node_count; i++) {
            if (answers(self, i))
                continue;
            json_decref(self->places[i].status);
            self->places[i] = (place_t){0};
        }
    }
    snprintf(self->run, sizeof self->run, "%s", run);
}

static void take_answer(ct_board_t *self, int node, json_t *answer, ct_outputs_t outputs)
{
    place_t *place = &self->places[node];
    const char *run = ct_json_text_at(answer, "run", "");
    follow_run(self, node, run);
    bool was_lost = place->status && !answers(self, node) && !has_finished(self, node);
    /* A node that starts or comes back jumps to the run's tick, which says nothing of its pace. */
    if (place->missed == 0 && ticks_of(place->status) > 0)
        place->pace = ct_max(place->pace, ticks_of(answer) - ticks_of(place->status));
    json_decref(place->status);
    place->status = json_incref(answer);
    place->missed = 0;
    int64_t next = ct_board_next_tick(self, node);
    if (strncmp(run, self->run, RUN_ID_SIZE - 1) == 0) {
        self->tick = ct_max(self->tick, ticks_of(answer));
        ct_live_samples_take(self->samples, node, answer, outputs, answers(self, CT_LEADER));
    }
    place->advancing = ct_board_next_tick(self, node) > next;
    if (was_lost)
        note(self, node, "back", "answers this page again");
}

void ct_board_take(ct_board_t *self, int node, json_t **answer, ct_outputs_t outputs,
                   const char *trouble)
{
    place_t *place = &self->places[node];
    if (json_is_object(*answer))
        take_answer(self, node, *answer, outputs);
    else if (answers(self, node) && ++place->missed == self->patience && !has_finished(self, node))
        note(self, node, "lost", "has stopped answering this page");
    snprintf(place->trouble, sizeof place->trouble, "%s", trouble);
    json_decref(*answer);
    *answer = NULL;
}

int64_t ct_board_next_tick(const ct_board_t *self, int node)
{
    return ct_live_samples_newest(self->samples, node) + 1;
}

static const char *state_of(const ct_board_t *self, int node)
{
    const json_t *status = self->places[node].status;
    const char *phase = ct_json_text_at(status, "phase", "");
    if (!status)
        return "not seen";
    if (!answers(self, node) && !has_finished(self, node))
        return "lost";
    if (strcmp(ct_json_text_at(status, "status", ""), "failed") == 0 ||
        strcmp(phase, "failed") == 0)
        return "failed";
    if (!answers(self, node))
        return "finished";
    if (json_is_true(json_object_get(status, "plant_down")))
        return "plant down";
    return ticks_of(status) == 0 ? "starting" : node == CT_LEADER ? "leading" : phase;
}

/* An agent's own verdict goes by its estimate, so it stands only if the reference is not known. */
static bool is_off_reference(const ct_board_t *self, int node)
{
    const json_t *status = self->places[node].status;
    double error = ct_live_samples_rms_error(self->samples, node);
    if (isnan(error))
        return json_is_false(json_object_get(status, "on_reference"));
    return error > ct_json_number_at(status, "tolerance", INFINITY);
}

static json_t *node_new(const ct_board_t *self, int node)
{
    static const char *const keys[] = {
        "samples", "learned_at", "missed_deadlines", "restarts",     "links",
        "lost",    "relearned",  "limit_violations", "links_omitted"};
    const place_t *place = &self->places[node];
    const char *message =
        *place->trouble ? place->trouble : ct_json_text_at(place->status, "message", "");
    json_t *json = json_pack("{ss ss sb so so so}", "name", self->scenario->nodes[node].name,
                             "state", state_of(self, node), "answers", answers(self, node),
                             "message", ct_json_text(message), "ticks",
                             place->status ? json_integer(ticks_of(place->status)) : json_null(),
                             "error", ct_page_number(ct_live_samples_error(self->samples, node)));
    for (int i = 0; i < CT_COUNT(keys); i++)
        json_object_set(json, keys[i], json_object_get(place->status, keys[i]));
    if (is_off_reference(self, node))
        json_object_set_new(json, "off_reference", json_true());
    return json;
}

static json_t *events_new(const ct_board_t *self)
{
    json_t *events = json_copy(self->events), *event;
    for (int node = 0; node < self->scenario->node_count; node++) {
        size_t i;
        json_array_foreach (json_object_get(self->places[node].status, "events"), i, event) {
            json_t *row = json_pack("{ss}", "node", self->scenario->nodes[node].name);
            json_object_update_missing(row, event);
            json_array_append_new(events, row);
        }
    }
    return events;
}

typedef struct {
    int count, nodes[MAX_SERIES];
    int64_t after[MAX_SERIES];
} choice_t;

static choice_t choose(const ct_board_t *self, const char *wanted)
{
    choice_t choice = {0};
    for (int i = 0; i < MAX_SERIES && *wanted; i++) {
        char name[CT_MAX_NAME + 1];
        size_t length = strcspn(wanted, ","), name_length = strcspn(wanted, ":,");
        snprintf(name, sizeof name, "%.*s", (int)name_length, wanted);
        uint64_t tick;
        bool has_tick =
            name_length < length &&
            ct_number_parse_whole(wanted + name_length + 1, length - name_length - 1, &tick);
        choice.nodes[choice.count] = ct_scenario_find(self->scenario, name);
        choice.after[choice.count] = has_tick ? (int64_t)tick : -1;
        choice.count += choice.nodes[choice.count] >= 0;
        wanted += length + (wanted[length] == ',');
    }
    return choice;
}

/* Lockstep nodes can be further apart than a plot is wide, so all stop at the hindmost. */
static int64_t last_to_plot(const ct_board_t *self, const choice_t *choice)
{
    int64_t last = INT64_MAX;
    for (int i = 0; i < choice->count && self->scenario->mode == CT_MODE_LOCKSTEP; i++)
        if (answers(self, choice->nodes[i]) && self->places[choice->nodes[i]].advancing)
            last = ct_min(last, ct_live_samples_newest(self->samples, choice->nodes[i]));
    return last;
}

static json_t *series_new(const ct_board_t *self, const char *wanted)
{
    choice_t choice = choose(self, wanted);
    int64_t last = last_to_plot(self, &choice);
    json_t *series = json_object();
    for (int i = 0; i < choice.count; i++)
        json_object_set_new(
            series, self->scenario->nodes[choice.nodes[i]].name,
            ct_live_samples_between(self->samples, choice.nodes[i], choice.after[i], last));
    return series;
}

json_t *ct_board_outline(const ct_board_t *self, const char *wanted)
{
    choice_t choice = choose(self, wanted);
    json_t *outline = json_object();
    for (int i = 0; i < choice.count; i++)
        json_object_set_new(outline, self->scenario->nodes[choice.nodes[i]].name,
                            ct_live_samples_outline(self->samples, choice.nodes[i]));
    return outline;
}

/* What the fleet was told, by the node that has heard most of it; or NULL. */
static json_t *told_of(const ct_board_t *self)
{
    json_t *most = NULL;
    for (int node = 0; node < self->scenario->node_count; node++) {
        json_t *told = json_object_get(self->places[node].status, "told");
        if (answers(self, node) &&
            ct_json_integer_at(told, "count", -1) > ct_json_integer_at(most, "count", -1))
            most = told;
    }
    return most;
}

json_t *ct_board_state(const ct_board_t *self, const char *wanted)
{
    json_t *nodes = json_array();
    for (int i = 0; i < self->scenario->node_count; i++)
        json_array_append_new(nodes, node_new(self, i));
    return json_pack("{so sI so so so sO* sO*}", "run", ct_json_text(self->run), "tick",
                     (json_int_t)self->tick, "nodes", nodes, "events", events_new(self), "series",
                     series_new(self, wanted), "told", json_object_get(told_of(self), "faults"),
                     "waypoint", json_object_get(self->places[CT_LEADER].status, "waypoint"));
}
