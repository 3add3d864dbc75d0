#include "blas_memory.h"

#include "blas_gate.h"

#include <lapacke.h>
#include <stdbool.h>
#include <sys/mman.h>
#include <sys/resource.h>

enum { BUFFER_MB = 128 };

static bool is_capped(int resource)
{
    struct rlimit limit;
    return getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
}

ct_status_t ct_blas_reserve(ct_error_t *error)
{
    if (!is_capped(RLIMIT_AS) && !is_capped(RLIMIT_DATA))
        return CT_OK;
    size_t size = (size_t)(BUFFER_MB + 1) << 20;
    void *room = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED)
        return CT_FAIL(error, CT_ERR_MEMORY,
                       "out of memory: OpenBLAS reserves %d MB of address space, and `ulimit -v` "
                       "or `ulimit -d` leaves less. Raise that cap",
                       BUFFER_MB);
    munmap(room, size);
    CT_LAPACK(dpotrf, 'L', 1, &(double){1}, 1); /* Takes it, at any size. */
    return CT_OK;
}
