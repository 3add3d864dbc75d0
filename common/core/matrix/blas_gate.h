/* Private to this folder. Every call of BLAS or LAPACK passes this gate, which admits only as many
 * threads as the OpenBLAS that the process loaded can serve at once. */
#ifndef CT_BLAS_GATE_H
#define CT_BLAS_GATE_H

/* Waits for a turn, which lasts for one call. */
void ct_blas_enter(void);
void ct_blas_leave(void);

static inline int ct_blas_leave_with(int info)
{
    ct_blas_leave();
    return info;
}

/* Calls a column-major LAPACKE routine in its turn, and gives its `info`. */
#define CT_LAPACK(routine, ...)                                                                    \
    (ct_blas_enter(), ct_blas_leave_with(LAPACKE_##routine##_work(LAPACK_COL_MAJOR, __VA_ARGS__)))

#endif
