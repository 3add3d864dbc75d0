#include "report_faults.h"

#include "duration.h"
#include "json_values.h"
#include "schedule.h"

#include <stdlib.h>

enum { MAX_FAULTS = 500, MAX_NAMES = 8 };
/* A plot has too few pixels to tell more spans apart. They are merged from this many windows. */
enum { MAX_SPANS = 1000, MAX_WINDOWS = 1000000 };

static const char *end_name(const ct_scenario_t *scenario, int node)
{
    return node == CT_EVERY_NODE ? "all" : scenario->nodes[node].name;
}

static void describe_replay(FILE *text, const ct_fault_t *fault)
{
    int rows = fault->replay.rows, lost = 0;
    for (int i = 0; i < rows; i++)
        lost += isnan(fault->replay.data[i]) != 0;
    fprintf(text, " a %strace of %d message%s (%.3g%% lost, longest delay %d)",
            fault->stagger ? "staggered " : "", rows, rows == 1 ? "" : "s", 100.0 * lost / rows,
            fault->replay_max);
}

static void describe_link(FILE *text, const ct_scenario_t *scenario, const ct_fault_t *fault)
{
    if (fault->sender == CT_EVERY_NODE && fault->receiver == CT_EVERY_NODE)
        fputs("Every link", text);
    else
        fprintf(text, "%s \u2192 %s", end_name(scenario, fault->sender),
                end_name(scenario, fault->receiver));
    const char *separator = ":";
    if (fault->loss > 0) {
        fprintf(text, "%s %g%% loss", separator, 100 * fault->loss);
        if (fault->burst > 0)
            fprintf(text, " in bursts of %g", fault->burst);
        separator = ",";
    }
    if (fault->delay_max > 0) {
        fprintf(text, "%s a delay of %d", separator, fault->delay_min);
        if (fault->delay_max > fault->delay_min)
            fprintf(text, " to %d", fault->delay_max);
        fputs(fault->delay_max == 1 ? " tick" : " ticks", text);
        separator = ",";
    }
    if (fault->replay.data) {
        fputs(separator, text);
        describe_replay(text, fault);
        separator = ",";
    }
    if (fault->duplicate > 0)
        fprintf(text, "%s %g%% duplicated", separator, 100 * fault->duplicate);
}

static void describe_nodes(FILE *text, const ct_scenario_t *scenario, const ct_fault_t *fault)
{
    fputs(fault->kind == CT_FAULT_CRASH ? "Crash of" : "Partition that cuts off", text);
    for (int i = 0; i < fault->node_count && i < MAX_NAMES; i++)
        fprintf(text, "%s %s", i ? "," : "", scenario->nodes[fault->nodes[i]].name);
    if (fault->node_count > MAX_NAMES)
        fprintf(text, " and %d more", fault->node_count - MAX_NAMES);
}

/* One number if all its entries are equal, as it was most likely written. */
static void describe_vector(FILE *text, ct_mat_t vector)
{
    bool uniform = true;
    for (int i = 1; i < vector.rows; i++)
        uniform &= vector.data[i] == vector.data[0];
    if (uniform) {
        fprintf(text, "%g", vector.data[0]);
        return;
    }
    for (int i = 0; i < vector.rows && i < MAX_NAMES; i++)
        fprintf(text, "%s%g", i ? " " : "[", vector.data[i]);
    fputs(vector.rows > MAX_NAMES ? " \u2026]" : "]", text);
}

static void describe_liar(FILE *text, const ct_scenario_t *scenario, const ct_fault_t *fault)
{
    fprintf(text, "%s lies", scenario->nodes[fault->nodes[0]].name);
    const struct {
        bool told;
        const char *words;
        ct_mat_t size;
    } lies[] = {
        {fault->frozen, "a frozen estimate", {0}},
        {fault->bias.data != NULL, "a bias of ", fault->bias},
        {fault->noise.data != NULL, "noise of ", fault->noise},
        {fault->fresh, "a claim to the newest origin", {0}},
    };
    for (int i = 0, told = 0; i < CT_COUNT(lies); i++) {
        if (!lies[i].told)
            continue;
        fprintf(text, "%s %s", told++ ? "," : ":", lies[i].words);
        if (lies[i].size.data)
            describe_vector(text, lies[i].size);
    }
}

static json_t *fault_new(const ct_scenario_t *scenario, const ct_fault_t *fault)
{
    char words[1024] = "";
    FILE *text = fmemopen(words, sizeof words - 1, "w");
    if (!text)
        return NULL;
    if (fault->kind == CT_FAULT_LINK)
        describe_link(text, scenario, fault);
    else if (fault->kind == CT_FAULT_LIAR)
        describe_liar(text, scenario, fault);
    else
        describe_nodes(text, scenario, fault);
    if (fault->every != CT_FOREVER)
        fprintf(text, ", for %lld of every %lld ticks", (long long)(fault->until - fault->from),
                (long long)fault->every);
    fclose(text);
    return json_pack("{sI sI ss}", "from", (json_int_t)fault->from, "until",
                     (json_int_t)ct_fault_end(fault), "text", words);
}

/* Adds at most `limit` of a fault's windows before `end`. The last then stands for the rest. */
static int add_windows(ct_span_t *spans, int limit, const ct_fault_t *fault, int64_t end)
{
    int count = 0;
    for (ct_span_t window = ct_fault_window(fault, 0); window.from < end && count < limit;
         window = ct_fault_window(fault, window.until)) {
        int64_t until = count + 1 < limit ? window.until : ct_fault_end(fault);
        spans[count++] = (ct_span_t){window.from, ct_min(until, end)};
    }
    return count;
}

static int compare_spans(const void *a, const void *b)
{
    const ct_span_t *left = a, *right = b;
    return (left->from > right->from) - (left->from < right->from);
}

/* Joins sorted spans that are at most `gap` apart, and returns how many are left. */
static int merge(ct_span_t *spans, int count, int64_t gap)
{
    int kept = 0;
    for (int i = 0; i < count; i++) {
        if (kept > 0 && spans[i].from - spans[kept - 1].until <= gap)
            spans[kept - 1].until = ct_max(spans[kept - 1].until, spans[i].until);
        else
            spans[kept++] = spans[i];
    }
    return kept;
}

/* The spans of ticks in which some fault acts. */
static json_t *spans_new(ct_report_t *self)
{
    const ct_scenario_t *scenario = self->scenario;
    int64_t end = ct_json_integer_at(self->summary, "ticks", 0);
    int each = (int)ct_min(MAX_WINDOWS / ct_max(scenario->fault_count, 1), MAX_SPANS), count = 0;
    ct_span_t *spans = calloc((size_t)each * scenario->fault_count + 1, sizeof *spans);
    if (!spans)
        return NULL;
    for (int i = 0; i < scenario->fault_count; i++)
        count += add_windows(spans + count, each, &scenario->faults[i], end);
    qsort(spans, count, sizeof *spans, compare_spans);
    for (int64_t gap = 0; (count = merge(spans, count, gap)) > MAX_SPANS;)
        gap = 2 * gap + 1;
    json_t *list = json_array();
    for (int i = 0; i < count; i++)
        ct_report_append(self, list,
                         json_pack("[II]", (json_int_t)spans[i].from, (json_int_t)spans[i].until));
    free(spans);
    return list;
}

void ct_report_add_faults(ct_report_t *self)
{
    json_t *faults = json_array();
    for (int i = 0; i < self->scenario->fault_count && i < MAX_FAULTS; i++)
        ct_report_append(self, faults, fault_new(self->scenario, &self->scenario->faults[i]));
    ct_report_put(self, self->data, "faults", faults);
    ct_report_put(self, self->data, "fault_count", json_integer(self->scenario->fault_count));
    ct_report_put(self, self->data, "faulty", spans_new(self));
}
