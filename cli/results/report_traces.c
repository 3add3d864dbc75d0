#include "duration.h"
#include "final_error.h"
#include "folder.h"
#include "json_values.h"
#include "log.h"
#include "page.h"
#include "report.h"
#include "signals.h"
#include "thinning.h"
#include "trace_table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* What is plotted against time: the two errors, then the outputs. */
enum { TRACKING_ERROR, OBSERVER_ERROR, FIRST_OUTPUT, MAX_SIGNALS = FIRST_OUTPUT + 6 };
enum { MAX_REPLAYED_ROWS = 10000000 };

/* All agents together, in one bin. */
typedef struct {
    int64_t first, last; /* Ticks; `first` is -1 while the bin is empty. */
    double low[MAX_SIGNALS], high[MAX_SIGNALS];
    bool exploring;
} envelope_t;

typedef struct {
    ct_report_t *report;
    ct_bins_t bins;
    int signal_count;
    ct_trace_table_t reference, agent;
    envelope_t fleet[CT_MAX_BINS];
} tracing_t;

typedef struct {
    const int64_t *ticks;
    const double *values;
    size_t stride, count;
} signal_t;

static void load(tracing_t *self, ct_trace_table_t *trace, int node)
{
    ct_report_t *report = self->report;
    ct_path_t path = ct_folder_path(report->folder, report->scenario->nodes[node].name, ".csv");
    trace->count = 0;
    if (report->nodes[node] && !ct_trace_table_load(trace, path.text, node == CT_LEADER))
        report->failed = true;
}

/* The tick after the run's last. Only its trace tells how far a killed node got. */
static int64_t find_end(tracing_t *self)
{
    const ct_report_t *report = self->report;
    int64_t end = ct_json_integer_at(report->summary, "ticks", 0);
    for (int i = 0; i < report->scenario->node_count; i++) {
        if (strcmp(ct_json_text_at(report->nodes[i], "status", ""), "running") != 0)
            continue;
        ct_trace_table_t *trace = &self->agent;
        load(self, trace, i);
        if (trace->count > 0)
            end = ct_max(end, trace->ticks[trace->count - 1] + 1);
    }
    return end;
}

/* The leader's trace; or a replay, where the leader was down for part of the run. */
static void load_reference(tracing_t *self)
{
    const ct_leader_spec_t *leader = self->report->scenario->leader;
    ct_trace_table_t *reference = &self->reference;
    load(self, reference, CT_LEADER);
    if (!leader || (int64_t)reference->count >= self->bins.rows ||
        self->bins.rows > MAX_REPLAYED_ROWS)
        return;
    bool fits = true;
    reference->count = 0;
    for (int64_t row = 0; fits && row < self->bins.rows; row++)
        fits = ct_trace_table_add(reference, row * self->bins.every);
    if (!fits || !ct_trace_table_replay(reference, leader)) {
        reference->count = 0;
        self->report->failed = true;
    }
}

static signal_t output_of(const ct_trace_table_t *trace, int k)
{
    return (signal_t){trace->ticks, ct_trace_table_outputs(trace, 0) + k, trace->q + trace->p,
                      trace->count};
}

static bool *thinned(tracing_t *self, const signal_t *signals, int count)
{
    bool *keep = calloc(signals->count, sizeof *keep);
    self->report->failed |= !keep;
    for (int k = 0; keep && k < count; k++)
        ct_thin(self->bins, keep, signals[k].ticks, signals[k].values, signals[k].stride,
                signals[k].count);
    return keep;
}

/* {t, v}, with a null in v where the trace has a gap. */
static json_t *series_new(tracing_t *self, signal_t signal)
{
    json_t *t = json_array(), *v = json_array();
    bool *keep = thinned(self, &signal, 1);
    int previous = CT_MAX_BINS;
    for (size_t i = 0; keep && i < signal.count; i++) {
        if (!keep[i])
            continue;
        int bin = ct_bin_of(self->bins, signal.ticks[i]);
        if (bin > previous + 1) {
            ct_report_append(self->report, t, json_integer(signal.ticks[i] - 1));
            ct_report_append(self->report, v, json_null());
        }
        ct_report_append(self->report, t, json_integer(signal.ticks[i]));
        ct_report_append(self->report, v, ct_page_number(signal.values[i * signal.stride]));
        previous = bin;
    }
    free(keep);
    return json_pack("{so so}", "t", t, "v", v);
}

static double distance_in_plane(const ct_trace_table_t *trace, size_t i, size_t j)
{
    const double *a = ct_trace_table_outputs(trace, i), *b = ct_trace_table_outputs(trace, j);
    return hypot(a[0] - b[0], a[1] - b[1]);
}

/* The first two outputs. A point is joined to the one before unless the trace has a gap there, or
 * the rows left out between them stray from the straight line. */
static json_t *path_new(tracing_t *self, const ct_trace_table_t *trace)
{
    const double most_detour = 1.1;
    json_t *y1 = json_array(), *y2 = json_array(), *joined = json_array();
    bool *keep = thinned(self, (signal_t[]){output_of(trace, 0), output_of(trace, 1)}, 2);
    double travelled = INFINITY;
    for (size_t i = 0, previous = 0; keep && i < trace->count; i++) {
        if (i > 0 && trace->ticks[i] - trace->ticks[i - 1] > self->bins.every)
            travelled = INFINITY;
        else if (i > 0)
            travelled += distance_in_plane(trace, i - 1, i);
        if (!keep[i])
            continue;
        bool straight = travelled <= most_detour * distance_in_plane(trace, previous, i);
        ct_report_append(self->report, y1, ct_page_number(ct_trace_table_outputs(trace, i)[0]));
        ct_report_append(self->report, y2, ct_page_number(ct_trace_table_outputs(trace, i)[1]));
        ct_report_append(self->report, joined, json_integer(straight));
        previous = i;
        travelled = 0;
    }
    free(keep);
    return json_pack("{so so so}", "y1", y1, "y2", y2, "joined", joined);
}

static void put_outputs(tracing_t *self, json_t *object, const ct_trace_table_t *trace)
{
    json_t *y = json_array();
    for (int k = 0; k < self->signal_count - FIRST_OUTPUT; k++)
        ct_report_append(self->report, y, series_new(self, output_of(trace, k)));
    ct_report_put(self->report, object, "y", y);
    if (trace->p >= 2)
        ct_report_put(self->report, object, "path", path_new(self, trace));
}

/* Both errors for each of the agent's rows, side by side; NaN where the leader has no row. */
static void find_errors(const tracing_t *self, double *errors, const json_t *offset)
{
    const ct_trace_table_t *agent = &self->agent, *reference = &self->reference;
    for (size_t i = 0, row = 0; i < agent->count; i++, errors += FIRST_OUTPUT) {
        errors[TRACKING_ERROR] = errors[OBSERVER_ERROR] = NAN;
        row = ct_trace_table_seek(reference, row, agent->ticks[i]);
        if (row == reference->count || reference->ticks[row] != agent->ticks[i])
            continue;
        errors[TRACKING_ERROR] =
            ct_tracking_error(ct_trace_table_outputs(agent, i),
                              ct_trace_table_outputs(reference, row), offset, agent->p);
        errors[OBSERVER_ERROR] =
            ct_mat_distance(ct_mat_view(ct_trace_table_state(agent, i), agent->q, 1),
                            ct_mat_view(ct_trace_table_state(reference, row), agent->q, 1));
    }
}

static void widen_envelope(tracing_t *self, const signal_t *signals)
{
    for (size_t i = 0; i < self->agent.count; i++) {
        int64_t tick = self->agent.ticks[i];
        envelope_t *bin = &self->fleet[ct_bin_of(self->bins, tick)];
        bool empty = bin->first < 0;
        bin->first = empty ? tick : ct_min(bin->first, tick);
        bin->last = ct_max(bin->last, tick);
        bin->exploring |= self->agent.exploring[i];
        for (int k = 0; k < self->signal_count; k++) {
            double value = signals[k].values[i * signals[k].stride];
            bin->low[k] = empty ? value : fmin(bin->low[k], value);
            bin->high[k] = empty ? value : fmax(bin->high[k], value);
        }
    }
}

static void add_agent(tracing_t *self, int place)
{
    ct_report_t *report = self->report;
    const ct_trace_table_t *agent = &self->agent;
    load(self, &self->agent, report->agents[place].node);
    if (agent->count == 0)
        return;
    double *errors = calloc(agent->count, FIRST_OUTPUT * sizeof *errors);
    if (!errors) {
        report->failed = true;
        return;
    }
    find_errors(self, errors, json_object_get(report->agents[place].entry, "offset"));
    signal_t signals[MAX_SIGNALS];
    for (int k = 0; k < FIRST_OUTPUT; k++)
        signals[k] = (signal_t){agent->ticks, errors + k, FIRST_OUTPUT, agent->count};
    for (int k = FIRST_OUTPUT; k < self->signal_count; k++)
        signals[k] = output_of(agent, k - FIRST_OUTPUT);
    widen_envelope(self, signals);
    if (place < report->plotted_count) {
        json_t *plotted = json_array_get(report->plotted, place);
        ct_report_put(report, plotted, "error", series_new(self, signals[TRACKING_ERROR]));
        ct_report_put(report, plotted, "observer", series_new(self, signals[OBSERVER_ERROR]));
        put_outputs(self, plotted, agent);
    }
    free(errors);
}

static json_t *band_new(tracing_t *self, int k)
{
    json_t *low = json_array(), *high = json_array();
    for (const envelope_t *bin = self->fleet; bin < self->fleet + CT_MAX_BINS; bin++) {
        if (bin->first < 0)
            continue;
        bool known = isfinite(bin->low[k]) && isfinite(bin->high[k]);
        ct_report_append(self->report, low, ct_page_number(known ? bin->low[k] : NAN));
        ct_report_append(self->report, high, ct_page_number(known ? bin->high[k] : NAN));
    }
    return json_pack("{so so}", "low", low, "high", high);
}

static json_t *fleet_new(tracing_t *self)
{
    json_t *t = json_array(), *y = json_array();
    for (const envelope_t *bin = self->fleet; bin < self->fleet + CT_MAX_BINS; bin++)
        if (bin->first >= 0)
            ct_report_append(self->report, t,
                             json_integer(bin->first + (bin->last - bin->first) / 2));
    for (int k = FIRST_OUTPUT; k < self->signal_count; k++)
        ct_report_append(self->report, y, band_new(self, k));
    return json_pack("{so so so so}", "t", t, "y", y, "error", band_new(self, TRACKING_ERROR),
                     "observer", band_new(self, OBSERVER_ERROR));
}

/* The spans of ticks in which some agent explored. */
static json_t *exploration_new(tracing_t *self)
{
    json_t *spans = json_array();
    for (int i = 0; i < CT_MAX_BINS; i++) {
        if (!self->fleet[i].exploring)
            continue;
        json_int_t from = self->fleet[i].first;
        while (i + 1 < CT_MAX_BINS && self->fleet[i + 1].exploring)
            i++;
        ct_report_append(self->report, spans,
                         json_pack("[II]", from, (json_int_t)self->fleet[i].last + 1));
    }
    return spans;
}

static void add_traces(tracing_t *self, int64_t end)
{
    ct_report_t *report = self->report;
    int agent_count = report->scenario->node_count - 1;
    self->bins = ct_bins(end, report->scenario->trace_every);
    load_reference(self);
    if (self->reference.count > 0) {
        json_t *reference = json_object();
        put_outputs(self, reference, &self->reference);
        ct_report_put(report, report->data, "reference", reference);
    }
    for (int place = 0; place < agent_count; place++) {
        ct_progress("plotted agent", place, agent_count, "");
        add_agent(self, place);
    }
    ct_progress_clear();
    if (report->plotted_count < agent_count)
        ct_report_put(report, report->data, "fleet", fleet_new(self));
    ct_report_put(report, report->data, "thinned", json_boolean(ct_bins_thin(self->bins)));
    ct_report_put(report, report->data, "exact",
                  json_integer(CT_EXACT_ROWS * ct_min(self->bins.every, INT32_MAX)));
}

/* After Ctrl-C the user wants the prompt back, so long traces are left for `cotrack report`. */
static bool must_hurry(const ct_report_t *report)
{
    enum { QUICK_BYTES = 24 << 20 }; /* A fraction of a second's reading. */
    int64_t bytes = 0;
    for (int i = 0; ct_signal_caught() && i < report->scenario->node_count; i++) {
        struct stat trace;
        if (stat(ct_folder_path(report->folder, report->scenario->nodes[i].name, ".csv").text,
                 &trace) == 0)
            bytes += trace.st_size;
    }
    return bytes > QUICK_BYTES;
}

void ct_report_add_traces(ct_report_t *report)
{
    const ct_scenario_t *scenario = report->scenario;
    tracing_t *self = calloc(1, sizeof *self);
    if (!self) {
        report->failed = true;
        return;
    }
    self->report = report;
    self->signal_count = (int)ct_min(FIRST_OUTPUT + scenario->p, MAX_SIGNALS);
    self->reference = self->agent = (ct_trace_table_t){.q = scenario->q, .p = scenario->p};
    for (int i = 0; i < CT_MAX_BINS; i++)
        self->fleet[i].first = -1;

    int64_t end = find_end(self);
    if (must_hurry(report)) {
        ct_log("the traces are long, and are not plotted yet: run `cotrack report %s`",
               report->folder);
        ct_report_put(report, report->data, "hurried", json_true());
    } else if (end > 0 && scenario->trace_every > 0) {
        add_traces(self, end);
    }
    ct_report_put(report, report->data, "ticks", json_integer(end));
    ct_report_put(report, report->data, "exploration", exploration_new(self));
    ct_report_put(report, report->data, "outputs_plotted",
                  json_integer(self->signal_count - FIRST_OUTPUT));
    ct_trace_table_release(&self->reference);
    ct_trace_table_release(&self->agent);
    free(self);
}
