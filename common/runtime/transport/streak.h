/* Tells a trouble that lasts from one that passes. When two hosts swap addresses, each is dialled
 * under the other's name for a moment, which looks just like a wrong key or a wrong scenario. */
#ifndef CT_STREAK_H
#define CT_STREAK_H

#include "duration.h"

#include <stdbool.h>

/* A trouble that has kept recurring for this long is real. */
#define CT_STREAK_LASTING_NS (3 * CT_SECOND)

typedef struct {
    int64_t began_ns, ends_ns;
} ct_streak_t; /* All zeros has seen no trouble. */

/* Notes that the trouble has happened again. It is over unless it recurs within `pause_ns`. True if
 * it has lasted. */
bool ct_streak_extend(ct_streak_t *self, int64_t now_ns, int64_t pause_ns);
bool ct_streak_is_running(const ct_streak_t *self, int64_t now_ns);

#endif
