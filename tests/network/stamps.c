#include "stamps.h"

#include "duration.h"
#include "expect.h"
#include "probe.h"
#include "scratch.h"
#include "wire.h"

#include <stdio.h>

static void note(stamps_t *self, const ct_message_t *message, double time_s)
{
    if (message->kind == CT_MESSAGE_HELLO)
        self->clock_ahead_s = (double)message->hello.sent_at_ns / CT_SECOND - time_s;
    if (message->kind != CT_MESSAGE_STATE)
        return;
    const ct_estimate_t *estimate = &message->state.estimate;
    if (estimate->tick > self->last_tick && estimate->tick < MAX_TICKS) {
        self->ticks[estimate->tick] = (stamp_t){time_s, estimate->origin};
        self->last_tick = estimate->tick;
    }
}

void stamps_read(stamps_t *self, const char *name)
{
    self->last_tick = -1;
    for (int tick = 0; tick < MAX_TICKS; tick++)
        self->ticks[tick] = (stamp_t){INFINITY, CT_NO_ORIGIN};
    FILE *file = fopen(scratch_path(TEXT("%s.probe", name)), "re");
    if (!file)
        return;
    ct_wire_t *wire;
    ct_error_t error;
    cr_assert(ct_wire_new(2, 1, &wire, &error) == CT_OK);
    ct_message_t message;
    for (probe_record_t record; fread(&record, sizeof record, 1, file) == 1;)
        if (!ct_wire_decode(wire, record.bytes, record.size, &message))
            note(self, &message, record.time_s);
    ct_wire_destroy(&wire);
    fclose(file);
}
