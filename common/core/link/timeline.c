#include "timeline.h"

#include "duration.h"
#include "random.h"

void ct_timeline_add(ct_timeline_t *self, const ct_scope_t *scope)
{
    if (scope)
        self->scopes[self->scope_count++] = scope;
}

void ct_timeline_start(ct_timeline_t *self, uint64_t key, ct_arena_t *arena)
{
    int capacity = 0;
    for (int s = 0; s < self->scope_count; s++)
        capacity += self->scopes[s]->peak_count;
    self->open = CT_ARENA_NEW(arena, ct_live_fault_t, capacity);
    self->waiting = CT_ARENA_NEW(arena, ct_live_fault_t, capacity);
    self->key = key;
}

static void push_waiting(ct_timeline_t *self, ct_live_fault_t fault)
{
    ct_live_fault_t *heap = self->waiting;
    int i = self->waiting_count++;
    for (; i > 0 && heap[(i - 1) / 2].window.from > fault.window.from; i = (i - 1) / 2)
        heap[i] = heap[(i - 1) / 2];
    heap[i] = fault;
}

static ct_live_fault_t pop_waiting(ct_timeline_t *self)
{
    ct_live_fault_t *heap = self->waiting;
    int count = --self->waiting_count, i = 0;
    ct_live_fault_t first = heap[0], last = heap[count];
    for (int child = 1; child < count; i = child, child = 2 * i + 1) {
        child += child + 1 < count && heap[child + 1].window.from < heap[child].window.from;
        if (heap[child].window.from >= last.window.from)
            break;
        heap[i] = heap[child];
    }
    heap[i] = last;
    return first;
}

/* Puts a fault among the open or the waiting, or lets it go if it has no window left. */
static void place(ct_timeline_t *self, ct_live_fault_t fault)
{
    fault.window = ct_fault_window(fault.spec, self->tick);
    if (fault.window.from <= self->tick)
        self->open[self->open_count++] = fault;
    else if (fault.window.from != CT_FOREVER)
        push_waiting(self, fault);
}

static int count_listed_before(const ct_scope_t *scope, const ct_fault_t *spec)
{
    int low = 0, high = scope->count;
    while (low < high) {
        int middle = low + (high - low) / 2;
        if (scope->as_listed[middle] < spec)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void begin(ct_timeline_t *self, const ct_fault_t *spec)
{
    uint64_t ordinal = 0;
    for (int s = 0; s < self->scope_count; s++)
        if (self->scopes[s]->kind == spec->kind)
            ordinal += count_listed_before(self->scopes[s], spec);
    place(self, (ct_live_fault_t){
                    .spec = spec, .key = ct_random_derive(self->key, ordinal), .known_tick = -1});
}

static void close_windows(ct_timeline_t *self)
{
    int count = self->open_count;
    self->open_count = 0;
    for (int i = 0; i < count; i++)
        place(self, self->open[i]);
}

/* Returns the tick at which the scope's next fault begins. */
static int64_t begin_faults(ct_timeline_t *self, int s)
{
    for (const ct_scope_t *scope = self->scopes[s]; self->begun[s] < scope->count;) {
        const ct_fault_t *spec = scope->by_start[self->begun[s]];
        if (spec->from > self->tick)
            return spec->from;
        if (ct_fault_end(spec) > self->tick)
            begin(self, spec);
        self->begun[s]++;
    }
    return CT_FOREVER;
}

void ct_timeline_move(ct_timeline_t *self, int64_t tick)
{
    if (tick < self->tick) {
        self->next_change = self->open_count = self->waiting_count = 0;
        for (int s = 0; s < self->scope_count; s++)
            self->begun[s] = 0;
    }
    self->tick = tick;
    if (tick < self->next_change)
        return;

    close_windows(self);
    while (self->waiting_count > 0 && self->waiting[0].window.from <= tick)
        place(self, pop_waiting(self));
    int64_t next = CT_FOREVER;
    for (int s = 0; s < self->scope_count; s++)
        next = ct_min(next, begin_faults(self, s));
    if (self->waiting_count > 0)
        next = ct_min(next, self->waiting[0].window.from);
    for (int i = 0; i < self->open_count; i++)
        next = ct_min(next, self->open[i].window.until);
    self->next_change = next;
}
