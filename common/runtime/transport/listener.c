#include "listener.h"

#include "resolver.h"
#include "streak.h"

#define WRONG_KEY_PAUSE_NS (1500 * CT_MS) /* A dialer tries several times a second. */
#define CALL_BACK_NS CT_SECOND

struct ct_listener {
    zactor_t *authenticator;
    void *socket, *monitor;
    int fd;
    zmq_msg_t route, frame;
    ct_streak_t wrong_keys;
    int64_t hang_up_due_ns; /* When to report a hang-up that is still unexplained, or 0. */
};

static bool require_keys(ct_listener_t *self, const ct_key_pair_t *keys,
                         const char *const *admitted, int admitted_count)
{
    zcertstore_t *store = zcertstore_new(NULL);
    for (int i = 0; i < admitted_count; i++) {
        uint8_t public_key[32], no_secret[32] = {0};
        zcert_t *certificate =
            zmq_z85_decode(public_key, admitted[i]) ? zcert_new_from(public_key, no_secret) : NULL;
        if (certificate && !zcertstore_lookup(store, admitted[i]))
            zcertstore_insert(store, &certificate);
        zcert_destroy(&certificate);
    }
    self->authenticator = zactor_new(zauth, store); /* Which now owns the store. */
    zsock_set_zap_domain(self->socket, "cotrack");
    zsock_set_curve_server(self->socket, 1);
    zsock_set_curve_secretkey(self->socket, keys->secret_key);
    return self->authenticator != NULL;
}

/* A host's name often stands for another address on the host itself, or for one that changes. */
static const char *host_to_bind(const char *host)
{
    if (ct_host_is_numeric(host))
        return host;
    return ct_host_is_loopback(host) ? "127.0.0.1" : "0.0.0.0";
}

static ct_status_t bind_socket(ct_listener_t *self, const ct_node_spec_t *node, ct_error_t *error)
{
    ct_address_t address = node->bind.host ? node->bind : node->address;
    if (!address.host)
        return ct_fail_no_address(node, error);
    const char *host = host_to_bind(address.host);
    zsock_set_ipv6(self->socket, strchr(host, ':') != NULL);
    zsock_set_backlog(self->socket, 1024);
    /* Without these, a connection whose other end vanished in an outage is kept for ever. */
    zsock_set_tcp_keepalive(self->socket, 1);
    zsock_set_tcp_keepalive_idle(self->socket, 10);
    zsock_set_tcp_keepalive_intvl(self->socket, 5);
    if (zmq_bind(self->socket, ct_endpoint(host, address.port).text) == 0)
        return CT_OK;
    if (errno == EADDRINUSE)
        return CT_FAIL(error, CT_ERR_IO,
                       "cannot listen on %s:%d: the port is in use. Is %s already running?", host,
                       address.port, node->name);
    if (errno == EADDRNOTAVAIL || errno == ENODEV)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "cannot listen on %s:%d: this machine has no such address. Behind NAT, give "
                       "the local one as `bind`",
                       host, address.port);
    return CT_FAIL(error, CT_ERR_IO, "cannot listen on %s:%d: %s", host, address.port,
                   zmq_strerror(errno));
}

ct_status_t ct_listener_new(const ct_node_spec_t *node, const ct_key_pair_t *keys,
                            const char *const *admitted, int admitted_count,
                            size_t max_message_size, ct_listener_t **out, ct_error_t *error)
{
    ct_listener_t *self = *out = calloc(1, sizeof *self);
    if (!self)
        return CT_FAIL_MEMORY(error);
    zmq_msg_init(&self->route);
    zmq_msg_init(&self->frame);
    bool opened = (self->socket = ct_socket_new(ZMQ_ROUTER, max_message_size)) &&
                  (self->monitor = ct_monitor_new(self->socket)) &&
                  (!keys || require_keys(self, keys, admitted, admitted_count));
    ct_status_t status =
        opened ? bind_socket(self, node, error)
               : CT_FAIL(error, CT_ERR_IO, "cannot open a socket: %s", zmq_strerror(errno));
    if (status == CT_OK)
        self->fd = zsock_fd(self->socket);
    else
        ct_listener_destroy(out);
    return status;
}

void ct_listener_destroy(ct_listener_t **self)
{
    if (!*self)
        return;
    zmq_msg_close(&(*self)->route);
    zmq_msg_close(&(*self)->frame);
    ct_socket_close(&(*self)->socket, &(*self)->monitor);
    zactor_destroy(&(*self)->authenticator);
    free(*self);
    *self = NULL;
}

bool ct_listener_receive(ct_listener_t *self, int wait_ms, ct_delivery_t *out)
{
    if (wait_ms > 0)
        zmq_setsockopt(self->socket, ZMQ_RCVTIMEO, &wait_ms, sizeof wait_ms);
    if (zmq_msg_recv(&self->route, self->socket, wait_ms > 0 ? 0 : ZMQ_DONTWAIT) < 0)
        return false;
    bool single = ct_socket_receive(self->socket, &self->frame) == 1;
    *out = (ct_delivery_t){.bytes = single ? zmq_msg_data(&self->frame) : NULL,
                           .size = zmq_msg_size(&self->frame)};
    if (self->authenticator) {
        const char *key = zmq_msg_gets(&self->frame, "User-Id");
        out->key = key ? key : "";
    }
    return true;
}

void ct_listener_reply(ct_listener_t *self, const void *bytes, size_t size)
{
    if (zmq_send(self->socket, zmq_msg_data(&self->route), zmq_msg_size(&self->route),
                 ZMQ_SNDMORE | ZMQ_DONTWAIT) >= 0)
        zmq_send(self->socket, bytes, size, ZMQ_DONTWAIT);
}

int ct_listener_fd(const ct_listener_t *self)
{
    return self->fd;
}

static const char *explain_protocol_error(ct_listener_t *self, uint32_t detail, int64_t now_ns)
{
    if (detail == ZMQ_PROTOCOL_ERROR_ZMTP_MECHANISM_MISMATCH)
        return self->authenticator ? "security mismatch: it has no key, and we use CURVE"
                                   : "security mismatch: it uses CURVE, and we do not";
    if (detail != ZMQ_PROTOCOL_ERROR_ZMTP_CRYPTOGRAPHIC)
        return "its handshake is malformed";
    self->hang_up_due_ns = 0;
    bool lasting = ct_streak_extend(&self->wrong_keys, now_ns, WRONG_KEY_PAUSE_NS);
    return lasting ? "key mismatch: it has the wrong public key for us" : "";
}

/* A plain client can see the mismatch first, and hang up before we do. But so does one with a key
 * that was after another node and finds its new address, or that redials just as it gets through.
 * That one calls straight back, so the report waits. False if this hang-up needs none. */
static bool defer_hang_up(ct_listener_t *self, int64_t now_ns)
{
    if (self->hang_up_due_ns || ct_streak_is_running(&self->wrong_keys, now_ns))
        return false;
    self->hang_up_due_ns = now_ns + CALL_BACK_NS;
    return true;
}

const char *ct_listener_next_refusal(ct_listener_t *self, int64_t now_ns)
{
    uint32_t detail;
    for (int event; (event = ct_monitor_next(self->monitor, &detail));) {
        if (event == ZMQ_EVENT_HANDSHAKE_FAILED_AUTH)
            return "key mismatch: its key is unknown";
        if (event == ZMQ_EVENT_HANDSHAKE_FAILED_PROTOCOL)
            return explain_protocol_error(self, detail, now_ns);
        if (event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED)
            self->hang_up_due_ns = 0;
        if (event == ZMQ_EVENT_HANDSHAKE_FAILED_NO_DETAIL && self->authenticator &&
            !defer_hang_up(self, now_ns))
            return "";
    }
    if (!self->hang_up_due_ns || now_ns < self->hang_up_due_ns)
        return NULL;
    self->hang_up_due_ns = 0;
    return "it hung up in the handshake, as a client does if it has no key";
}
