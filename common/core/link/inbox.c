#include "inbox.h"

#include "duration.h"

/* An older message would cost more to advance than a tick can spare. */
enum { MAX_AGE = 10000 };

typedef struct ct_inbox_slot {
    ct_estimate_t message;
    int copies;  /* A lost message is kept while it is early, since the faults may yet change. */
    int64_t due; /* When its first copy arrives. A later copy can only be a repeat. */
    bool delivered;
} slot_t;

static void make_slots(ct_inbox_t *self, const ct_scenario_t *scenario, ct_arena_t *arena)
{
    self->capacity = (int)ct_max(self->faults.max_delay + self->lookahead + 2, self->capacity);
    self->slots = CT_ARENA_NEW(arena, slot_t, self->capacity);
    for (int i = 0; i < self->capacity && self->slots; i++)
        self->slots[i].message = ct_estimate_new(arena, scenario->q, scenario->p);
}

ct_inbox_t ct_inbox_new(const ct_scenario_t *scenario, int sender, int receiver, int lookahead,
                        ct_arena_t *arena)
{
    ct_inbox_t self = {.lookahead = lookahead, .newest_put = -1, .newest_taken = -1};
    self.faults = ct_link_faults(scenario, scenario->schedule, sender, receiver, arena);
    make_slots(&self, scenario, arena);
    return self;
}

static slot_t *slot_at(const ct_inbox_t *self, int position)
{
    int index = self->first + position;
    return &self->slots[index < self->capacity ? index : index - self->capacity];
}

static void count_fate(ct_inbox_t *self, int copies, int step)
{
    self->figures.dropped += copies == 0 ? step : 0;
    self->figures.duplicated += copies == 2 ? step : 0;
}

static void set_fate(slot_t *slot, ct_fate_t fate)
{
    slot->copies = fate.copies;
    slot->due = slot->message.tick + ct_min(fate.delays[0], fate.delays[fate.copies == 2]);
    slot->delivered = false;
}

ct_inbox_t ct_inbox_rescheduled(const ct_inbox_t *self, const ct_scenario_t *scenario,
                                const ct_schedule_t *schedule, int64_t now, ct_arena_t *arena)
{
    ct_inbox_t copy = *self;
    copy.faults =
        ct_link_faults(scenario, schedule, self->faults.sender, self->faults.receiver, arena);
    copy.first = 0;
    make_slots(&copy, scenario, arena);
    for (int i = 0; i < self->count && !arena->failed; i++) {
        slot_t *slot = &copy.slots[i];
        ct_estimate_t message = slot->message;
        ct_estimate_copy(&message, &slot_at(self, i)->message);
        *slot = *slot_at(self, i);
        slot->message = message;
        if (message.tick > now) {
            count_fate(&copy, slot->copies, -1);
            set_fate(slot, ct_link_fate(&copy.faults, message.tick));
            count_fate(&copy, slot->copies, 1);
        }
    }
    return copy;
}

static void drop_first(ct_inbox_t *self)
{
    self->first = self->first + 1 < self->capacity ? self->first + 1 : 0;
    self->count--;
}

bool ct_inbox_put(ct_inbox_t *self, const ct_estimate_t *message, int64_t sent, int64_t now)
{
    int64_t tick = message->tick;
    if (tick <= self->newest_put || tick > now + self->lookahead || tick < now - MAX_AGE) {
        self->figures.rejected++;
        return false;
    }
    self->newest_put = tick;
    self->figures.sent += sent;

    ct_fate_t fate = ct_link_fate(&self->faults, tick);
    count_fate(self, fate.copies, 1);
    if (fate.copies == 0 && tick <= now)
        return true;

    /* A backlog after an outage can fill the ring. Its oldest message is then overdue, and a newer
     * one is due as well. */
    if (self->count == self->capacity) {
        self->figures.received += !slot_at(self, 0)->delivered && slot_at(self, 0)->copies > 0;
        drop_first(self);
    }
    slot_t *slot = slot_at(self, self->count++);
    ct_estimate_copy(&slot->message, message);
    set_fate(slot, fate);
    return true;
}

const ct_estimate_t *ct_inbox_take(ct_inbox_t *self, int64_t now)
{
    const ct_estimate_t *newest = NULL;
    for (int i = 0; i < self->count && slot_at(self, i)->message.tick <= now; i++) {
        slot_t *slot = slot_at(self, i);
        if (slot->delivered || slot->due > now)
            continue;
        slot->delivered = true;
        if (slot->copies == 0)
            continue;
        self->figures.received++;
        if (slot->message.tick > self->newest_taken) {
            newest = &slot->message;
            self->newest_taken = newest->tick;
        }
    }
    while (self->count > 0 && slot_at(self, 0)->delivered)
        drop_first(self);

    if (self->newest_taken >= 0) {
        int64_t age = now - self->newest_taken;
        self->figures.age_sum += age;
        self->figures.age_count++;
        self->figures.max_age = ct_max(self->figures.max_age, age);
    }
    return newest;
}
