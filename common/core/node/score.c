#include "score.h"

#include "duration.h"
#include "json_values.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* The automatic tolerance is the larger of these. */
#define SHARE_OF_DISTANCE 0.05
#define NOISE_DEVIATIONS 3.0

enum { MAX_SHIFT = 57 }; /* The bins then span every int64_t. */

double ct_tracking_error(const double *y, const double *yd, const double *offset, int p)
{
    double largest = 0;
    for (int k = 0; k < p; k++) {
        double error = fabs(y[k] - yd[k] - (offset ? offset[k] : 0));
        largest = error > largest ? error : largest;
    }
    return largest;
}

const double *ct_offset_of(const json_t *report, double *room, int p)
{
    return ct_json_to_vector(json_object_get(report, "offset"), room, p) ? room : NULL;
}

int64_t ct_last_tenth(int64_t ticks)
{
    return ticks - ticks / 10 - (ticks % 10 != 0);
}

/* The default span is the last half, of however long the run turns out to be. */
static int64_t scored_from(const ct_scenario_t *scenario, int64_t ticks)
{
    int64_t until = scenario->score_until;
    bool is_default = scenario->score_from == (until == CT_FOREVER ? 0 : until / 2);
    return is_default ? ct_min(ticks, until) / 2 : scenario->score_from;
}

ct_score_t *ct_score_new(const ct_scenario_t *scenario, int64_t planned_ticks, const double *offset,
                         double tolerance, ct_arena_t *arena)
{
    ct_score_t *self = CT_ARENA_NEW(arena, ct_score_t, 1);
    if (self)
        *self = (ct_score_t){.scenario = scenario,
                             .offset = offset,
                             .tolerance = tolerance,
                             .planned_ticks = planned_ticks,
                             .from = scored_from(scenario, planned_ticks),
                             .final_from = ct_last_tenth(planned_ticks),
                             .first_output = CT_ARENA_NEW(arena, double, scenario->p)};
    return self;
}

/* Sums saturate, so that JSON can always hold them. */
static double saturated(double value)
{
    return value < DBL_MAX ? value : DBL_MAX;
}

static inline void merge(ct_error_sums_t *to, ct_error_sums_t more)
{
    to->count += more.count;
    to->squares = saturated(to->squares + more.squares);
    if (more.peak > to->peak)
        to->peak = saturated(more.peak);
    if (more.distance > to->distance)
        to->distance = saturated(more.distance);
}

static void halve_bins(ct_score_t *self)
{
    for (int i = 0; i < CT_SCORE_BINS; i++) {
        ct_error_sums_t bin = self->bins[i];
        self->bins[i] = (ct_error_sums_t){0};
        merge(&self->bins[i / 2], bin);
    }
    self->shift++;
}

void ct_score_add(ct_score_t *self, int64_t tick, const double *y, const double *yd)
{
    int p = self->scenario->p;
    if (!self->started)
        memcpy(self->first_output, y, p * sizeof *y);
    self->started = true;
    if (!yd)
        return;
    double error = ct_tracking_error(y, yd, self->offset, p);
    ct_error_sums_t now = {1, error * error, error,
                           ct_tracking_error(self->first_output, yd, self->offset, p)};
    while (tick >> self->shift >= CT_SCORE_BINS)
        halve_bins(self);
    merge(&self->bins[tick >> self->shift], now);
    if (tick >= self->from && tick < self->scenario->score_until)
        merge(&self->scored, now);
    if (tick >= self->final_from)
        merge(&self->final, now);
}

/* The bin that starts nearest to the tick. */
static int bin_from(const ct_score_t *self, int64_t tick)
{
    uint64_t half_a_bin = (UINT64_C(1) << self->shift) / 2;
    return (int)ct_min((int64_t)(((uint64_t)tick + half_a_bin) >> self->shift), CT_SCORE_BINS);
}

static ct_error_sums_t sum_bins(const ct_score_t *self, int first, int end)
{
    ct_error_sums_t sums = {0};
    for (int i = first; i < end; i++)
        merge(&sums, self->bins[i]);
    return sums;
}

static double rms(ct_error_sums_t sums)
{
    return sums.count > 0 && sums.squares < DBL_MAX ? sqrt(sums.squares / sums.count) : NAN;
}

static double peak(ct_error_sums_t sums)
{
    return sums.count > 0 ? sums.peak : NAN;
}

/* An observer can overshoot by any amount before it converges, so only an estimate's later half
 * counts. An output that starts on a constant reference has only to come back from its probing. */
static double distance_to_cover(const ct_score_t *self, int64_t ticks)
{
    int half = bin_from(self, ticks / 2);
    double distance = sum_bins(self, self->against_leader ? 0 : half, CT_SCORE_BINS).distance;
    return distance > 0 ? distance : sum_bins(self, 0, half).peak;
}

static double automatic_tolerance(double distance, const json_t *noise)
{
    double tolerance = SHARE_OF_DISTANCE * distance;
    for (size_t k = 0; k < json_array_size(noise); k++)
        tolerance = fmax(tolerance, NOISE_DEVIATIONS * json_number_value(json_array_get(noise, k)));
    return tolerance;
}

bool ct_score_describe(const ct_score_t *self, int64_t ticks, json_t *report)
{
    int64_t from = scored_from(self->scenario, ticks);
    ct_error_sums_t scored = self->scored, final = self->final;
    if (ticks != self->planned_ticks)
        final = sum_bins(self, bin_from(self, ct_last_tenth(ticks)), CT_SCORE_BINS);
    if (from != self->from) {
        scored = sum_bins(self, bin_from(self, from), CT_SCORE_BINS);
        from = (int64_t)ct_min(bin_from(self, from), CT_SCORE_BINS - 1) << self->shift;
    }
    double distance = distance_to_cover(self, ticks);
    double tolerance = self->tolerance == CT_AUTO
                           ? automatic_tolerance(distance, json_object_get(report, "output_noise"))
                           : self->tolerance;
    /* clang-format off */
    return json_object_update_new(report, json_pack("{so so so so s{ss sI sI so so so}}",
        "on_reference", ticks > 0 ? json_boolean(rms(final) <= tolerance) : json_null(),
        "rms_error", ct_json_number(rms(scored)),
        "peak_error", ct_json_number(peak(scored)),
        "tolerance", ct_json_number(tolerance),
        "score",
            "against", self->against_leader ? "leader" : "estimate",
            "from", (json_int_t)ct_min(from, ticks),
            "until", (json_int_t)ct_min(self->scenario->score_until, ticks),
            "distance", ct_json_number(distance),
            "final_rms", ct_json_number(rms(final)),
            "final_peak", ct_json_number(peak(final)))) == 0;
    /* clang-format on */
}

static json_t *sums_to_json(ct_error_sums_t sums)
{
    return json_pack("[ffff]", sums.count, sums.squares, sums.peak, sums.distance);
}

static ct_error_sums_t sums_from_json(const json_t *json)
{
    double v[4];
    if (!ct_json_to_vector(json, v, CT_COUNT(v)) || v[0] < 0 || v[0] > 1e18 || v[1] < 0)
        return (ct_error_sums_t){0};
    return (ct_error_sums_t){v[0], v[1], v[2], v[3]};
}

json_t *ct_score_save(const ct_score_t *self)
{
    if (!self->started)
        return json_null();
    json_t *bins = json_array();
    for (int i = 0; i < CT_SCORE_BINS; i++)
        json_array_append_new(bins, sums_to_json(self->bins[i]));
    return json_pack("{so so so si so}", "first_output",
                     ct_json_from_vector(self->first_output, self->scenario->p), "scored",
                     sums_to_json(self->scored), "final", sums_to_json(self->final), "shift",
                     self->shift, "bins", bins);
}

void ct_score_resume(ct_score_t *self, const json_t *saved)
{
    int64_t shift = ct_json_integer_at(saved, "shift", -1);
    self->started = shift >= 0 && shift <= MAX_SHIFT &&
                    ct_json_to_vector(json_object_get(saved, "first_output"), self->first_output,
                                      self->scenario->p);
    if (!self->started)
        return;
    self->shift = (int)shift;
    self->scored = sums_from_json(json_object_get(saved, "scored"));
    self->final = sums_from_json(json_object_get(saved, "final"));
    for (int i = 0; i < CT_SCORE_BINS; i++)
        self->bins[i] = sums_from_json(json_array_get(json_object_get(saved, "bins"), i));
}
