#include "schedule.h"

#include "duration.h"

#include <stdlib.h>
#include <string.h>

#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

typedef struct {
    ct_fault_kind_t kind;
    int node, receiver;
    const ct_fault_t *fault;
} entry_t;

int64_t ct_fault_end(const ct_fault_t *fault)
{
    return ct_max(fault->from, fault->every == CT_FOREVER ? fault->until : fault->stop);
}

ct_span_t ct_fault_window(const ct_fault_t *fault, int64_t tick)
{
    int64_t shift = 0, end = ct_fault_end(fault);
    if (fault->until <= tick && tick < end)
        shift = ((tick - fault->until) / fault->every + 1) * fault->every;
    if (tick >= end || fault->from + shift >= end)
        return (ct_span_t){CT_FOREVER, CT_FOREVER};
    return (ct_span_t){fault->from + shift, ct_min(fault->until + shift, end)};
}

int ct_fault_max_delay(const ct_fault_t *fault)
{
    return fault->delay_max + fault->replay_max;
}

static int compare_scopes(const void *a, const void *b)
{
    const ct_scope_t *left = a, *right = b;
    if (left->kind != right->kind)
        return COMPARE(left->kind, right->kind);
    return left->node != right->node ? left->node - right->node : left->receiver - right->receiver;
}

static ct_scope_t scope_of(const entry_t *entry)
{
    return (ct_scope_t){.kind = entry->kind, .node = entry->node, .receiver = entry->receiver};
}

static int compare_entries(const void *a, const void *b)
{
    const entry_t *left = a, *right = b;
    ct_scope_t first = scope_of(left), second = scope_of(right);
    int order = compare_scopes(&first, &second);
    return order ? order : COMPARE(left->fault, right->fault);
}

static int compare_starts(const void *a, const void *b)
{
    const ct_fault_t *const *left = a, *const *right = b;
    return COMPARE((*left)->from, (*right)->from);
}

static int compare_ends(const void *a, const void *b)
{
    const ct_fault_t *const *left = a, *const *right = b;
    return COMPARE(ct_fault_end(*left), ct_fault_end(*right));
}

/* `by_end` is scratch. */
static void sort_scope(ct_scope_t *scope, const ct_fault_t **by_end)
{
    size_t size = sizeof(const ct_fault_t *);
    memcpy(scope->by_start, scope->as_listed, scope->count * size);
    memcpy(by_end, scope->as_listed, scope->count * size);
    qsort(scope->by_start, scope->count, size, compare_starts);
    qsort(by_end, scope->count, size, compare_ends);
    int ended = 0, delay = 0;
    for (int i = 0; i < scope->count; i++) {
        delay += ct_fault_max_delay(scope->by_start[i]);
        while (ended < scope->count && ct_fault_end(by_end[ended]) <= scope->by_start[i]->from)
            delay -= ct_fault_max_delay(by_end[ended++]);
        scope->peak_count = (int)ct_max(scope->peak_count, i + 1 - ended);
        scope->peak_delay = (int)ct_max(scope->peak_delay, delay);
    }
}

/* Returns how many entries the faults make, and writes them unless `out` is NULL. */
static int list_entries(const ct_fault_t *faults, int count, entry_t *out)
{
    int listed = 0;
    for (const ct_fault_t *fault = faults; count-- > 0; fault++) {
        bool link = fault->kind == CT_FAULT_LINK;
        for (int i = 0; i < (link ? 1 : fault->node_count); i++, listed++)
            if (out)
                out[listed] = (entry_t){fault->kind, link ? fault->sender : fault->nodes[i],
                                        link ? fault->receiver : 0, fault};
    }
    return listed;
}

static bool starts_scope(const entry_t *entries, int i)
{
    return i == 0 || entries[i].kind != entries[i - 1].kind ||
           entries[i].node != entries[i - 1].node || entries[i].receiver != entries[i - 1].receiver;
}

static void file_entries(ct_schedule_t *self, const entry_t *entries, int count,
                         const ct_fault_t **scratch, ct_arena_t *arena)
{
    int scope_count = 0;
    for (int i = 0; i < count; i++)
        scope_count += starts_scope(entries, i);
    ct_scope_t *scopes = CT_ARENA_NEW(arena, ct_scope_t, scope_count);
    const ct_fault_t **as_listed = CT_ARENA_NEW(arena, const ct_fault_t *, count);
    const ct_fault_t **by_start = CT_ARENA_NEW(arena, const ct_fault_t *, count);
    if (!scopes || !as_listed || !by_start)
        return;
    *self = (ct_schedule_t){scopes, scope_count};
    for (int i = 0, s = -1; i < count; i++) {
        if (starts_scope(entries, i)) {
            scopes[++s] = scope_of(&entries[i]);
            scopes[s].as_listed = &as_listed[i];
            scopes[s].by_start = &by_start[i];
        }
        as_listed[i] = entries[i].fault;
        scopes[s].count++;
    }
    for (int s = 0; s < scope_count; s++)
        sort_scope(&scopes[s], scratch);
}

const ct_schedule_t *ct_schedule_new(const ct_fault_t *faults, int count, ct_arena_t *arena)
{
    ct_arena_t scratch = {0};
    int entry_count = list_entries(faults, count, NULL);
    entry_t *entries = CT_ARENA_NEW(&scratch, entry_t, entry_count);
    const ct_fault_t **by_end = CT_ARENA_NEW(&scratch, const ct_fault_t *, entry_count);
    ct_schedule_t *self = CT_ARENA_NEW(arena, ct_schedule_t, 1);
    if (self && entries && by_end) {
        list_entries(faults, count, entries);
        qsort(entries, entry_count, sizeof *entries, compare_entries);
        file_entries(self, entries, entry_count, by_end, arena);
    }
    arena->failed |= scratch.failed;
    ct_arena_release(&scratch);
    return self;
}

const ct_scope_t *ct_schedule_scope(const ct_schedule_t *self, ct_fault_kind_t kind, int node,
                                    int receiver)
{
    if (!self || self->scope_count == 0)
        return NULL;
    ct_scope_t wanted = {.kind = kind, .node = node, .receiver = receiver};
    return bsearch(&wanted, self->scopes, self->scope_count, sizeof wanted, compare_scopes);
}
