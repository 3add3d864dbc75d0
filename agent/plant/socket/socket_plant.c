#include "socket_plant.h"

#include "clock.h"
#include "log.h"
#include "plant.pb-c.h"
#include "plant_line.h"
#include "signals.h"
#include "spec.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define REDIAL_NS (50 * CT_MS)
#define FIRST_RETRY_NS (500 * CT_MS)  /* Doubles, so that a slow plant is not flooded. */
#define LAST_RETRY_NS (4 * CT_SECOND) /* Up to this: only sending shows that a host has gone. */
#define LOG_WAIT_NS (2 * CT_SECOND)   /* Longer than an interpreter takes to start. */
#define DRAIN_NS (250 * CT_MS)        /* For the last input to arrive. */
#define JITTER_NS (5 * CT_MS)         /* A busy machine often holds a process up for this long. */
enum { NAP_MS = 25, MAX_REREADS = 16 };

/* The one request that awaits its answer. */
typedef struct {
    bool open;
    uint32_t id;
    int64_t next_tick; /* The tick whose state the answer is; -1 if the request only reads. */
    int64_t asked_ns, retry_at_ns, retry_ns;
    int64_t looked_ns, looked_tick; /* When the answer had last not come. */
    bool wait_logged;               /* The user has been told of the wait. */
    bool timed_out;
    size_t size;
} request_t;

typedef struct {
    ct_plant_t plant;
    ct_socket_plant_options_t options;
    void *context;
    ct_plant_line_t line;
    int64_t dial_at_ns;
    bool answered; /* On this line. */
    request_t request;
    int64_t read_ns;                /* When the last state was taken. */
    int rereads;                    /* Stale states since the last input. */
    double last[CT_MAX_PLANT_SIZE]; /* The last state sent, stale or not. */
    ct_error_t failure;             /* Empty until the plant has failed. */
    uint8_t packed[];               /* The request, kept for retries. */
} socket_plant_t;

static bool is_realtime(const socket_plant_t *self)
{
    return self->options.period_ns > 0;
}

/* Between two ticks that are not missed lie two periods at most. The bound doubles with each stale
 * state in a row, so that an agent that is always held up still gets to act. */
static bool is_stale(const socket_plant_t *self, int64_t age_ns)
{
    return is_realtime(self) && age_ns >> self->rereads > 2 * self->options.period_ns + JITTER_NS;
}

/* Replaces the request, and makes it due for sending. Without `u` it only reads. */
static void compose(socket_plant_t *self, int64_t tick, const double *u)
{
    Cotrack__PlantRequest message = COTRACK__PLANT_REQUEST__INIT;
    message.tick = (uint64_t)tick;
    message.n_u = u ? (size_t)self->options.m : 0;
    message.u = (double *)u;
    request_t *request = &self->request;
    request->size = cotrack__plant_request__pack(&message, self->packed);
    request->id++;
    request->next_tick = u ? tick + 1 : -1;
    request->retry_at_ns = 0;
    request->retry_ns = FIRST_RETRY_NS;
}

static void send_if_due(socket_plant_t *self, int64_t now_ns)
{
    request_t *request = &self->request;
    if (!self->line.socket || now_ns < request->retry_at_ns)
        return;
    ct_plant_line_send(&self->line, request->id, self->packed, request->size);
    request->retry_at_ns = now_ns + request->retry_ns;
    request->retry_ns *= 2;
    if (is_realtime(self))
        request->retry_ns = ct_min(request->retry_ns, LAST_RETRY_NS);
}

static void ask(socket_plant_t *self, int64_t tick, const double *u)
{
    compose(self, tick, u);
    self->request.open = true;
    self->request.wait_logged = self->request.timed_out = false;
    self->request.looked_ns = self->request.asked_ns = ct_clock_ns();
    self->request.looked_tick = tick;
    send_if_due(self, self->request.asked_ns);
}

/* Replaces a line that has dropped, and sends the request if it is due. */
static ct_status_t tend_line(socket_plant_t *self, int64_t tick, int64_t now_ns)
{
    if (self->line.socket && ct_plant_line_dropped(&self->line, now_ns)) {
        if (self->answered) {
            ct_log("lost %s's plant at %s at tick %" PRId64 "; reconnecting", self->options.name,
                   self->options.endpoint, tick);
            self->request.wait_logged = self->plant.absent = true;
            if (is_realtime(self))
                ct_error_set(&self->plant.trouble,
                             "at tick %" PRId64 " the connection to the plant at %s was lost", tick,
                             self->options.endpoint);
        }
        ct_plant_line_hang_up(&self->line);
        self->answered = false;
        self->dial_at_ns = now_ns + REDIAL_NS;
        compose(self, tick, NULL);
    }
    if (!self->line.socket && now_ns >= self->dial_at_ns) {
        self->dial_at_ns = now_ns + REDIAL_NS;
        CT_TRY(ct_plant_line_dial(&self->line, self->context, self->options.endpoint, now_ns,
                                  is_realtime(self) ? &self->plant.trouble : &self->failure));
    }
    send_if_due(self, now_ns);
    return CT_OK;
}

/* The error completes "the plant ...". */
static ct_status_t check_reply(const Cotrack__PlantReply *reply, int n, ct_error_t *error)
{
    if (!reply)
        return CT_FAIL(error, CT_ERR_IO, "sent something that is not a PlantReply");
    if (*reply->error)
        return CT_FAIL(error, CT_ERR_IO, "reported an error: %s", reply->error);
    if (reply->n_x != (size_t)n)
        return CT_FAIL(error, CT_ERR_IO, "sent a state of size %zu, but plant.states is %d",
                       reply->n_x, n);
    for (int i = 0; i < n; i++)
        if (!isfinite(reply->x[i]))
            return CT_FAIL(error, CT_ERR_IO, "sent a state that is not finite: x%d is %s", i + 1,
                           isnan(reply->x[i]) ? "NaN" : "infinite");
    return CT_OK;
}

/* In real time the plant is asked again, since it may have recovered. */
static ct_reading_t refuse_reply(socket_plant_t *self, int64_t tick, const char *problem)
{
    ct_error_set(is_realtime(self) ? &self->plant.trouble : &self->failure,
                 "at tick %" PRId64 " the plant at %s %s", tick, self->options.endpoint, problem);
    if (!is_realtime(self))
        return CT_READING_FAILED;
    self->plant.faults++;
    ask(self, tick, NULL);
    return CT_READING_NONE;
}

static ct_reading_t accept_state(socket_plant_t *self, int64_t tick, const double *state, double *x)
{
    const request_t *request = &self->request;
    size_t size = (size_t)self->options.n * sizeof *x;
    bool stepped = request->next_tick >= 0;
    if (request->wait_logged)
        ct_log("%s's plant answered at tick %" PRId64, self->options.name, tick);
    /* A plant that can be read may still refuse every input. */
    if (stepped || request->wait_logged)
        self->plant.trouble.text[0] = '\0';
    self->plant.displaced |= !stepped && memcmp(self->last, state, size) != 0;
    memcpy(self->last, state, size);

    /* The ticks count too, because the clock may have stood still in a suspended host. */
    self->read_ns = ct_clock_ns();
    if (is_stale(self, ct_max(self->read_ns - request->looked_ns,
                              (tick - request->looked_tick) * self->options.period_ns))) {
        self->rereads += self->rereads < MAX_REREADS;
        ask(self, tick, NULL);
        return CT_READING_NONE;
    }
    memcpy(x, state, size);
    return tick == request->next_tick ? CT_READING_NEXT : CT_READING_AFTER_GAP;
}

static ct_reading_t take_reply(socket_plant_t *self, int64_t tick, double *x)
{
    zmq_msg_t body;
    zmq_msg_init(&body);
    bool arrived = self->line.socket && ct_plant_line_receive(&self->line, self->request.id, &body);
    Cotrack__PlantReply *reply =
        arrived ? cotrack__plant_reply__unpack(NULL, zmq_msg_size(&body), zmq_msg_data(&body))
                : NULL;
    zmq_msg_close(&body);
    if (!arrived)
        return CT_READING_NONE;

    self->request.open = false;
    self->answered = true;
    self->plant.absent = false;
    ct_error_t problem;
    ct_reading_t reading = check_reply(reply, self->options.n, &problem) == CT_OK
                               ? accept_state(self, tick, reply->x, x)
                               : refuse_reply(self, tick, problem.text);
    cotrack__plant_reply__free_unpacked(reply, NULL);
    return reading;
}

static void describe_silence(const socket_plant_t *self, int64_t tick, double seconds,
                             ct_error_t *text)
{
    const char *cause = "no ZeroMQ REP socket is listening there";
    if (self->line.socket && self->line.greeted)
        cause = self->request.timed_out
                    ? "it is connected, but stuck or slower than network.timeout_s"
                    : "it is connected, but stuck or slow";
    ct_error_set(text, "at tick %" PRId64 " the plant at %s had not answered for %g s: %s", tick,
                 self->options.endpoint, seconds, cause);
}

static ct_reading_t bear_silence(socket_plant_t *self, int64_t tick, int64_t now_ns)
{
    const ct_socket_plant_options_t *options = &self->options;
    request_t *request = &self->request;
    int64_t waited_ns = now_ns - request->asked_ns;
    bool times_out = !request->timed_out && waited_ns >= ct_seconds(options->timeout_s);
    request->timed_out |= times_out;
    if (times_out && !is_realtime(self)) {
        describe_silence(self, tick, options->timeout_s, &self->failure);
        return CT_READING_FAILED;
    }
    if (!times_out && (waited_ns < LOG_WAIT_NS || request->wait_logged))
        return CT_READING_NONE;

    ct_log("%swaiting for %s's plant at %s", request->wait_logged ? "still " : "", options->name,
           options->endpoint);
    request->wait_logged = self->plant.absent = true;
    if (is_realtime(self)) {
        describe_silence(self, tick,
                         times_out ? options->timeout_s : (double)LOG_WAIT_NS / CT_SECOND,
                         &self->plant.trouble);
        if (request->next_tick >= 0) /* The input is too old to retry, and its answer to trust. */
            compose(self, tick, NULL);
    }
    return CT_READING_NONE;
}

/* One look for the answer, which does not block. */
static ct_reading_t look(socket_plant_t *self, int64_t tick, double *x)
{
    /* Read first: if we are held up after this, that time must not count against the plant. */
    int64_t now_ns = ct_clock_ns();
    ct_reading_t reading = take_reply(self, tick, x);
    if (reading != CT_READING_NONE)
        return reading;
    self->request.looked_ns = now_ns;
    self->request.looked_tick = tick;
    if (tend_line(self, tick, now_ns) != CT_OK && !is_realtime(self))
        return CT_READING_FAILED;
    return bear_silence(self, tick, now_ns);
}

static ct_reading_t measure(ct_plant_t *plant, int64_t tick, double *x, ct_error_t *error)
{
    socket_plant_t *self = (socket_plant_t *)plant;
    ct_reading_t reading = CT_READING_FAILED;
    if (!*self->failure.text) {
        if (!self->request.open)
            ask(self, tick, NULL);
        /* A lost connection costs a tick even when we wait, so that the trace shows the gap. */
        bool had_line = self->answered;
        while ((reading = look(self, tick, x)) == CT_READING_NONE && self->options.waits &&
               self->answered == had_line && !ct_signal_caught())
            ct_plant_line_wait(&self->line, NAP_MS);
    }
    if (reading == CT_READING_FAILED)
        ct_error_set(error, "%s", self->failure.text);
    return reading;
}

static bool apply(ct_plant_t *plant, int64_t tick, const double *u)
{
    socket_plant_t *self = (socket_plant_t *)plant;
    bool fresh = !is_stale(self, ct_clock_ns() - self->read_ns);
    ask(self, tick, fresh ? u : NULL);
    plant->displaced = false;
    self->rereads = 0;
    return fresh;
}

/* The trace says that the last input was applied. A run that waits for its plant waits for that
 * step as for any other; one that is in real time, or has been told to stop, gives it a moment. */
static void drain(ct_plant_t *plant)
{
    socket_plant_t *self = (socket_plant_t *)plant;
    request_t *request = &self->request;
    zmq_msg_t body;
    zmq_msg_init(&body);
    while (request->open && request->next_tick >= 0 && self->line.socket) {
        int64_t now_ns = ct_clock_ns();
        bool patient = self->options.waits && !ct_signal_caught();
        int64_t patience_ns = patient ? ct_seconds(self->options.timeout_s) : DRAIN_NS;
        if (now_ns - request->asked_ns >= patience_ns ||
            ct_plant_line_receive(&self->line, request->id, &body) ||
            ct_plant_line_dropped(&self->line, now_ns))
            request->open = false;
        else
            ct_plant_line_wait(&self->line, NAP_MS);
    }
    zmq_msg_close(&body);
}

static void destroy(ct_plant_t *plant)
{
    socket_plant_t *self = (socket_plant_t *)plant;
    drain(plant);
    ct_plant_line_hang_up(&self->line);
    while (self->context && zmq_ctx_term(self->context) != 0 && zmq_errno() == EINTR)
        continue;
    free(self);
}

/* Its A and B are not known, and count as two missing matrices. */
static uint64_t fingerprint(const ct_plant_t *plant, uint64_t key)
{
    (void)plant;
    return ct_fingerprint_add(ct_fingerprint_add(key, (ct_mat_t){0}), (ct_mat_t){0});
}

ct_status_t ct_socket_plant_new(const ct_socket_plant_options_t *options, ct_plant_t **out,
                                ct_error_t *error)
{
    enum { FRAMING = 32 }; /* Two field tags, the tick and a length. */
    *out = NULL;
    socket_plant_t *self = calloc(1, sizeof *self + FRAMING + (size_t)options->m * sizeof(double));
    if (!self)
        return CT_FAIL_MEMORY(error);
    self->plant = (ct_plant_t){.measure = measure,
                               .apply = apply,
                               .drain = drain,
                               .destroy = destroy,
                               .fingerprint = fingerprint,
                               .absent = true};
    self->options = *options;
    self->context = zmq_ctx_new();
    ct_status_t status = self->context ? ct_plant_line_dial(&self->line, self->context,
                                                            options->endpoint, ct_clock_ns(), error)
                                       : CT_FAIL(error, CT_ERR_IO, "cannot start ZeroMQ: %s",
                                                 zmq_strerror(zmq_errno()));
    if (status == CT_OK)
        *out = &self->plant;
    else
        destroy(&self->plant);
    return status;
}
