/* The modes of A that B does not reach. With A' and Q, they are the modes that Q does not see. */
#ifndef CT_HIDDEN_MODES_H
#define CT_HIDDEN_MODES_H

#include "workspace.h"

/* The largest modulus in [low, high] of such a mode, or 0. A coupling weaker than `tolerance`
 * counts as none, so scale the states first. `work` needs twice ct_work_size. */
double ct_hidden_mode(ct_mat_t A, ct_mat_t B, double tolerance, double low, double high,
                      ct_work_t work);

#endif
