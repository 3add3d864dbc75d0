#include "live_guard.h"

#include "keys.h"

#include <errno.h>
#include <netdb.h>
#include <string.h>
#include <sys/random.h>

#define BEARER "Bearer "
#define JSON "application/json"

ct_status_t ct_live_guard_lock(ct_live_guard_t *self, ct_error_t *error)
{
    unsigned char bytes[CT_LIVE_TOKEN_LENGTH / 2];
    if (getrandom(bytes, sizeof bytes, 0) != sizeof bytes)
        return CT_FAIL(error, CT_ERR_IO, "cannot make the live page's token: %s", strerror(errno));
    for (size_t i = 0; i < sizeof bytes; i++)
        snprintf(self->token + 2 * i, 3, "%02x", bytes[i]);
    return CT_OK;
}

static bool names_loopback(const char *host)
{
    char name[NI_MAXHOST];
    bool bracketed = *host == '[';
    host += bracketed;
    snprintf(name, sizeof name, "%.*s", (int)strcspn(host, bracketed ? "]" : ":"), host);
    return ct_host_is_loopback(name);
}

/* A site can point its own name at 127.0.0.1, and so be of one origin with a page on loopback. Its
 * requests still carry that name. */
const char *ct_live_guard_read(const ct_live_guard_t *self, const ct_live_headers_t *headers)
{
    if (self->on_loopback && headers->host && !names_loopback(headers->host))
        return "Open this page as localhost, or give cotrack watch --listen.";
    return NULL;
}

/* The port counts: another server on this machine is another site. A browser names the origin of
 * every POST, if only as "null", so a request with none is a program's. */
static bool is_same_origin(const ct_live_headers_t *headers)
{
    if (!headers->origin)
        return true;
    const char *authority = strstr(headers->origin, "://");
    return authority && headers->host && strcasecmp(authority + 3, headers->host) == 0;
}

/* No form sends this type, and another site's script needs a consent that we never give. */
static bool is_json(const char *type)
{
    return type && strcspn(type, "; ") == strlen(JSON) &&
           strncasecmp(type, JSON, strlen(JSON)) == 0;
}

/* The time that this takes does not tell how much of a guess was right. */
static bool carries_token(const char *authorization, const char *token)
{
    if (!authorization || strlen(authorization) != strlen(BEARER) + CT_LIVE_TOKEN_LENGTH ||
        strncasecmp(authorization, BEARER, strlen(BEARER)) != 0)
        return false;
    int difference = 0;
    for (int i = 0; i < CT_LIVE_TOKEN_LENGTH; i++)
        difference |= authorization[strlen(BEARER) + i] ^ token[i];
    return difference == 0;
}

const char *ct_live_guard_command(const ct_live_guard_t *self, const ct_live_headers_t *headers)
{
    const char *refusal = ct_live_guard_read(self, headers);
    if (refusal)
        return refusal;
    if (!is_same_origin(headers))
        return "Commands are taken from the live page itself, not from another site.";
    if (!is_json(headers->content_type))
        return "A command's Content-Type must be " JSON ".";
    if (*self->token && !carries_token(headers->authorization, self->token))
        return "This needs the page's token, which is new at each start. Open the address that "
               "cotrack printed last, with its #token=.";
    return NULL;
}
