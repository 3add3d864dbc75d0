#include "streak.h"

bool ct_streak_extend(ct_streak_t *self, int64_t now_ns, int64_t pause_ns)
{
    if (!ct_streak_is_running(self, now_ns))
        self->began_ns = now_ns;
    self->ends_ns = now_ns + pause_ns;
    return now_ns - self->began_ns >= CT_STREAK_LASTING_NS;
}

bool ct_streak_is_running(const ct_streak_t *self, int64_t now_ns)
{
    return self->ends_ns != 0 && now_ns < self->ends_ns;
}
