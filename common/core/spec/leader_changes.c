/* Changes that reach a leader after its scenario was read. */
#include "spec.h"

#include <string.h>

static void overlay(ct_mat_t *kept, ct_mat_t given, ct_arena_t *arena)
{
    if (given.data)
        *kept = ct_mat_clone(arena, given);
}

static bool make_room(ct_leader_spec_t *self, ct_arena_t *arena)
{
    if (self->change_count < self->change_room)
        return true;
    int room = 2 * self->change_count + 1;
    ct_change_t *changes = CT_ARENA_NEW(arena, ct_change_t, room);
    if (!changes)
        return false;
    for (int i = 0; i < self->change_count; i++)
        changes[i] = self->changes[i];
    self->changes = changes;
    self->change_room = room;
    return true;
}

bool ct_leader_add_change(ct_leader_spec_t *self, const ct_change_t *change, ct_arena_t *arena)
{
    int place = self->change_count;
    while (place > 0 && self->changes[place - 1].at >= change->at)
        place--;
    bool joins = place < self->change_count && self->changes[place].at == change->at;
    ct_change_t added = joins ? self->changes[place] : (ct_change_t){.at = change->at};
    overlay(&added.E, change->E, arena);
    overlay(&added.F, change->F, arena);
    overlay(&added.v, change->v, arena);
    overlay(&added.go_to, change->go_to, arena);
    added.within = change->within;
    if (arena->failed || !make_room(self, arena))
        return false;

    ct_change_t *changes = (ct_change_t *)self->changes; /* Ours, since make_room. */
    if (!joins) {
        memmove(changes + place + 1, changes + place,
                (size_t)(self->change_count - place) * sizeof *changes);
        self->change_count++;
    }
    changes[place] = added;
    return true;
}
