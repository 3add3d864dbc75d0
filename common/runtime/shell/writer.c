#include "writer.h"

#include "clock.h"
#include "signals.h"

#define HUNG_NS (3 * CT_SECOND)
/* A disk that is nearly full takes one write and refuses the next. That is one trouble. */
#define RECOVERED_NS (500 * CT_MS)
#define SIGNAL_POLL_NS (100 * CT_MS)

static void write_once(void *context)
{
    ct_writer_t *self = context;
    self->status = self->write(self->context, &self->error);
}

void ct_writer_start(ct_writer_t *self)
{
    self->began_ns = ct_clock_ns();
    ct_worker_start(self->worker, write_once, self);
}

static void note_trouble(ct_writer_t *self, int64_t now_ns, const char *cause)
{
    if (!self->troubled)
        ct_events_add(&self->node->events, self->node->tick, "not_recording", NULL,
                      "goes on without recording %s: %s", self->what, cause);
    self->troubled = true;
    self->troubled_at_ns = now_ns;
}

static bool collect(ct_writer_t *self, int64_t wait_ns, int64_t *took_ns)
{
    bool ended = ct_worker_collect(self->worker, wait_ns, took_ns);
    int64_t now_ns = ct_clock_ns();
    if (!ended) {
        if (now_ns - self->began_ns > HUNG_NS)
            note_trouble(self, now_ns, "a write has not ended after 3 s");
        return false;
    }
    if (self->status != CT_OK) {
        note_trouble(self, now_ns, self->error.text);
    } else if (self->troubled && now_ns - self->troubled_at_ns >= RECOVERED_NS) {
        self->troubled = false;
        ct_events_add(&self->node->events, self->node->tick, "recording", NULL, "records %s again",
                      self->what);
    }
    return true;
}

bool ct_writer_collect(ct_writer_t *self, int64_t *took_ns)
{
    return ct_worker_is_busy(self->worker) && collect(self, 0, took_ns);
}

bool ct_writer_await(ct_writer_t *self)
{
    while (ct_worker_is_busy(self->worker) && !collect(self, SIGNAL_POLL_NS, &(int64_t){0}))
        if (ct_signal_caught() && ct_clock_ns() - self->began_ns > HUNG_NS)
            return false;
    return true;
}
