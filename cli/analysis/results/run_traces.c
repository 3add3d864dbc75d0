#include "run_traces.h"

#include "folder.h"
#include "signals.h"

#include <sys/stat.h>

enum {
    MAX_REPLAYED_ROWS = 10000000,
    QUICK_BYTES = 24 << 20, /* A fraction of a second's reading. */
};

ct_run_traces_t ct_run_traces(const char *folder, const ct_scenario_t *scenario,
                              json_t *const *nodes)
{
    ct_trace_table_t empty = {.q = scenario->q, .p = scenario->p};
    return (ct_run_traces_t){folder, scenario, nodes, empty, empty, false};
}

void ct_run_traces_release(ct_run_traces_t *self)
{
    ct_trace_table_release(&self->reference);
    ct_trace_table_release(&self->agent);
}

static ct_path_t path_of(const ct_run_traces_t *self, int node)
{
    return ct_folder_path(self->folder, self->scenario->nodes[node].name, ".csv");
}

bool ct_run_traces_must_wait(const ct_run_traces_t *self)
{
    int64_t bytes = 0;
    for (int i = 0; ct_signal_caught() && i < self->scenario->node_count; i++) {
        struct stat trace;
        if (stat(path_of(self, i).text, &trace) == 0)
            bytes += trace.st_size;
    }
    return bytes > QUICK_BYTES;
}

static bool load(const ct_run_traces_t *self, ct_trace_table_t *trace, int node)
{
    trace->count = 0;
    return !self->nodes[node] ||
           ct_trace_table_load(trace, path_of(self, node).text, node == CT_LEADER);
}

/* A reference that was too long to replay whole may have a gap where the agent has rows. It is then
 * replayed at the agent's ticks. */
static bool cover_agent(ct_run_traces_t *self)
{
    const ct_trace_table_t *agent = &self->agent;
    ct_trace_table_t *reference = &self->reference;
    size_t covered = 0, row = 0;
    while (covered < agent->count && ct_trace_table_find(reference, &row, agent->ticks[covered]))
        covered++;
    if (covered == agent->count)
        return true;
    ct_trace_table_t replayed = {.q = reference->q, .p = reference->p};
    bool fits = true;
    for (size_t i = 0; fits && i < agent->count; i++)
        fits = ct_trace_table_add(&replayed, agent->ticks[i]);
    fits = fits && ct_trace_table_replay(&replayed, self->scenario->leader);
    bool whole = fits && replayed.count == agent->count;
    ct_trace_table_release(whole ? reference : &replayed);
    if (whole)
        *reference = replayed;
    return fits;
}

bool ct_run_traces_load_agent(ct_run_traces_t *self, int node)
{
    return load(self, &self->agent, node) && (!self->replays_by_agent || cover_agent(self));
}

bool ct_run_traces_load_reference(ct_run_traces_t *self, int64_t end)
{
    const ct_leader_spec_t *leader = self->scenario->leader;
    ct_trace_table_t *reference = &self->reference;
    int64_t every = self->scenario->trace_every, rows = (end - 1) / every + 1;
    bool fits = load(self, reference, CT_LEADER);
    bool lacking = fits && leader && (int64_t)reference->count < rows;
    self->replays_by_agent = lacking && rows > MAX_REPLAYED_ROWS;
    if (!lacking || self->replays_by_agent)
        return fits;
    reference->count = 0;
    for (int64_t row = 0; fits && row < rows; row++)
        fits = ct_trace_table_add(reference, row * every);
    if (fits && ct_trace_table_replay(reference, leader))
        return true;
    reference->count = 0;
    return false;
}
