/* One command from the live page, from the bytes of its request to its outcome. It is a JSON object
 * with one of "fault", "heal" and "go_to", each as ct_tell_request_t has it, and "within". */
#ifndef CT_LIVE_COMMAND_H
#define CT_LIVE_COMMAND_H

#include "teller.h"

typedef struct {
    char body[16384]; /* Room for a waypoint with the most outputs. */
    size_t size;      /* Of all that was sent, which may be more. */
    ct_tell_outcome_t outcome;
} ct_live_command_t; /* All zeros is empty, and idle. */

void ct_live_command_append(ct_live_command_t *self, const char *bytes, size_t size);
/* Hands it to the teller. Its outcome is then pending, or refused. */
void ct_live_command_begin(ct_live_command_t *self, ct_teller_t *teller, int64_t now_ns);

#endif
