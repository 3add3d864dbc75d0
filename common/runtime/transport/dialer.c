#include "dialer.h"

#include "resolver.h"
#include "streak.h"

#define REDIAL_NS (500 * CT_MS)
#define SOURCE_PORT_TAKEN_NS CT_SECOND /* A line that can still bind it tries more often. */
#define LOOKUP_WHILE_DOWN_NS (250 * CT_MS)
#define LOOKUP_WHILE_UP_NS (2 * CT_SECOND)
/* Longer than from one failed handshake to the next, over a slow link. */
#define FAILURE_PAUSE_NS (6 * CT_SECOND)
/* One hang-up in mid-handshake may be a node dying. Repeated ones are a refusal. */
enum { HANG_UPS_TO_SUSPECT = 4 };

/* One timeout cannot both reach a far host and find a near one soon after an outage. So while the
 * line is down, a patient call is made beside the quick one, and takes its place if it is first. */
struct ct_dialer {
    ct_callee_t callee;
    char address[INET6_ADDRSTRLEN]; /* Numeric; "" until the name is found. */
    ct_call_t line, spare;
    int64_t redial_at_ns, spare_at_ns, up_since_ns;
    int64_t rang_at_ns; /* When the line last got as far as trying; 0 if it is new. */
    bool named;
    ct_lookup_t *lookup;
    int64_t looked_up_at_ns;
    ct_streak_t failures;
    int hang_ups;
    ct_error_t suspicion;
};

static bool dial(ct_dialer_t *self)
{
    self->redial_at_ns = CT_NEVER;
    self->rang_at_ns = 0;
    return ct_call_open(&self->line, &self->callee, self->address, CT_CALL_QUICK);
}

ct_status_t ct_dialer_new(ct_callee_t callee, ct_dialer_t **out, ct_error_t *error)
{
    *out = NULL;
    const ct_node_spec_t *node = callee.node;
    const char *host = node->address.host;
    if (!host)
        return ct_fail_no_address(node, error);
    if (callee.keys && !node->public_key)
        return CT_FAIL(error, CT_ERR_INPUT, "the links use CURVE, and %s has no `key`", node->name);
    ct_dialer_t *self = *out = malloc(sizeof *self);
    if (!self)
        return CT_FAIL_MEMORY(error);
    *self = (ct_dialer_t){.callee = callee, .redial_at_ns = CT_NEVER};
    if (strcasecmp(host, "localhost") == 0)
        host = "127.0.0.1";
    self->named = !ct_host_is_numeric(host);
    if (self->named)
        return CT_OK;
    snprintf(self->address, sizeof self->address, "%s", host);
    if (dial(self))
        return CT_OK;
    ct_error_set(error, "cannot open a link to %s: %s", node->name, zmq_strerror(errno));
    ct_dialer_destroy(out);
    return CT_ERR_IO;
}

void ct_dialer_destroy(ct_dialer_t **self)
{
    if (!*self)
        return;
    ct_lookup_abandon(&(*self)->lookup);
    ct_call_close(&(*self)->line);
    ct_call_close(&(*self)->spare);
    free(*self);
    *self = NULL;
}

bool ct_dialer_send(ct_dialer_t *self, const void *bytes, size_t size)
{
    void *socket = self->line.socket;
    return socket && zmq_send(socket, bytes, size, ZMQ_DONTWAIT) >= 0;
}

bool ct_dialer_receive(ct_dialer_t *self, zmq_msg_t *frame)
{
    return self->line.socket && ct_socket_receive(self->line.socket, frame) > 0;
}

static void acquit(ct_dialer_t *self)
{
    self->failures = (ct_streak_t){0};
    self->hang_ups = 0;
    self->suspicion.text[0] = '\0';
}

/* A new connection may have reached whoever took the node's old address. */
static bool is_settled(const ct_dialer_t *self, int64_t now_ns)
{
    return self->line.stage == CT_CALL_UP && now_ns - self->up_since_ns >= CT_STREAK_LASTING_NS;
}

static void follow_name(ct_dialer_t *self, int64_t now_ns)
{
    int64_t interval_ns = is_settled(self, now_ns) ? LOOKUP_WHILE_UP_NS : LOOKUP_WHILE_DOWN_NS;
    if (!self->lookup && now_ns - self->looked_up_at_ns >= interval_ns) {
        self->lookup = ct_lookup_start(self->callee.node->address.host);
        self->looked_up_at_ns = now_ns;
    }
    char before[INET6_ADDRSTRLEN];
    memcpy(before, self->address, sizeof before);
    if (self->lookup && ct_lookup_finish(&self->lookup, self->address) &&
        strcmp(before, self->address) != 0) {
        ct_call_close(&self->spare);
        self->redial_at_ns = now_ns;
    }
}

/* True if the event is a failed handshake, and its cause is now beyond doubt. */
static bool diagnose(ct_dialer_t *self, int event, uint32_t detail, int64_t now_ns)
{
    const char *name = self->callee.node->name;
    bool curve = self->callee.keys != NULL;
    if (event == ZMQ_EVENT_HANDSHAKE_FAILED_AUTH) {
        /* Only the holder of the node's key gets this far, so the address is right. */
        ct_error_set(&self->suspicion, "key mismatch: %s does not accept our key", name);
        return true;
    }
    if (event != ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL &&
        event != ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL)
        return false;
    if (!ct_streak_is_running(&self->failures, now_ns))
        acquit(self);
    bool lasting = ct_streak_extend(&self->failures, now_ns, FAILURE_PAUSE_NS);
    if (event == ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL &&
        detail == ZMQ_PROTOCOL_ERROR_ZMTP_MECHANISM_MISMATCH)
        ct_error_set(&self->suspicion, "security mismatch: %s %s CURVE, and we %s", name,
                     curve ? "does not use" : "uses", curve ? "do" : "do not");
    else if (++self->hang_ups == HANG_UPS_TO_SUSPECT && !self->suspicion.text[0])
        ct_error_set(&self->suspicion,
                     "%s keeps hanging up in the handshake: a key or security mismatch, or "
                     "another program at its address",
                     name);
    return lasting && self->suspicion.text[0];
}

static void note_line_up(ct_dialer_t *self, int64_t now_ns)
{
    acquit(self);
    self->up_since_ns = now_ns;
    self->redial_at_ns = CT_NEVER;
}

/* This and the next return true if a trouble has been confirmed. */
static bool tend_line(ct_dialer_t *self, int64_t now_ns)
{
    bool troubled = false;
    uint32_t detail;
    for (int event; (event = ct_call_next_event(&self->line, &detail));) {
        troubled |= diagnose(self, event, detail, now_ns);
        if (self->line.stage == CT_CALL_UP)
            note_line_up(self, now_ns);
        else if (self->line.stage == CT_CALL_GREETING)
            self->redial_at_ns = CT_NEVER;
        else if (self->line.stage == CT_CALL_RINGING)
            self->rang_at_ns = now_ns;
        else if (self->line.kind == CT_CALL_PATIENT)
            self->redial_at_ns = now_ns;
        /* After a protocol error libzmq never tries again, and it does not always say so. */
        else if (event != ZMQ_EVENT_CLOSED)
            self->redial_at_ns = ct_min(self->redial_at_ns, now_ns + REDIAL_NS);
    }
    if (!self->rang_at_ns || self->line.stage >= CT_CALL_GREETING)
        self->rang_at_ns = now_ns;
    else if (self->line.has_source_port && now_ns - self->rang_at_ns >= SOURCE_PORT_TAKEN_NS)
        self->redial_at_ns = now_ns;
    return troubled;
}

static bool spend(int *allowance)
{
    if (*allowance == 0)
        return false;
    --*allowance;
    return true;
}

/* Neither call is closed in mid-handshake, which the node would take for a client with no key. */
static bool tend_spare(ct_dialer_t *self, int64_t now_ns, int *allowance)
{
    bool troubled = false, needed = self->line.stage < CT_CALL_GREETING;
    uint32_t detail;
    for (int event; (event = ct_call_next_event(&self->spare, &detail));)
        troubled |= needed && diagnose(self, event, detail, now_ns);

    if (self->spare.stage == CT_CALL_UP && needed) {
        ct_call_close(&self->line);
        self->line = self->spare;
        self->spare = (ct_call_t){0};
        note_line_up(self, now_ns);
    } else if (self->spare.stage == CT_CALL_UP || self->spare.stage == CT_CALL_DOWN) {
        ct_call_close(&self->spare);
    }

    bool may_be_far = self->address[0] && !ct_host_is_loopback(self->address);
    if (!needed || !may_be_far || self->spare.socket || !self->spare_at_ns)
        self->spare_at_ns = now_ns + REDIAL_NS;
    else if (now_ns >= self->spare_at_ns && spend(allowance))
        ct_call_open(&self->spare, &self->callee, self->address, CT_CALL_PATIENT);
    return troubled;
}

const char *ct_dialer_maintain(ct_dialer_t *self, int64_t now_ns, int *allowance)
{
    bool troubled = tend_line(self, now_ns);
    troubled |= tend_spare(self, now_ns, allowance);
    if (self->named)
        follow_name(self, now_ns);
    if (now_ns >= self->redial_at_ns && spend(allowance) && !dial(self))
        self->redial_at_ns = now_ns + REDIAL_NS;
    return troubled && self->suspicion.text[0] ? self->suspicion.text : NULL;
}

const char *ct_dialer_suspicion(const ct_dialer_t *self)
{
    return self->suspicion.text;
}
