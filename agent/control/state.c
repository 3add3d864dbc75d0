#include "state.h"

#include <string.h>

void ct_state_init(ct_state_t *self, ct_history_t longest, ct_arena_t *arena)
{
    *self = (ct_state_t){.n = longest.k,
                         .m = longest.m,
                         .depth = longest.h,
                         .x = CT_ARENA_NEW(arena, double, (longest.h + 1) * longest.k),
                         .u = CT_ARENA_NEW(arena, double, longest.h *longest.m),
                         .start = CT_ARENA_NEW(arena, double, longest.k)};
}

static void push(double *past, const double *newest, int size, int count)
{
    if (count > 1)
        memmove(past + size, past, sizeof(double) * size * (count - 1));
    memcpy(past, newest, sizeof(double) * size);
}

void ct_state_assume_input(ct_state_t *self, const double *u)
{
    for (int age = 0; age < self->depth; age++)
        push(self->u, u, self->m, self->depth);
}

void ct_state_assume_rest(ct_state_t *self)
{
    for (int age = 1; age <= self->depth; age++)
        memcpy(self->x + age * self->n, self->x, sizeof(double) * self->n);
}

void ct_state_read(ct_state_t *self, const double *reading, bool follows)
{
    push(self->x, reading, self->n, self->depth + 1);
    self->size = ct_mat_norm(ct_mat_view(self->x, self->n, 1));
    if (self->readings++ == 0) {
        memcpy(self->start, reading, sizeof(double) * self->n);
        ct_state_assume_rest(self);
    }
    self->steps = follows && self->driven ? self->steps + (self->steps < self->depth) : 0;
    self->driven = false;
}

void ct_state_apply(ct_state_t *self, const double *u)
{
    push(self->u, u, self->m, self->depth);
    self->driven = true;
}

void ct_state_multiply(const ct_state_t *self, double *y, double alpha, ct_mat_t M, int age)
{
    if (M.cols == self->n) {
        ct_mat_apply_add(y, alpha, M, self->x + age * self->n);
        return;
    }
    int readings = (M.cols + self->m) / (self->n + self->m) * self->n;
    ct_mat_apply_add(y, alpha, ct_mat_cols(M, 0, readings), self->x + age * self->n);
    ct_mat_apply_add(y, alpha, ct_mat_cols(M, readings, M.cols - readings),
                     self->u + age * self->m);
}

double ct_state_excursion(const ct_state_t *self)
{
    return ct_mat_distance(ct_mat_view(self->x, self->n, 1), ct_mat_view(self->start, self->n, 1));
}
