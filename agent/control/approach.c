#include "approach.h"

#include <math.h>

/* A jump that would take fewer ticks than the first is made at once. */
enum { MIN_TICKS = 10, MAX_TICKS = 300 };

void ct_approach_init(ct_approach_t *self, int m, double pace, ct_arena_t *arena)
{
    *self = (ct_approach_t){
        .jump = ct_mat_new(arena, m, 1), .offset = ct_mat_new(arena, m, 1), .pace = pace};
}

void ct_approach_clear(ct_approach_t *self)
{
    ct_mat_fill(self->jump, 0);
    ct_mat_fill(self->offset, 0);
    self->ticks_left = 0;
}

static bool has_jump(const ct_approach_t *self)
{
    for (int j = 0; j < self->jump.rows; j++)
        if (self->jump.data[j] != 0)
            return true;
    return false;
}

static void take_jump(ct_approach_t *self)
{
    if (ct_mat_is_finite(self->jump) && ct_mat_norm(self->jump) > MIN_TICKS * self->pace) {
        ct_mat_add_scaled(self->offset, 1, self->jump);
        self->ticks_left = 1 + (int)fmin(ct_mat_norm(self->offset) / self->pace, MAX_TICKS);
    }
    ct_mat_fill(self->jump, 0);
}

void ct_approach_apply(ct_approach_t *self, double *u)
{
    if (has_jump(self))
        take_jump(self);
    if (self->ticks_left == 0)
        return;
    ct_mat_scale(self->offset, 1 - 1.0 / self->ticks_left--);
    ct_mat_add_scaled(ct_mat_view(u, self->offset.rows, 1), 1, self->offset);
}
