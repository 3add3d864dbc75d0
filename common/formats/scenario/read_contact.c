/* Addresses, endpoints and public keys. ZeroMQ binds some port or other for `99999` and `80x`, and
 * aborts on a malformed key, so all of them are checked here. */
#include "sections.h"

#include <arpa/inet.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_HOST = 253, MAX_PORT = 65535, MAX_SOCKET_PATH = 107 };

#define DIGITS "0123456789"
#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

static bool is_host(const char *host, bool bracketed)
{
    unsigned char bytes[sizeof(struct in6_addr)];
    if (bracketed)
        return inet_pton(AF_INET6, host, bytes) == 1;
    if (!host[strspn(host, DIGITS ".")] && strchr(host, '.'))
        return inet_pton(AF_INET, host, bytes) == 1;
    return *host && *host != '.' && *host != '-' && !host[strspn(host, LETTERS DIGITS "-_.")] &&
           !strstr(host, "..");
}

static bool is_wildcard(const char *host)
{
    return strcmp(host, "0.0.0.0") == 0 || strcmp(host, "::") == 0;
}

/* Reads HOST:PORT. For `binding`, the host may be a wildcard, and without a port `out` keeps its
 * own. */
static ct_status_t parse_address(ct_field_t field, const char *text, bool binding,
                                 ct_address_t *out)
{
    bool bracketed = *text == '[';
    size_t length = strcspn(text + bracketed, bracketed ? "]" : ":");
    const char *rest = text + bracketed + length;
    if (bracketed && *rest++ != ']')
        return CT_EXPECTED(field, "an IPv6 address in brackets, as in \"[::1]:7000\"");
    if (*rest ? *rest != ':' || strchr(rest + 1, ':') : !binding || !out->port)
        return CT_EXPECTED(field, "HOST:PORT, as in 127.0.0.1:7000 or \"[::1]:7000\"");
    if (*rest++) {
        long port = rest[strspn(rest, DIGITS)] ? 0 : strtol(rest, NULL, 10);
        if (port < 1 || port > MAX_PORT)
            return CT_REFUSE(field, "expected a port from 1 to %d, not `%.*s`", MAX_PORT,
                             CT_EXCERPT(rest));
        out->port = (int)port;
    }
    if (length > MAX_HOST)
        return CT_REFUSE(field, "the host is longer than the limit of %d characters", MAX_HOST);
    out->host =
        ct_arena_printf(&field.reader->scenario->arena, "%.*s", (int)length, text + bracketed);
    if (!out->host)
        return CT_FAIL_MEMORY(field.reader->error);
    if (strcmp(out->host, "*") == 0)
        out->host = "0.0.0.0";
    else if (!is_host(out->host, bracketed))
        return CT_REFUSE(field, "`%.*s` is neither a host name nor an IP address",
                         CT_EXCERPT(out->host));
    if (!binding && is_wildcard(out->host))
        return CT_REFUSE(field,
                         "nobody can dial `%s`: name the host here. A node's `bind` says "
                         "what it listens on",
                         out->host);
    return CT_OK;
}

static ct_status_t read_address(ct_field_t field, bool binding, ct_address_t *out)
{
    if (!field.value)
        return CT_OK;
    if (!ct_field_is(field, CT_VALUE_TEXT))
        return CT_EXPECTED(field, "HOST:PORT, as in 127.0.0.1:7000 or \"[::1]:7000\"");
    const char *text = field.value->text;
    return parse_address(field, text + (strncmp(text, "tcp://", 6) == 0 ? 6 : 0), binding, out);
}

ct_status_t ct_read_address(ct_field_t field, ct_address_t *out)
{
    return read_address(field, false, out);
}

ct_status_t ct_read_bind(ct_field_t field, ct_node_spec_t *node)
{
    if (field.value)
        node->bind.port = node->address.port;
    return read_address(field, true, &node->bind);
}

/* Z85 writes each 32-bit word as five digits in base 85. */
static bool is_key(const char *text)
{
    static const char alphabet[] = DIGITS LETTERS ".-:+=^!/*?&<>()[]{}@%$#";
    if (strlen(text) != CT_KEY_LENGTH || text[strspn(text, alphabet)])
        return false;
    for (const char *group = text; *group; group += 5) {
        uint64_t word = 0;
        for (int i = 0; i < 5; i++)
            word = 85 * word + (uint64_t)(strchr(alphabet, group[i]) - alphabet);
        if (word > UINT32_MAX)
            return false;
    }
    return true;
}

ct_status_t ct_read_public_key(ct_field_t field, const char **out)
{
    /* The text is not quoted back, in case it is a secret key with a slip in it. */
    if (field.value && !(ct_field_is(field, CT_VALUE_TEXT) && is_key(field.value->text)))
        return CT_REFUSE(field, "expected a CURVE public key: %d characters of Z85, in quotes",
                         CT_KEY_LENGTH);
    return ct_field_text(field, "a key", out);
}

ct_status_t ct_read_endpoint(ct_field_t field, const char **out)
{
    static const char what[] = "tcp://HOST:PORT or ipc://PATH";
    if (!field.value)
        return CT_OK;
    CT_TRY(ct_field_text(field, what, out));
    if (strncmp(*out, "tcp://", 6) == 0)
        return parse_address(field, *out + 6, false, &(ct_address_t){0});
    if (strncmp(*out, "ipc://", 6) != 0 || !(*out)[6])
        return CT_EXPECTED(field, what);
    if (strlen(*out + 6) > MAX_SOCKET_PATH)
        return CT_REFUSE(field, "the path is longer than the limit of %d bytes", MAX_SOCKET_PATH);
    return CT_OK;
}

static int compare_addresses(const void *a, const void *b)
{
    ct_address_t left = (*(const ct_node_spec_t *const *)a)->address;
    ct_address_t right = (*(const ct_node_spec_t *const *)b)->address;
    return left.port != right.port ? left.port - right.port : strcasecmp(left.host, right.host);
}

ct_status_t ct_check_addresses_differ(ct_field_t agents)
{
    ct_reader_t *reader = agents.reader;
    int count = 0, node_count = reader->scenario->node_count;
    const ct_node_spec_t **sorted =
        CT_ARENA_NEW(&reader->scratch, const ct_node_spec_t *, node_count);
    if (!sorted)
        return CT_FAIL_MEMORY(reader->error);
    for (int i = 0; i < node_count; i++)
        if (reader->nodes[i].address.host)
            sorted[count++] = &reader->nodes[i];
    qsort(sorted, count, sizeof(ct_node_spec_t *), compare_addresses);
    for (int i = 1; i < count; i++) {
        if (compare_addresses(&sorted[i - 1], &sorted[i]) != 0)
            continue;
        const ct_node_spec_t *a = sorted[i - 1], *b = sorted[i];
        ct_field_t agent = ct_field_pair(&agents, (int)((a > b ? a : b) - reader->nodes) - 1);
        ct_field_t address = ct_field_at(&agent, "address");
        return CT_REFUSE(address, "port %d on %s is already in use as the address of `%s`",
                         a->address.port, a->address.host, (a > b ? b : a)->name);
    }
    return CT_OK;
}
