/* The `resilient` rule: an estimate of the leader from those of neighbours, of which up to f say
 * anything at all. It keeps two invariants, which docs/observer.md turns into a proof:
 *
 *   - each entry stays within the range of its own value and the honest neighbours' values;
 *   - it claims no newer an origin than the honest values that bound it.
 *
 * Nothing is allocated after ct_vote_new. */
#ifndef CT_VOTE_H
#define CT_VOTE_H

#include "estimate.h"

typedef struct {
    int f;
    const ct_estimate_t **voters; /* By falling origin. */
    int count;
    const ct_estimate_t **group; /* Scratch, as is the next. */
    double *entries;
} ct_vote_t;

/* For up to `neighbours` voters. On failure the arena has failed. */
ct_vote_t ct_vote_new(int f, int neighbours, ct_arena_t *arena);

/* Adds a neighbour's finite estimate, borrowed until the count. An uninformed one abstains. */
void ct_vote_cast(ct_vote_t *self, const ct_estimate_t *estimate);

/* Updates `own`, and forgets the voters. False, with `own` as it was, if they were too few. */
bool ct_vote_count(ct_vote_t *self, ct_estimate_t *own);

#endif
