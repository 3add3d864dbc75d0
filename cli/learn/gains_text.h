/* Gains as text: to read, or to paste into a program. */
#ifndef CT_GAINS_TEXT_H
#define CT_GAINS_TEXT_H

#include "gains.h"

#include <stdio.h>

typedef enum {
    CT_NOTATION_TABLE,
    CT_NOTATION_MATLAB,
    CT_NOTATION_NUMPY,
    CT_NOTATION_C
} ct_notation_t;

/* States the control law, and prints each matrix that there is; u0 only `with_offset`. Code holds
 * numbers that read back to the same doubles. */
void ct_gains_print(FILE *file, const ct_gains_t *gains, bool with_offset, ct_notation_t notation);

#endif
