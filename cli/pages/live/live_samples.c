#include "live_samples.h"

#include "duration.h"
#include "json_values.h"
#include "outline.h"
#include "page.h"
#include "reference.h"
#include "score.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    /* Of the reference: more than an answer holds, plus the leader's lead. */
    REMEMBERED_TICKS = 16384,
    /* For one status, whatever tick it claims. */
    REPLAY_STEPS = 100000,
    /* Shared out, for nodes that are ahead of the plots. A fleet is slow, and needs few. */
    SPARE_SAMPLES = 32768,
};
_Static_assert(CT_OUTLINE_COLUMNS == 1 + CT_LIVE_OUTPUTS, "the error, and the outputs");

typedef struct {
    int64_t tick;
    double values[CT_OUTLINE_COLUMNS]; /* The error, then the outputs. */
} sample_t;

typedef struct {
    sample_t *samples; /* A ring; NULL until the first. */
    ct_outline_t *outline;
    int64_t count;
} history_t;

struct ct_live_samples {
    const ct_scenario_t *scenario;
    int p; /* From the scenario, or else from the first status. */
    history_t *histories;
    int ring_size;
    int64_t reference_ticks[REMEMBERED_TICKS]; /* Tick t is at t % REMEMBERED_TICKS. */
    double *references;
    ct_reference_t replay;
    bool steered; /* The fleet was told something, so the scenario may no longer give its path. */
    ct_arena_t arena;
};

ct_live_samples_t *ct_live_samples_new(const ct_scenario_t *scenario)
{
    ct_live_samples_t *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->scenario = scenario;
    self->p = scenario->p;
    self->ring_size = CT_LIVE_SAMPLES + SPARE_SAMPLES / scenario->node_count;
    self->histories = CT_ARENA_NEW(&self->arena, history_t, scenario->node_count);
    for (int i = 0; i < REMEMBERED_TICKS; i++)
        self->reference_ticks[i] = -1;
    if (scenario->leader)
        ct_reference_start(&self->replay, scenario->leader, &self->arena);
    if (self->arena.failed)
        ct_live_samples_destroy(&self);
    return self;
}

void ct_live_samples_destroy(ct_live_samples_t **self)
{
    if (*self)
        ct_arena_release(&(*self)->arena);
    free(*self);
    *self = NULL;
}

static const sample_t *newest(const ct_live_samples_t *self, int node)
{
    static const sample_t none = {.tick = -1, .values = {NAN}};
    const history_t *history = &self->histories[node];
    return history->count ? &history->samples[(history->count - 1) % self->ring_size] : &none;
}

static double *remember_reference(ct_live_samples_t *self, int64_t tick)
{
    self->reference_ticks[tick % REMEMBERED_TICKS] = tick;
    return self->references + tick % REMEMBERED_TICKS * self->p;
}

static const double *reference_at(const ct_live_samples_t *self, int64_t tick)
{
    int64_t slot = tick % REMEMBERED_TICKS;
    return self->reference_ticks[slot] == tick ? self->references + slot * self->p : NULL;
}

static void replay_up_to(ct_live_samples_t *self, int64_t tick)
{
    ct_reference_t *replay = &self->replay;
    for (int i = 0; self->scenario->leader && i < REPLAY_STEPS && replay->now.tick <= tick; i++) {
        if (tick - replay->now.tick < REMEMBERED_TICKS)
            ct_reference_output(replay, remember_reference(self, replay->now.tick));
        if (!ct_reference_step(replay))
            return;
    }
}

/* False if this node's samples cannot be kept. */
static bool make_room(ct_live_samples_t *self, history_t *history, size_t outputs)
{
    if (self->p == 0 && outputs <= CT_MAX_OUTPUTS)
        self->p = (int)outputs;
    if (self->p > 0 && !self->references)
        self->references = CT_ARENA_NEW(&self->arena, double, REMEMBERED_TICKS * self->p);
    if (!history->samples)
        history->samples = CT_ARENA_NEW(&self->arena, sample_t, self->ring_size);
    if (!history->outline)
        history->outline = CT_ARENA_NEW(&self->arena, ct_outline_t, 1);
    return self->references && history->samples && history->outline;
}

typedef struct {
    int node;
    const json_t *status;
    bool leader_answers;
} source_t;

/* False if the tick must wait for the leader's. */
static bool take_tick(ct_live_samples_t *self, const source_t *source, int64_t tick,
                      const double *y)
{
    const double *yd = source->node == CT_LEADER ? NULL : reference_at(self, tick);
    if (source->node == CT_LEADER)
        memcpy(remember_reference(self, tick), y, self->p * sizeof *y);
    else if (!yd && source->leader_answers && tick > newest(self, CT_LEADER)->tick)
        return false;
    history_t *history = &self->histories[source->node];
    sample_t *sample = &history->samples[history->count++ % self->ring_size];
    sample->tick = tick;
    double room[CT_MAX_OUTPUTS];
    const double *offset = ct_offset_of(source->status, room, self->p);
    sample->values[0] = yd ? ct_tracking_error(y, yd, offset, self->p) : NAN;
    memcpy(sample->values + 1, y, ct_min(self->p, CT_LIVE_OUTPUTS) * sizeof *y);
    ct_outline_add(history->outline, tick, sample->values);
    return true;
}

/* The first of `count` ticks from `first` on that is new; past them, if none can be kept. */
static int64_t prepare(ct_live_samples_t *self, int node, int64_t first, int64_t count,
                       size_t outputs)
{
    if (count == 0 || !make_room(self, &self->histories[node], outputs) ||
        outputs != (size_t)self->p)
        return first + count;
    if (node != CT_LEADER && !self->steered)
        replay_up_to(self, first + count - 1);
    return ct_max(first, newest(self, node)->tick + 1);
}

static void take_outputs(ct_live_samples_t *self, const source_t *source, ct_outputs_t outputs)
{
    int64_t tick = prepare(self, source->node, outputs.tick, outputs.count, outputs.p);
    for (; tick < outputs.tick + outputs.count; tick++) {
        const double *y = outputs.values + (tick - outputs.tick) * outputs.p;
        if (!isnan(y[0]) && !take_tick(self, source, tick, y))
            return;
    }
}

static void take_last(ct_live_samples_t *self, const source_t *source, const json_t *last)
{
    const json_t *rows = json_object_get(last, "values");
    int64_t first = ct_json_integer_at(last, "tick", -1), count = (int64_t)json_array_size(rows);
    if (first < 0 || first > INT64_MAX / 2)
        return;
    double y[CT_MAX_OUTPUTS];
    size_t outputs = json_array_size(json_array_get(rows, count - 1));
    for (int64_t tick = prepare(self, source->node, first, count, outputs); tick < first + count;
         tick++)
        if (ct_json_to_vector(json_array_get(rows, tick - first), y, self->p) &&
            !take_tick(self, source, tick, y))
            return;
}

void ct_live_samples_take(ct_live_samples_t *self, int node, const json_t *status,
                          ct_outputs_t outputs, bool leader_answers)
{
    source_t source = {node, status, leader_answers};
    self->steered |= ct_json_integer_at(json_object_get(status, "told"), "count", 0) > 0;
    if (outputs.count > 0)
        take_outputs(self, &source, outputs);
    else
        take_last(self, &source, json_object_get(status, "last"));
}

double ct_live_samples_error(const ct_live_samples_t *self, int node)
{
    return newest(self, node)->values[0];
}

double ct_live_samples_rms_error(const ct_live_samples_t *self, int node)
{
    const history_t *history = &self->histories[node];
    int64_t from = ct_last_tenth(newest(self, node)->tick + 1), count = 0;
    double squares = 0;
    for (int64_t i = ct_max(history->count - CT_LIVE_SAMPLES, 0); i < history->count; i++) {
        const sample_t *sample = &history->samples[i % self->ring_size];
        if (sample->tick < from || isnan(sample->values[0]))
            continue;
        squares += sample->values[0] * sample->values[0];
        count++;
    }
    return count ? sqrt(squares / (double)count) : NAN;
}

int64_t ct_live_samples_newest(const ct_live_samples_t *self, int node)
{
    return newest(self, node)->tick;
}

static int column_count(const ct_live_samples_t *self)
{
    return 1 + (int)ct_min(self->p, CT_LIVE_OUTPUTS);
}

json_t *ct_live_samples_between(const ct_live_samples_t *self, int node, int64_t after,
                                int64_t last)
{
    const history_t *history = &self->histories[node];
    int64_t oldest = ct_max(0, history->count - self->ring_size), end = history->count;
    while (end > oldest && history->samples[(end - 1) % self->ring_size].tick > last)
        end--;
    json_t *rows = json_array();
    for (int64_t i = ct_max(oldest, end - CT_LIVE_SAMPLES); i < end; i++) {
        const sample_t *sample = &history->samples[i % self->ring_size];
        if (sample->tick <= after)
            continue;
        json_t *row = json_pack("[I]", (json_int_t)sample->tick);
        for (int k = 0; k < column_count(self); k++)
            json_array_append_new(row, ct_page_number(sample->values[k]));
        json_array_append_new(rows, row);
    }
    return rows;
}

json_t *ct_live_samples_outline(const ct_live_samples_t *self, int node)
{
    const history_t *history = &self->histories[node];
    json_t *lines = json_array();
    for (int k = 0; history->count > 0 && k < column_count(self); k++)
        json_array_append_new(lines, ct_outline_line(history->outline, k));
    return lines;
}
