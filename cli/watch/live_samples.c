#include "live_samples.h"

#include "duration.h"
#include "final_error.h"
#include "json_values.h"
#include "page.h"
#include "reference.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    REMEMBERED_TICKS = 4096, /* Of the reference: more than a lockstep leader gets ahead. */
    REPLAY_STEPS = 100000,   /* For one status, whatever tick it claims. */
};

typedef struct {
    int64_t tick;
    double error, y[CT_LIVE_OUTPUTS];
} sample_t;

typedef struct {
    sample_t *samples; /* A ring of CT_LIVE_SAMPLES; NULL until the first. */
    int64_t count;
} history_t;

struct ct_live_samples {
    const ct_scenario_t *scenario;
    int p; /* From the scenario, or else from the first status. */
    history_t *histories;
    int64_t reference_ticks[REMEMBERED_TICKS]; /* Tick t is at t % REMEMBERED_TICKS. */
    double *references;
    ct_reference_t replay;
    ct_arena_t arena;
};

ct_live_samples_t *ct_live_samples_new(const ct_scenario_t *scenario)
{
    ct_live_samples_t *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->scenario = scenario;
    self->p = scenario->p;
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
    static const sample_t none = {.tick = -1, .error = NAN};
    const history_t *history = &self->histories[node];
    return history->count ? &history->samples[(history->count - 1) % CT_LIVE_SAMPLES] : &none;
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
        history->samples = CT_ARENA_NEW(&self->arena, sample_t, CT_LIVE_SAMPLES);
    return self->references && history->samples;
}

void ct_live_samples_take(ct_live_samples_t *self, int node, const json_t *status,
                          bool leader_answers)
{
    const json_t *last = json_object_get(status, "last"), *rows = json_object_get(last, "values");
    history_t *history = &self->histories[node];
    int64_t first = ct_json_integer_at(last, "tick", -1), count = (int64_t)json_array_size(rows);
    if (first < 0 || first > INT64_MAX / 2 || count == 0 ||
        !make_room(self, history, json_array_size(json_array_get(rows, count - 1))))
        return;
    if (node != CT_LEADER)
        replay_up_to(self, first + count - 1);

    double y[CT_MAX_OUTPUTS];
    for (int64_t tick = ct_max(first, newest(self, node)->tick + 1); tick < first + count; tick++) {
        if (!ct_json_to_vector(json_array_get(rows, tick - first), y, self->p))
            continue;
        const double *yd = node == CT_LEADER ? NULL : reference_at(self, tick);
        if (node == CT_LEADER)
            memcpy(remember_reference(self, tick), y, self->p * sizeof *y);
        else if (!yd && leader_answers && tick > newest(self, CT_LEADER)->tick)
            return;
        sample_t *sample = &history->samples[history->count++ % CT_LIVE_SAMPLES];
        sample->tick = tick;
        sample->error =
            yd ? ct_tracking_error(y, yd, json_object_get(status, "offset"), self->p) : NAN;
        memcpy(sample->y, y, ct_min(self->p, CT_LIVE_OUTPUTS) * sizeof *y);
    }
}

double ct_live_samples_error(const ct_live_samples_t *self, int node)
{
    return newest(self, node)->error;
}

json_t *ct_live_samples_after(const ct_live_samples_t *self, int node, int64_t tick)
{
    const history_t *history = &self->histories[node];
    json_t *rows = json_array();
    for (int64_t i = ct_max(0, history->count - CT_LIVE_SAMPLES); i < history->count; i++) {
        const sample_t *sample = &history->samples[i % CT_LIVE_SAMPLES];
        if (sample->tick <= tick)
            continue;
        json_t *row = json_pack("[Io]", (json_int_t)sample->tick, ct_page_number(sample->error));
        for (int k = 0; k < ct_min(self->p, CT_LIVE_OUTPUTS); k++)
            json_array_append_new(row, ct_page_number(sample->y[k]));
        json_array_append_new(rows, row);
    }
    return rows;
}
