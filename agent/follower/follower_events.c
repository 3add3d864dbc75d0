#include "follower_private.h"

#include <inttypes.h>

static void show(ct_follower_t *self, ct_phase_t phase, const ct_progress_t *progress)
{
    self->phase = phase;
    self->told.limit_violations = progress->limit_violations;
    self->told.relearned = progress->relearned;
    self->told.following = progress->following;
    self->role.phase = ct_phase_name(self->phase);
    self->role.steady = self->phase == CT_PHASE_TRACKING || self->phase == CT_PHASE_FAILED;
    self->role.resumable = self->role.steady || progress->following;
    self->role.disturbance = progress->disturbance;
}

void ct_follower_show_progress(ct_follower_t *self)
{
    ct_progress_t now = ct_controller_progress(self->controller);
    show(self, ct_controller_phase(self->controller), &now);
}

static void note_violation(ct_follower_t *self, int64_t tick, int i)
{
    ct_bounds_t bounds = self->task->limits.x;
    double x = self->measured[i];
    bool above = bounds.max.data && x > bounds.max.data[i];
    ct_events_add(self->events, tick, "limit", NULL, "x%d is %.6g, %s its limit of %.6g", i + 1, x,
                  above ? "above" : "below", (above ? bounds.max : bounds.min).data[i]);
}

void ct_follower_note_progress(ct_follower_t *self)
{
    ct_progress_t now = ct_controller_progress(self->controller);
    ct_phase_t phase = ct_controller_phase(self->controller);
    const char *message = ct_controller_message(self->controller);
    int64_t tick = ct_observer_estimate(self->observer)->tick;
    if (now.limit_violations > self->told.limit_violations)
        note_violation(self, tick, now.violated);
    if (now.relearned > self->told.relearned)
        ct_events_add(self->events, tick, "relearning", NULL,
                      "the plant no longer moves as its samples predict, so it is learning again");
    if (phase == CT_PHASE_REFINING && now.following && !self->told.following)
        ct_events_add(self->events, tick, "following", NULL,
                      "follows the leader after %" PRId64 " samples, and goes on refining",
                      now.samples);
    if (phase == CT_PHASE_REFINING && !now.following && self->told.following)
        ct_events_add(self->events, tick, "holding", NULL,
                      "stops following until its samples support a gain again");
    if (phase != self->phase && phase == CT_PHASE_TRACKING)
        ct_events_add(self->events, tick, "learned", NULL,
                      "learned its gains from %" PRId64 " samples%s%s", now.samples,
                      *message ? ": " : "", message);
    if (phase != self->phase && phase == CT_PHASE_FAILED)
        ct_events_add(self->events, tick, "failed", NULL, "%s", message);
    show(self, phase, &now);
}

void ct_follower_note_plant(ct_follower_t *self)
{
    const ct_plant_t *plant = self->plant;
    int64_t tick = ct_observer_estimate(self->observer)->tick;
    bool lost = plant->absent && *plant->trouble.text;
    if (lost != self->plant_lost)
        ct_events_add(self->events, tick, lost ? "plant_lost" : "plant_back", NULL, "%s",
                      lost ? plant->trouble.text : "its plant is back");
    self->plant_lost = lost;

    if (plant->faults == self->faults)
        return;
    self->faults = plant->faults;
    if (self->faults == 1)
        self->first_fault = plant->trouble;
    /* Only the 1st, 2nd, 4th... so that a plant which fails at every tick floods no log. */
    if ((self->faults & (self->faults - 1)) == 0)
        ct_events_add(self->events, tick, "plant_fault", NULL, "%s (fault %" PRId64 ")",
                      plant->trouble.text, self->faults);
}

const char *ct_follower_message(const ct_follower_t *self)
{
    bool troubled = *self->plant->trouble.text && self->phase != CT_PHASE_FAILED;
    return troubled ? self->plant->trouble.text : ct_controller_message(self->controller);
}
