#include "vote.h"

#include "duration.h"

#include <math.h>

ct_vote_t ct_vote_new(int f, int neighbours, ct_arena_t *arena)
{
    return (ct_vote_t){.f = f,
                       .voters = CT_ARENA_NEW(arena, const ct_estimate_t *, neighbours),
                       .group = CT_ARENA_NEW(arena, const ct_estimate_t *, neighbours),
                       .entries = CT_ARENA_NEW(arena, double, neighbours)};
}

/* This file sorts by insertion, because qsort may allocate. */
void ct_vote_cast(ct_vote_t *self, const ct_estimate_t *estimate)
{
    if (estimate->origin == CT_NO_ORIGIN)
        return;
    int k = self->count++;
    for (; k > 0 && self->voters[k - 1]->origin < estimate->origin; k--)
        self->voters[k] = self->voters[k - 1];
    self->voters[k] = estimate;
}

/* Clamps each entry between the (f+1)-th largest and the (f+1)-th smallest of f+1 to 2f+1 values.
 * It then moves only as far as f+1 voters pull it, and one of them is honest. Of 2f+1 values, both
 * bounds are the median. */
static void clamp(ct_vote_t *self, const ct_estimate_t *const *voters, int count,
                  ct_estimate_t *own)
{
    double *sorted = self->entries;
    for (int i = 0; i < ct_estimate_size(own->q, own->p); i++) {
        for (int j = 0; j < count; j++) {
            int k = j;
            for (; k > 0 && sorted[k - 1] > voters[j]->values[i]; k--)
                sorted[k] = sorted[k - 1];
            sorted[k] = voters[j]->values[i];
        }
        own->values[i] = fmin(fmax(own->values[i], sorted[count - 1 - self->f]), sorted[self->f]);
    }
}

/* Puts the 2f+1 freshest voters that agree with `centre` in the group, or as many as there are. */
static int gather(ct_vote_t *self, const ct_estimate_t *centre)
{
    int size = 0;
    for (int j = 0; j < self->count && size <= 2 * self->f; j++)
        if (ct_estimates_agree(centre, self->voters[j]))
            self->group[size++] = self->voters[j];
    return size;
}

/* The value that f+1 voters vouch for with the newest origin, if that is `oldest` or later. */
static const ct_estimate_t *find_agreement(ct_vote_t *self, int64_t oldest)
{
    const ct_estimate_t *best = NULL;
    for (int j = 0; j + self->f < self->count && self->voters[j + self->f]->origin >= oldest; j++) {
        if (gather(self, self->voters[j]) > self->f && self->group[self->f]->origin >= oldest) {
            best = self->voters[j];
            oldest = self->group[self->f]->origin + 1;
        }
    }
    return best;
}

static bool decide(ct_vote_t *self, ct_estimate_t *own)
{
    /* Older news has no say. On a cycle it is this node's own echo, and would outvote a change. */
    int f = self->f, fresh = 0;
    while (fresh < self->count && fresh <= 2 * f && self->voters[fresh]->origin >= own->origin)
        fresh++;
    int64_t origin = fresh > 2 * f ? self->voters[2 * f]->origin : own->origin;

    const ct_estimate_t *agreed = find_agreement(self, ct_max(origin, own->origin + 1));
    if (agreed) {
        clamp(self, self->group, gather(self, agreed), own);
        own->origin = self->group[f]->origin;
        return true;
    }
    if (fresh <= f || origin == CT_NO_ORIGIN)
        return false;
    clamp(self, self->voters, fresh, own);
    own->origin = origin;
    return true;
}

bool ct_vote_count(ct_vote_t *self, ct_estimate_t *own)
{
    bool decided = decide(self, own);
    self->count = 0;
    return decided;
}
