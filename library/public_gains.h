/* The gains as the public header shows them. */
#ifndef CT_PUBLIC_GAINS_H
#define CT_PUBLIC_GAINS_H

#include "boundary.h"
#include "gains.h"
#include "options.h"

typedef struct {
    cotrack_gains_t shown;
    cotrack_model_t model;
    cotrack_diagnostics_t diagnostics;
    double *K, *P, *T, *X, *U, *u0, *u_hold, *A, *B, *c, *noise; /* Room for each, by rows. */
    double *model_A, *model_B;
    double gamma[CT_MAX_HISTORY + 1];
} ct_public_gains_t; /* Once it shows gains, it points into itself. */

/* On failure the arena has failed. */
ct_public_gains_t ct_public_gains_new(ct_arena_t *arena, const ct_task_t *task, int64_t history);
/* Borrows the gains' texts, and leaves the message to the caller. */
void ct_public_gains_show(ct_public_gains_t *self, const ct_gains_t *gains);

#endif
