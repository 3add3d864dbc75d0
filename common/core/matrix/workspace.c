#include "workspace.h"

#include "lapack_work.h"

#include <assert.h>

ct_work_t ct_work_new(ct_arena_t *arena, size_t doubles)
{
    double *data = ct_arena_alloc_uncleared(arena, doubles, sizeof(double));
    return (ct_work_t){.next = data, .end = data ? data + doubles : NULL};
}

size_t ct_work_size(int size)
{
    return 6 * (size_t)size * (size_t)size + 8 * (size_t)size + (size_t)ct_lapack_work(size);
}

double *ct_work_doubles(ct_work_t *self, size_t count)
{
    assert(count <= (size_t)(self->end - self->next));
    self->next += count;
    return self->next - count;
}

int *ct_work_ints(ct_work_t *self, size_t count)
{
    return (int *)ct_work_doubles(self, (count + 1) / 2);
}

ct_mat_t ct_work_mat(ct_work_t *self, int rows, int cols)
{
    return ct_mat_view(ct_work_doubles(self, (size_t)rows * (size_t)cols), rows, cols);
}

ct_mat_t ct_work_zeros(ct_work_t *self, int rows, int cols)
{
    ct_mat_t A = ct_work_mat(self, rows, cols);
    ct_mat_fill(A, 0);
    return A;
}

ct_mat_t ct_work_copy(ct_work_t *self, ct_mat_t A)
{
    ct_mat_t B = ct_work_mat(self, A.rows, A.cols);
    ct_mat_copy(B, A);
    return B;
}

ct_mat_t ct_work_transpose(ct_work_t *self, ct_mat_t A)
{
    ct_mat_t B = ct_work_mat(self, A.cols, A.rows);
    ct_mat_transpose(B, A);
    return B;
}

ct_mat_t ct_work_mul(ct_work_t *self, ct_mat_t A, ct_mat_t B)
{
    ct_mat_t C = ct_work_mat(self, A.rows, B.cols);
    ct_mat_mul(C, A, B);
    return C;
}

ct_mat_t ct_work_tmul(ct_work_t *self, ct_mat_t A, ct_mat_t B)
{
    ct_mat_t C = ct_work_mat(self, A.cols, B.cols);
    ct_mat_tmul(C, A, B);
    return C;
}
