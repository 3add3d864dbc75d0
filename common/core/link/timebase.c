#include "timebase.h"

#include <math.h>
#include <stdlib.h>

/* The scatter of even the quickest round trips. */
#define NOISE_NS (100.0 * CT_US)
/* The prior's standard deviation for the drift: ten times a poor crystal's error. */
#define PRIOR_DRIFT 1e-3
#define MAX_DRIFT 0.05
/* How much slower than the line the time runs while it is above it. */
#define SLEW_RATE 0.1
/* A reading this far outside its own bounds is not explained by drift. */
#define OUTLIER_NS (50 * CT_MS)
enum { OUTLIERS_IN_A_JUMP = 5 };

void ct_timebase_set(ct_timebase_t *self, int64_t local_ns, int64_t run_ns)
{
    *self = (ct_timebase_t){.is_set = true, .local_ns = local_ns, .run_ns = run_ns};
}

void ct_timebase_step(ct_timebase_t *self, int64_t local_ns, int64_t run_ns)
{
    double drift = self->drift;
    ct_timebase_set(self, local_ns, ct_max(run_ns, ct_timebase_run_ns(self, local_ns)));
    self->drift = drift;
}

void ct_timebase_take_over(ct_timebase_t *self, const ct_timebase_t *other)
{
    self->slew_ns = ct_max(self->slew_ns, ct_timebase_run_ns(other, self->local_ns) - self->run_ns);
}

static int by_duration(const void *left, const void *right)
{
    int64_t a = *(const int64_t *)left, b = *(const int64_t *)right;
    return (a > b) - (a < b);
}

/* Fits offset and drift by weighted least squares, centred on the newest reading, with weights
 * 1 / sigma^2 and sigma = noise + (round trip - shortest round trip) / 2: queueing on one leg
 * biases a reading by up to half the excess. The noise grows with the spread of the shortest
 * quartile, so that on a congested path no single reading dominates. */
static void fit(ct_timebase_t *self, ct_time_reading_t newest)
{
    int count = (int)ct_min(self->reading_count, CT_TIMEBASE_READINGS);
    int64_t trips_ns[CT_TIMEBASE_READINGS] = {0};
    for (int i = 0; i < count; i++)
        trips_ns[i] = self->readings[i].round_trip_ns;
    qsort(trips_ns, count, sizeof trips_ns[0], by_duration);
    int64_t quickest_ns = trips_ns[0], quartile_ns = trips_ns[(count - 1) / 4];
    double noise_ns = NOISE_NS + (double)(quartile_ns - quickest_ns) / 2;

    double total = 0, sum_x = 0, sum_y = 0, sum_xx = 0, sum_xy = 0, sum_distance = 0;
    for (int i = 0; i < count; i++) {
        const ct_time_reading_t *reading = &self->readings[i];
        double x = (double)(reading->local_ns - newest.local_ns);
        double y = (double)(reading->run_ns - newest.run_ns) - x;
        double sigma = noise_ns + (double)(reading->round_trip_ns - quickest_ns) / 2;
        double weight = 1 / (sigma * sigma);
        total += weight;
        sum_x += weight * x;
        sum_y += weight * y;
        sum_xx += weight * x * x;
        sum_xy += weight * x * y;
        sum_distance +=
            weight * ((double)reading->distance_ns + (double)reading->round_trip_ns / 2);
    }
    double mean_x = sum_x / total, mean_y = sum_y / total;
    /* A Gaussian prior on the drift, centred on its last estimate. */
    double prior = 1 / (PRIOR_DRIFT * PRIOR_DRIFT);
    double slope =
        (sum_xy - mean_x * sum_y + prior * self->drift) / (sum_xx - mean_x * sum_x + prior);
    self->drift = fmax(-MAX_DRIFT, fmin(slope, MAX_DRIFT));
    self->local_ns = newest.local_ns;
    self->run_ns = newest.run_ns + llround(mean_y - self->drift * mean_x);
    self->distance_ns = llround(sum_distance / total);
    self->is_set = true;
}

bool ct_timebase_add(ct_timebase_t *self, ct_time_reading_t reading)
{
    bool was_set = self->is_set;
    int64_t residual_ns =
        was_set ? reading.run_ns - ct_timebase_fitted_ns(self, reading.local_ns) : 0;
    if (llabs(residual_ns) > reading.round_trip_ns / 2 + OUTLIER_NS) {
        if (++self->outliers < OUTLIERS_IN_A_JUMP)
            return false;
        self->reading_count = 0;
    }
    self->outliers = 0;
    self->readings[self->reading_count++ % CT_TIMEBASE_READINGS] = reading;
    int64_t reached_ns = ct_timebase_run_ns(self, reading.local_ns);
    int64_t distance_ns = self->distance_ns;
    fit(self, reading);
    self->slew_ns = was_set ? ct_max(reached_ns - self->run_ns, 0) : 0;
    /* An error that the fit has shed stays in the time until it is slewed away. */
    self->distance_ns = ct_max(self->distance_ns, ct_min(distance_ns, self->slew_ns));
    return true;
}

int64_t ct_timebase_fitted_ns(const ct_timebase_t *self, int64_t local_ns)
{
    int64_t elapsed_ns = local_ns - self->local_ns;
    return self->run_ns + elapsed_ns + llround(self->drift * (double)elapsed_ns);
}

int64_t ct_timebase_run_ns(const ct_timebase_t *self, int64_t local_ns)
{
    int64_t elapsed_ns = local_ns - self->local_ns;
    double slow_drift = elapsed_ns > 0 ? self->drift - SLEW_RATE : self->drift;
    int64_t slewed_ns =
        self->run_ns + self->slew_ns + elapsed_ns + llround(slow_drift * (double)elapsed_ns);
    return ct_max(ct_timebase_fitted_ns(self, local_ns), slewed_ns);
}

/* How long a line of slope 1 + drift takes to rise by `rise_ns`. */
static int64_t time_to_rise_ns(int64_t rise_ns, double drift)
{
    return rise_ns - llround(drift / (1 + drift) * (double)rise_ns);
}

int64_t ct_timebase_local_ns(const ct_timebase_t *self, int64_t run_ns)
{
    int64_t rise_ns = run_ns - self->run_ns, slewed_rise_ns = rise_ns - self->slew_ns;
    double slow_drift = slewed_rise_ns > 0 ? self->drift - SLEW_RATE : self->drift;
    return self->local_ns + ct_min(time_to_rise_ns(rise_ns, self->drift),
                                   time_to_rise_ns(slewed_rise_ns, slow_drift));
}
