#include "keys.h"

#include <arpa/inet.h>
#include <czmq.h>

#define REMEDY                                                                                     \
    "`cotrack deploy` writes the keys. On a network that you trust, set network.security to none"

ct_status_t ct_key_pair_generate(ct_key_pair_t *out, ct_error_t *error)
{
    if (zmq_curve_keypair(out->public_key, out->secret_key) != 0)
        return CT_FAIL(error, CT_ERR_IO, "this libzmq was built without CURVE");
    return CT_OK;
}

/* zcert_load would take a public certificate too, with a secret key of zeros. */
static bool parse(const char *text, ct_key_pair_t *out)
{
    zconfig_t *root = zconfig_str_load(text);
    const char *secret = root ? zconfig_get(root, "/curve/secret-key", "") : "";
    bool valid = strlen(secret) == CT_KEY_LENGTH && zmq_curve_public(out->public_key, secret) == 0;
    if (valid)
        memcpy(out->secret_key, secret, sizeof out->secret_key);
    zconfig_destroy(&root);
    return valid;
}

ct_status_t ct_key_pair_load(const char *path, ct_key_pair_t *out, ct_error_t *error)
{
    char text[4096] = "";
    FILE *file = fopen(path, "re");
    if (!file)
        return CT_FAIL(error, CT_ERR_INPUT, "cannot read the key %s: %s", path, strerror(errno));
    size_t size = fread(text, 1, sizeof text - 1, file);
    fclose(file);
    if (size == 0 || !strstr(text, "secret-key") || !parse(text, out))
        return CT_FAIL(error, CT_ERR_INPUT, "%s holds no valid CURVE secret key", path);
    return CT_OK;
}

bool ct_key_pair_print(const ct_key_pair_t *self, int file)
{
    return dprintf(file, CT_KEY_FILE_FORMAT, self->public_key, self->secret_key) > 0;
}

bool ct_host_is_loopback(const char *host)
{
    struct in_addr v4;
    struct in6_addr v6;
    if (inet_pton(AF_INET, host, &v4) == 1)
        return ntohl(v4.s_addr) >> 24 == IN_LOOPBACKNET;
    if (inet_pton(AF_INET6, host, &v6) == 1)
        return IN6_IS_ADDR_LOOPBACK(&v6);
    return strcasecmp(host, "localhost") == 0;
}

static bool is_exposed(ct_address_t address)
{
    return address.host && !ct_host_is_loopback(address.host);
}

bool ct_scenario_is_exposed(const ct_scenario_t *scenario)
{
    for (int i = 0; i < scenario->node_count; i++)
        if (is_exposed(scenario->nodes[i].address) || is_exposed(scenario->nodes[i].bind))
            return true;
    return false;
}

bool ct_scenario_uses_curve(const ct_scenario_t *scenario)
{
    return scenario->security == CT_SECURITY_AUTO ? ct_scenario_is_exposed(scenario)
                                                  : scenario->security == CT_SECURITY_CURVE;
}

ct_status_t ct_key_pair_require(const char *path, const char *owner, const char *expected,
                                ct_key_pair_t *out, ct_error_t *error)
{
    if (!expected)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "links off loopback, or under `security: curve`, need keys, and the "
                       "scenario has no public key for %s. " REMEDY,
                       owner);
    if (!path)
        return CT_FAIL(
            error, CT_ERR_INPUT,
            "this scenario's links use CURVE: give --key FILE, with the secret key of %s", owner);
    CT_TRY(ct_key_pair_load(path, out, error));
    if (strcmp(out->public_key, expected) != 0)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "key mismatch: %s is not the key that the scenario gives for %s", path,
                       owner);
    return CT_OK;
}
