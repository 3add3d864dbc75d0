#include "report.h"

#include "json_values.h"
#include "page.h"
#include "report_faults.h"
#include "report_learning.h"
#include "report_traces.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_PLOTTED = 8, /* As many as there are colours that all readers can tell apart. */
    PLOTTED_OF_A_FLEET = 4,
    MAX_AGENTS = 1000,
    MAX_GAIN_ENTRIES = 25000,
    MAX_LINKS = 1000,
    MAX_EVENTS = 1000,
    MAX_CHANGES = 200,
    MAX_RELEARNINGS = 1000,
};

/* Copies the members that `from` has among `keys`, which NULL ends. */
static void copy(ct_report_t *self, json_t *to, const json_t *from, const char *const *keys)
{
    for (; *keys; keys++)
        if (json_object_get(from, *keys))
            ct_report_put(self, to, *keys, json_incref(json_object_get(from, *keys)));
}
#define COPY(self, to, from, ...) copy(self, to, from, (const char *const[]){__VA_ARGS__, NULL})

static bool has_offset(const json_t *entry)
{
    const json_t *offset = json_object_get(entry, "offset");
    for (size_t k = 0; k < json_array_size(offset); k++)
        if (json_number_value(json_array_get(offset, k)) != 0)
            return true;
    return false;
}

/* The gains to copy, if they fit in what is left of `room`. */
static void put_gains(ct_report_t *self, json_t *row, const json_t *entry, size_t *room)
{
    const char *keys[] = {"K", "T", "u0"};
    json_t *gains = json_object();
    ct_arena_t arena = {0};
    size_t size = 0;
    for (int i = 0; i < (has_offset(entry) ? 3 : 2); i++) {
        ct_mat_t M;
        if (!ct_json_to_mat(json_object_get(entry, keys[i]), &arena, &M) || !M.data)
            continue;
        size += (size_t)M.rows * M.cols;
        COPY(self, gains, entry, keys[i]);
    }
    if (size > 0 && size <= *room) {
        *room -= size;
        ct_report_put(self, row, "gains", json_incref(gains));
    }
    json_decref(gains);
    ct_arena_release(&arena);
}

static void add_agents(ct_report_t *self, json_t *counts)
{
    json_t *rows = json_array();
    int count = self->scenario->node_count - 1, tracking = 0, off = 0, learned = 0;
    double worst_error = NAN, worst_rms = NAN, worst_gain_error = NAN;
    size_t room = MAX_GAIN_ENTRIES;
    bool offsets = false;
    for (int place = 0; place < count; place++) {
        const ct_ranked_t *agent = &self->agents[place];
        bool has_gain = json_is_array(json_object_get(agent->entry, "K"));
        double gain_error = ct_report_add_learning(self, place);
        double rms_error = ct_json_number_at(agent->entry, "rms_error", NAN);
        tracking += agent->tracking;
        off += agent->off_reference;
        worst_rms = fmax(worst_rms, rms_error);
        learned += has_gain;
        offsets |= has_offset(agent->entry);
        worst_error = fmax(worst_error, agent->final_error);
        worst_gain_error = fmax(worst_gain_error, gain_error);
        if (place >= MAX_AGENTS)
            continue;
        json_t *row =
            json_pack("{ss sb so so}", "name", agent->name, "learned", has_gain, "final_error",
                      ct_page_number(agent->final_error), "gain_error", ct_page_number(gain_error));
        COPY(self, row, agent->entry, "status", "message", "samples", "learned_at",
             "stabilizing_iterations", "improving_iterations", "missed_deadlines", "restarts",
             "on_reference", "rms_error", "peak_error", "tolerance", "score", "usable", "relearned",
             "limit_violations");
        ct_report_put(self, row, "warns", json_boolean(*ct_entry_warning(agent->entry)));
        put_gains(self, row, agent->entry, &room);
        ct_report_append(self, rows, row);
    }
    ct_report_put(self, self->data, "agents", rows);
    ct_report_put(self, self->data, "offsets", json_boolean(offsets));
    ct_report_put(self, counts, "agents", json_integer(count));
    ct_report_put(self, counts, "tracking", json_integer(tracking));
    ct_report_put(self, counts, "off_reference", json_integer(off));
    ct_report_put(self, counts, "worst_rms_error", ct_page_number(worst_rms));
    ct_report_put(self, counts, "learned", json_integer(learned));
    ct_report_put(self, counts, "worst_error", ct_page_number(worst_error));
    ct_report_put(self, counts, "worst_gain_error", ct_page_number(worst_gain_error));
}

typedef struct {
    double missed;
    size_t index;
} link_rank_t;

static int most_missed_first(const void *left, const void *right)
{
    const link_rank_t *a = left, *b = right;
    if (a->missed != b->missed)
        return a->missed > b->missed ? -1 : 1;
    return a->index < b->index ? -1 : 1;
}

static json_t *worst_links(ct_report_t *self, json_t *links)
{
    size_t count = json_array_size(links);
    if (count <= MAX_LINKS)
        return json_incref(links);
    link_rank_t *ranks = calloc(count, sizeof *ranks);
    if (!ranks)
        return NULL;
    for (size_t i = 0; i < count; i++) {
        const json_t *link = json_array_get(links, i);
        ranks[i] = (link_rank_t){
            ct_json_number_at(link, "dropped", 0) + ct_json_number_at(link, "rejected", 0), i};
    }
    qsort(ranks, count, sizeof *ranks, most_missed_first);
    json_t *worst = json_array();
    for (size_t i = 0; i < MAX_LINKS; i++)
        ct_report_append(self, worst, json_incref(json_array_get(links, ranks[i].index)));
    free(ranks);
    return worst;
}

static json_t *first_and_last_events(ct_report_t *self, const json_t *events)
{
    json_t *kept = json_array();
    size_t count = json_array_size(events);
    for (size_t i = 0; i < count; i++)
        if (i < MAX_EVENTS / 2 || count - i <= MAX_EVENTS / 2)
            ct_report_append(self, kept, json_incref(json_array_get(events, i)));
    return kept;
}

static json_t *relearnings(ct_report_t *self, const json_t *events)
{
    json_t *marks = json_array(), *event;
    size_t i;
    json_array_foreach (events, i, event) {
        if (strcmp(ct_json_text_at(event, "kind", ""), "relearning") != 0 ||
            json_array_size(marks) == MAX_RELEARNINGS)
            continue;
        json_t *mark = json_object();
        COPY(self, mark, event, "tick", "node");
        ct_report_append(self, marks, mark);
    }
    return marks;
}

static void add_scenario(ct_report_t *self)
{
    const ct_scenario_t *scenario = self->scenario;
    const ct_leader_spec_t *leader = scenario->leader;
    json_t *data = self->data, *changes = json_array();
    for (int i = 0; leader && i < leader->change_count && i < MAX_CHANGES; i++)
        ct_report_append(self, changes, json_integer(leader->changes[i].at));
    ct_report_put(self, data, "changes", changes);
    ct_report_put(self, data, "mode",
                  json_string(scenario->mode == CT_MODE_REALTIME ? "realtime" : "lockstep"));
    ct_report_put(self, data, "period_ms", json_real((double)scenario->period_ns / 1e6));
    /* As text: JavaScript's numbers do not hold 64 bits. */
    ct_report_put(self, data, "seed", json_sprintf("%llu", (unsigned long long)scenario->seed));
    ct_report_put(self, data, "trace_every", json_integer(scenario->trace_every));
    ct_report_put(self, data, "outputs", json_integer(scenario->p));
    ct_report_put(self, data, "graph", ct_page_graph(scenario));
    ct_report_add_faults(self);
}

static void fill(ct_report_t *self)
{
    json_t *links = json_object_get(self->summary, "links");
    json_t *events = json_object_get(self->summary, "events");
    json_t *counts = json_pack("{sI sI}", "links", (json_int_t)json_array_size(links), "events",
                               (json_int_t)json_array_size(events));
    for (int place = 0; place < self->plotted_count; place++)
        ct_report_append(self, self->plotted, json_pack("{ss}", "name", self->agents[place].name));
    COPY(self, self->data, self->summary, "status", "stopped", "tick_us", "leader");
    add_scenario(self);
    add_agents(self, counts);
    ct_report_add_traces(self);
    ct_report_put(self, self->data, "links", worst_links(self, links));
    ct_report_put(self, self->data, "events", first_and_last_events(self, events));
    ct_report_put(self, self->data, "relearnings", relearnings(self, events));
    ct_report_put(self, self->data, "counts", counts);
    ct_report_put(self, self->data, "plotted", json_incref(self->plotted));
}

ct_status_t ct_report_write(const char *folder, const ct_scenario_t *scenario, json_t *const *nodes,
                            const json_t *summary, ct_error_t *error)
{
    ct_arena_t arena = {0};
    ct_ranked_t *agents = ct_summary_rank(&arena, scenario, summary);
    int count = scenario->node_count - 1;
    ct_report_t self = {
        .folder = folder,
        .scenario = scenario,
        .nodes = nodes,
        .summary = summary,
        .agents = agents,
        .plotted_count = count <= MAX_PLOTTED ? count : PLOTTED_OF_A_FLEET,
        .data = json_object(),
        .plotted = json_array(),
        .failed = !agents,
    };
    if (agents && count <= MAX_PLOTTED)
        ct_ranked_restore_order(agents, count);
    if (agents)
        fill(&self);
    ct_status_t status = self.failed ? CT_FAIL_MEMORY(error)
                                     : ct_page_save(folder, "report", ct_report_html,
                                                    ct_page_title(scenario), self.data, error);
    json_decref(self.data);
    json_decref(self.plotted);
    ct_arena_release(&arena);
    return status;
}
