#include "spline.h"

#include "duration.h"

#include <math.h>

enum {
    ORDER = CT_TRAJECTORY_ORDER,
    /* How far followers commonly run v ahead: a tick for each hop and each lost message, and a few
     * for the feedforward. */
    HORIZON = 12,
    /* Points closer than this are dense. Past its end, a quintic's error grows with the third to
     * fifth powers of the ticks gone over its length, so a short one is useless at the horizon. */
    DENSE = 2 * HORIZON,
    /* Rounding builds up in v+ = Ev, to 1e-10 of the move in a million ticks. So a long quintic's
     * state is set afresh this often. */
    REFRESH = 4096,
    DIVERTED_POINTS = 3,
};

static ct_knot_t *knots_at(const ct_spline_t *self, int point)
{
    return self->knots + (size_t)point * self->p;
}

static ct_knot_t at_rest(double position)
{
    return (ct_knot_t){position, 0, 0};
}

/* Choosing the knots */

typedef struct {
    double length, slope;
} chord_t;

/* Narrows the accelerations allowed where a knot leaves along `chord` at `velocity`. The quintic's
 * third Bezier point is then hv/5 + h^2 a/20 past its second. It is monotonic if, at both its ends,
 * the third lies between the second and 4/5 of the way along. */
static void keep_monotonic(double *least, double *most, chord_t chord, double velocity)
{
    double at_second = -4 * velocity / chord.length;
    double at_four_fifths = (16 * chord.slope - 8 * velocity) / chord.length;
    *least = fmax(*least, fmin(at_second, at_four_fifths));
    *most = fmin(*most, fmax(at_second, at_four_fifths));
}

/* The derivatives of the parabola through a point and its neighbours, limited against overshoot.
 * The velocity is that of Steffen, Astronomy and Astrophysics 239 (1990), 443. */
static ct_knot_t knot_between(double position, chord_t in, chord_t out)
{
    double span = in.length + out.length;
    double velocity = (in.slope * out.length + out.slope * in.length) / span;
    double limit = 2 * fmin(fabs(in.slope), fabs(out.slope));
    bool turns = (in.slope > 0) != (out.slope > 0);
    velocity = turns ? 0 : fmax(-limit, fmin(velocity, limit));

    double least = -INFINITY, most = INFINITY;
    keep_monotonic(&least, &most, out, velocity);
    keep_monotonic(&least, &most, (chord_t){in.length, -in.slope}, -velocity); /* Back in time. */
    double acceleration = 2 * (out.slope - in.slope) / span;
    return (ct_knot_t){position, velocity, fmax(least, fmin(acceleration, most))};
}

static chord_t chord_from(const double *t, const double *y, int i)
{
    return (chord_t){t[i + 1] - t[i], (y[i + 1] - y[i]) / (t[i + 1] - t[i])};
}

ct_spline_t ct_spline_through(ct_mat_t points, ct_arena_t *arena)
{
    ct_spline_t self = {.count = points.rows, .p = points.cols - 1};
    size_t room = self.count > DIVERTED_POINTS ? self.count : DIVERTED_POINTS;
    self.times = CT_ARENA_NEW(arena, double, room);
    self.knots = CT_ARENA_NEW(arena, ct_knot_t, room * self.p);
    const double *t = points.data;
    for (int i = 0; i < self.count && !arena->failed; i++) {
        self.times[i] = t[i];
        for (int j = 0; j < self.p; j++) {
            const double *y = &CT_AT(points, 0, j + 1);
            knots_at(&self, i)[j] =
                i == 0 || i == self.count - 1
                    ? at_rest(y[i])
                    : knot_between(y[i], chord_from(t, y, i - 1), chord_from(t, y, i));
        }
    }
    return self;
}

/* Evaluating */

/* The quintic Hermite interpolant from a to b in h ticks: its derivatives 0 to 5, t ticks in. It is
 * worked out in s = t/h, so that its accuracy does not depend on h. */
static void hermite(double *derivatives, ct_knot_t a, ct_knot_t b, double h, double t)
{
    double c[ORDER] = {a.position, a.velocity * h, a.acceleration * h * h / 2};
    /* What the terms up to s^2 leave of b's position, velocity and acceleration. */
    double y = b.position - c[0] - c[1] - c[2], v = b.velocity * h - c[1] - 2 * c[2];
    double w = b.acceleration * h * h - 2 * c[2];
    c[3] = 10 * y - 4 * v + w / 2;
    c[4] = -15 * y + 7 * v - w;
    c[5] = 6 * y - 3 * v + w / 2;

    double s = t / h, scale = 1; /* k! / h^k */
    for (int k = 0; k < ORDER; k++) {
        for (int i = ORDER - 2; i >= k; i--) /* Horner's rule, repeated, shifts the origin to s. */
            c[i] += s * c[i + 1];
        derivatives[k] = c[k] * scale;
        scale *= (k + 1) / h;
    }
}

/* The last point at or before t, or -1. */
static int segment_at(const ct_spline_t *self, double t)
{
    int low = -1, high = self->count;
    while (high - low > 1) {
        int middle = low + (high - low) / 2;
        *(self->times[middle] <= t ? &low : &high) = middle;
    }
    return low;
}

/* Infinite for the rests at either end. */
static double length_of(const ct_spline_t *self, int segment)
{
    bool rests = segment < 0 || segment == self->count - 1;
    return rests ? INFINITY : self->times[segment + 1] - self->times[segment];
}

static void evaluate(const ct_spline_t *self, int segment, double t, double *v)
{
    double h = length_of(self, segment);
    const ct_knot_t *from = knots_at(self, segment < 0 ? 0 : segment);
    for (int j = 0; j < self->p; j++) {
        double derivatives[ORDER] = {from[j].position};
        if (isfinite(h))
            hermite(derivatives, from[j], from[self->p + j], h, t - self->times[segment]);
        for (int k = 0; k < ORDER; k++)
            v[k * self->p + j] = derivatives[k];
    }
}

/* Keeps the position in v, and gives it the derivatives of the parabola from there that best fits
 * the path over the horizon. Between dense points the quintic's own derivatives are mostly their
 * noise, which running ahead would multiply by thousands. */
static void fit_ahead(const ct_spline_t *self, int segment, double t, double *v)
{
    int p = self->p;
    /* The normal equations of y(t + k) - y(t) = bk + ck^2. */
    double k2 = 0, k3 = 0, k4 = 0, ky[CT_MAX_LEADER_STATES] = {0}, k2y[CT_MAX_LEADER_STATES] = {0};
    for (int k = 1; k <= HORIZON; k++) {
        double ahead[CT_MAX_LEADER_STATES];
        while (segment + 1 < self->count && self->times[segment + 1] <= t + k)
            segment++;
        evaluate(self, segment, t + k, ahead);
        k2 += k * k, k3 += k * k * k, k4 += k * k * k * k;
        for (int j = 0; j < p; j++) {
            ky[j] += k * (ahead[j] - v[j]);
            k2y[j] += k * k * (ahead[j] - v[j]);
        }
    }
    double determinant = k2 * k4 - k3 * k3;
    for (int j = 0; j < p; j++) {
        v[p + j] = (k4 * ky[j] - k3 * k2y[j]) / determinant;
        v[2 * p + j] = 2 * (k2 * k2y[j] - k3 * ky[j]) / determinant;
        for (int k = 3; k < ORDER; k++)
            v[k * p + j] = 0;
    }
}

int64_t ct_spline_state(const ct_spline_t *self, int64_t tick, double *v)
{
    double t = (double)tick;
    int segment = segment_at(self, t);
    evaluate(self, segment, t, v);
    if (length_of(self, segment) < DENSE) {
        fit_ahead(self, segment, t, v);
        return tick + 1;
    }
    if (segment == self->count - 1)
        return CT_FOREVER;
    int64_t end = (int64_t)ceil(self->times[segment + 1]);
    if (segment < 0)
        return end;
    int64_t elapsed = tick - (int64_t)ceil(self->times[segment]);
    return ct_min(end, tick + REFRESH - elapsed % REFRESH);
}

/* Diverting */

/* How far the smoothest stop in h ticks carries a knot. */
static double stopping_distance(ct_knot_t knot, double h)
{
    return knot.velocity * h / 2 + knot.acceleration * h * h / 12;
}

static bool swings_wide(const ct_spline_t *self, const double *target, double h)
{
    double swing = 0, distance = 0;
    for (int j = 0; j < self->p; j++) {
        ct_knot_t now = self->knots[j];
        swing =
            fmax(swing,
                 stopping_distance((ct_knot_t){0, fabs(now.velocity), fabs(now.acceleration)}, h));
        distance = fmax(distance, fabs(target[j] - now.position));
    }
    return swing > distance;
}

/* One quintic would do, but it sheds the present motion over its whole length, and a long one
 * swings far out meanwhile. The path is then the sum of two: a shorter stop, and a move from rest
 * to rest over the whole time. */
void ct_spline_divert(ct_spline_t *self, int64_t tick, const double *target, int64_t within)
{
    int p = self->p;
    double t = (double)tick, h = (double)within, v[CT_MAX_LEADER_STATES];
    double quickest_stop = fmax(length_of(self, segment_at(self, t)) / 2, HORIZON);
    ct_spline_state(self, tick, v);
    for (int j = 0; j < p; j++)
        self->knots[j] = (ct_knot_t){v[j], v[p + j], v[2 * p + j]};
    double stop = h;
    while (stop / 2 >= quickest_stop && swings_wide(self, target, stop))
        stop = floor(stop / 2);

    self->count = stop < h ? DIVERTED_POINTS : 2;
    self->times[0] = t;
    self->times[1] = t + stop;
    self->times[self->count - 1] = t + h;
    for (int j = 0; j < p; j++) {
        ct_knot_t now = self->knots[j], goal = at_rest(target[j]);
        double move[ORDER];
        hermite(move, at_rest(now.position + stopping_distance(now, stop)), goal, h, stop);
        knots_at(self, 1)[j] = (ct_knot_t){move[0], move[1], move[2]};
        knots_at(self, self->count - 1)[j] = goal;
    }
}
