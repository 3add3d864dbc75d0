#include "live_server.h"

#include "clock.h"
#include "json_values.h"
#include "keys.h"
#include "live_command.h"
#include "live_guard.h"
#include "live_samples.h"
#include "log.h"
#include "page.h"

#include <errno.h>
#include <microhttpd.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_CONNECTIONS = 64, IDLE_SECONDS = 10, TELLER_POLL_MS = 5 };

struct ct_live_server {
    struct MHD_Daemon *daemon;
    const ct_board_t *board;
    char *page;
    ct_live_guard_t guard;
    ct_teller_t *teller;            /* NULL without controls. */
    ct_live_command_t *pending;     /* The one that the teller has, or NULL... */
    struct MHD_Connection *waiting; /* ...and who sent it. */
};

typedef struct {
    char host[NI_MAXHOST], port[NI_MAXSERV];
} bound_t;

static bound_t bound_to(int listener)
{
    bound_t bound = {"", ""};
    struct sockaddr_storage address;
    socklen_t size = sizeof address;
    if (getsockname(listener, (struct sockaddr *)&address, &size) == 0)
        getnameinfo((struct sockaddr *)&address, size, bound.host, sizeof bound.host, bound.port,
                    sizeof bound.port, NI_NUMERICHOST | NI_NUMERICSERV);
    return bound;
}

/* A listening socket, or -1 with errno set. */
static int listen_at(const struct addrinfo *at)
{
    int listener = socket(at->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener < 0 ||
        (setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
         bind(listener, at->ai_addr, at->ai_addrlen) == 0 && listen(listener, SOMAXCONN) == 0))
        return listener;
    int cause = errno;
    close(listener);
    errno = cause;
    return -1;
}

ct_status_t ct_live_listen(const char *address, int port, int *listener, ct_error_t *error)
{
    char service[16];
    snprintf(service, sizeof service, "%d", port);
    struct addrinfo *found, hints = {.ai_flags = AI_NUMERICHOST, .ai_socktype = SOCK_STREAM};
    if (getaddrinfo(strcmp(address, "localhost") ? address : "127.0.0.1", service, &hints, &found))
        return CT_FAIL(error, CT_ERR_INPUT,
                       "--listen takes an address of this machine, such as 127.0.0.1, or 0.0.0.0 "
                       "for all of them; not '%s'",
                       address);
    *listener = listen_at(found);
    int cause = errno;
    freeaddrinfo(found);
    if (*listener < 0)
        return CT_FAIL(error, CT_ERR_INPUT, "cannot serve the live page on %s, port %d: %s%s",
                       address, port, strerror(cause),
                       cause == EADDRINUSE ? ". Choose another with --port; 0 takes a free one"
                                           : "");
    return CT_OK;
}

static void announce(const bound_t *bound, const char *token)
{
    ct_log(strchr(bound->host, ':') ? "the live page is at http://[%s]:%s/%s%s"
                                    : "the live page is at http://%s:%s/%s%s",
           bound->host, bound->port, *token ? "#token=" : "", token);
    if (!ct_host_is_loopback(bound->host))
        ct_log(*token ? "anyone who can reach that port can read it; its controls need that token"
                      : "it has no password: anyone who can reach that port can read it");
}

void ct_live_announce(int listener)
{
    bound_t bound = bound_to(listener);
    announce(&bound, "");
}

ct_status_t ct_live_check_control(const ct_scenario_t *scenario, ct_error_t *error)
{
    if (scenario->mode == CT_MODE_REALTIME)
        return CT_OK;
    return CT_FAIL(
        error, CT_ERR_INPUT,
        "--control needs a realtime fleet, and this scenario's network.mode is lockstep");
}

static enum MHD_Result reply(const ct_live_server_t *self, struct MHD_Connection *connection,
                             unsigned status, const char *type, const char *body)
{
    struct MHD_Response *response =
        MHD_create_response_from_buffer(strlen(body), (void *)body, MHD_RESPMEM_MUST_COPY);
    if (!response)
        return MHD_NO;
    MHD_add_response_header(response, MHD_HTTP_HEADER_CONTENT_TYPE, type);
    MHD_add_response_header(response, MHD_HTTP_HEADER_CACHE_CONTROL, "no-store");
    MHD_add_response_header(response, MHD_HTTP_HEADER_ALLOW, "GET, HEAD");
    MHD_add_response_header(response, "X-Content-Type-Options", "nosniff");
    if (self->teller) { /* Another site could show it in a frame, and lure a click. */
        MHD_add_response_header(response, "Content-Security-Policy", "frame-ancestors 'none'");
        MHD_add_response_header(response, "X-Frame-Options", "DENY");
    }
    enum MHD_Result result = MHD_queue_response(connection, status, response);
    MHD_destroy_response(response);
    return result;
}

/* Takes `json`. */
static enum MHD_Result reply_with_json(const ct_live_server_t *self,
                                       struct MHD_Connection *connection, unsigned status,
                                       json_t *json)
{
    char *text = json_dumps(json, CT_PAGE_JSON);
    enum MHD_Result result =
        text ? reply(self, connection, status, "application/json", text) : MHD_NO;
    free(text);
    json_decref(json);
    return result;
}

static enum MHD_Result reply_with_state(const ct_live_server_t *self,
                                        struct MHD_Connection *connection)
{
    const char *wanted = MHD_lookup_connection_value(connection, MHD_GET_ARGUMENT_KIND, "plot");
    json_t *state = ct_board_state(self->board, wanted ? wanted : "");
    if (wanted && MHD_lookup_connection_value(connection, MHD_GET_ARGUMENT_KIND, "outline"))
        json_object_set_new(state, "outline", ct_board_outline(self->board, wanted));
    return reply_with_json(self, connection, MHD_HTTP_OK, state);
}

static enum MHD_Result reply_to_command(const ct_live_server_t *self,
                                        struct MHD_Connection *connection, unsigned status,
                                        const char *text)
{
    return reply_with_json(
        self, connection, status,
        json_pack("{so}", status == MHD_HTTP_OK ? "done" : "error", ct_json_text(text)));
}

/* Called when the command has arrived, and again once it is settled. Meanwhile the page is served
 * as usual. */
static enum MHD_Result take_command(ct_live_server_t *self, struct MHD_Connection *connection,
                                    ct_live_command_t *command)
{
    static const unsigned statuses[] = {[CT_TELL_ACCEPTED] = MHD_HTTP_OK,
                                        [CT_TELL_REFUSED] = MHD_HTTP_BAD_REQUEST,
                                        [CT_TELL_FAILED] = MHD_HTTP_GATEWAY_TIMEOUT};
    if (command->outcome.state == CT_TELL_IDLE)
        ct_live_command_begin(command, self->teller, ct_clock_ns());
    if (command->outcome.state != CT_TELL_PENDING)
        return reply_to_command(self, connection, statuses[command->outcome.state],
                                command->outcome.says.text);
    self->pending = command;
    self->waiting = connection;
    MHD_suspend_connection(connection);
    return MHD_YES;
}

static void settle(ct_live_server_t *self, ct_tell_outcome_t outcome)
{
    self->pending->outcome = outcome;
    self->pending = NULL;
    MHD_resume_connection(self->waiting);
}

static ct_live_headers_t headers_of(struct MHD_Connection *connection)
{
    return (ct_live_headers_t){
        .host = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Host"),
        .origin = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Origin"),
        .content_type = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Content-Type"),
        .authorization = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, "Authorization"),
    };
}

static enum MHD_Result answer_post(ct_live_server_t *self, struct MHD_Connection *connection,
                                   const char *upload, size_t *upload_size, void **request)
{
    ct_live_command_t *command = *request;
    if (!command)
        return (*request = calloc(1, sizeof *command)) ? MHD_YES : MHD_NO;
    if (*upload_size > 0) {
        ct_live_command_append(command, upload, *upload_size);
        *upload_size = 0;
        return MHD_YES;
    }
    ct_live_headers_t headers = headers_of(connection);
    const char *refusal = ct_live_guard_command(&self->guard, &headers);
    return refusal ? reply_to_command(self, connection, MHD_HTTP_FORBIDDEN, refusal)
                   : take_command(self, connection, command);
}

static enum MHD_Result answer_get(ct_live_server_t *self, struct MHD_Connection *connection,
                                  const char *url, size_t *upload_size, void **request)
{
    /* A reply before the request's end would close the connection. */
    if (!*request || *upload_size > 0) {
        *request = self;
        *upload_size = 0;
        return MHD_YES;
    }
    ct_live_headers_t headers = headers_of(connection);
    const char *refusal = ct_live_guard_read(&self->guard, &headers);
    if (refusal)
        return reply(self, connection, MHD_HTTP_FORBIDDEN, "text/plain", refusal);
    if (strcmp(url, "/") == 0)
        return reply(self, connection, MHD_HTTP_OK, "text/html; charset=utf-8", self->page);
    if (strcmp(url, "/state") == 0)
        return reply_with_state(self, connection);
    return reply(self, connection, MHD_HTTP_NOT_FOUND, "text/plain", "The live page is at /.\n");
}

/* `*request` is a POST's command, and for any other request the server itself. */
static enum MHD_Result answer(void *context, struct MHD_Connection *connection, const char *url,
                              const char *method, const char *version, const char *upload,
                              size_t *upload_size, void **request)
{
    (void)version;
    ct_live_server_t *self = context;
    if (strcmp(method, MHD_HTTP_METHOD_GET) == 0 || strcmp(method, MHD_HTTP_METHOD_HEAD) == 0)
        return answer_get(self, connection, url, upload_size, request);
    if (self->teller && strcmp(method, MHD_HTTP_METHOD_POST) == 0 && strcmp(url, "/command") == 0)
        return answer_post(self, connection, upload, upload_size, request);
    return reply(self, connection, MHD_HTTP_METHOD_NOT_ALLOWED, "text/plain",
                 self->teller ? "Commands are posted to /command.\n" : "This page is read-only.\n");
}

static void forget(void *server, struct MHD_Connection *connection, void **request,
                   enum MHD_RequestTerminationCode cause)
{
    (void)connection, (void)cause;
    if (*request != server)
        free(*request);
}

static char *page_new(const ct_live_server_t *self, const ct_scenario_t *scenario)
{
    int links = 0;
    for (int i = 0; i < scenario->node_count; i++)
        links += scenario->nodes[i].hears_count;
    json_t *ticks = scenario->ticks == CT_FOREVER ? json_null() : json_integer(scenario->ticks);
    json_t *data =
        json_pack("{so si so sb sf si}", "graph", ct_page_graph(scenario), "links", links, "ticks",
                  ticks, "realtime", scenario->mode == CT_MODE_REALTIME, "period_ms",
                  (double)scenario->period_ns / 1e6, "kept", CT_LIVE_SAMPLES);
    if (self->teller)
        json_object_set_new(data, "control", json_pack("{sb}", "locked", *self->guard.token != 0));
    char *page = data ? ct_page_new(ct_live_html, ct_page_title(scenario), data) : NULL;
    json_decref(data);
    return page;
}

static ct_status_t start(ct_live_server_t *self, int *listener, const ct_scenario_t *scenario,
                         ct_error_t *error)
{
    bound_t bound = bound_to(*listener);
    self->guard.on_loopback = ct_host_is_loopback(bound.host);
    /* Whoever can reach a page on loopback can reach nodes without keys too. Any other page would
     * give more than its caller has. */
    if (self->teller && (!self->guard.on_loopback || ct_scenario_uses_curve(scenario)))
        CT_TRY(ct_live_guard_lock(&self->guard, error));
    if (!(self->page = page_new(self, scenario)))
        return CT_FAIL_MEMORY(error);
    /* With epoll, because the links to a fleet take descriptors past what select() can hold. */
    self->daemon =
        MHD_start_daemon(MHD_USE_EPOLL | MHD_ALLOW_SUSPEND_RESUME, 0, NULL, NULL, answer, self,
                         MHD_OPTION_LISTEN_SOCKET, *listener, MHD_OPTION_NOTIFY_COMPLETED, forget,
                         self, MHD_OPTION_CONNECTION_LIMIT, (unsigned)MAX_CONNECTIONS,
                         MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)IDLE_SECONDS, MHD_OPTION_END);
    *listener = -1;
    if (!self->daemon)
        return CT_FAIL(error, CT_ERR_IO, "cannot start the live page's server");
    if (self->teller)
        announce(&bound, self->guard.token);
    return CT_OK;
}

ct_status_t ct_live_server_new(int *listener, const ct_scenario_t *scenario,
                               const ct_board_t *board, ct_teller_t *teller, ct_live_server_t **out,
                               ct_error_t *error)
{
    ct_live_server_t *self = *out = calloc(1, sizeof *self);
    if (!self)
        return CT_FAIL_MEMORY(error);
    self->board = board;
    self->teller = teller;
    ct_status_t status = start(self, listener, scenario, error);
    if (status != CT_OK)
        ct_live_server_destroy(out);
    return status;
}

void ct_live_server_destroy(ct_live_server_t **self)
{
    if (!*self)
        return;
    if ((*self)->pending) /* The daemon cannot stop while a connection is suspended. */
        settle(*self, (ct_tell_outcome_t){.state = CT_TELL_FAILED,
                                          .says = {"cotrack stopped before the leader answered"}});
    if ((*self)->daemon)
        MHD_stop_daemon((*self)->daemon);
    free((*self)->page);
    free(*self);
    *self = NULL;
}

void ct_live_server_serve(ct_live_server_t *self, int wait_ms)
{
    MHD_run_wait(self->daemon,
                 self->pending && wait_ms > TELLER_POLL_MS ? TELLER_POLL_MS : wait_ms);
    if (!self->pending)
        return;
    ct_tell_outcome_t outcome = ct_teller_poll(self->teller, ct_clock_ns());
    if (outcome.state != CT_TELL_PENDING)
        settle(self, outcome);
}
