#include "operator_key.h"

#include <sodium.h>
#include <string.h>
#include <zmq.h>

enum { KEY_SIZE = 32 };

ct_status_t ct_operator_key_derive(const ct_key_pair_t *seed, ct_operator_key_t *out,
                                   ct_error_t *error)
{
    uint8_t seed_bytes[KEY_SIZE], public_key[KEY_SIZE], link_secret[KEY_SIZE];
    bool made = sodium_init() >= 0 && zmq_z85_decode(seed_bytes, seed->secret_key) &&
                crypto_sign_seed_keypair(public_key, out->signing_key, seed_bytes) == 0 &&
                crypto_sign_ed25519_sk_to_curve25519(link_secret, out->signing_key) == 0 &&
                zmq_z85_encode(out->public_key, public_key, KEY_SIZE) &&
                zmq_z85_encode(out->link.secret_key, link_secret, KEY_SIZE) &&
                ct_operator_link_key(out->public_key, out->link.public_key);
    return made ? CT_OK : CT_FAIL(error, CT_ERR_IO, "libsodium cannot make the operator's key");
}

ct_status_t ct_operator_key_require(const char *path, const ct_scenario_t *scenario,
                                    ct_operator_key_t *out, ct_error_t *error)
{
    if (!path)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "this fleet's links use CURVE, so an order needs the operator's key. "
                       "`cotrack deploy` writes it to keys/" CT_OPERATOR_NAME ".key");
    ct_key_pair_t seed;
    CT_TRY(ct_key_pair_load(path, &seed, error));
    CT_TRY(ct_operator_key_derive(&seed, out, error));
    if (strcmp(out->public_key, scenario->operator_key) != 0)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "key mismatch: %s is not the operator's key, and no other can give orders",
                       path);
    return CT_OK;
}

bool ct_operator_link_key(const char *public_key, char out[CT_KEY_LENGTH + 1])
{
    uint8_t edwards[KEY_SIZE], montgomery[KEY_SIZE];
    return sodium_init() >= 0 && zmq_z85_decode(edwards, public_key) &&
           crypto_sign_ed25519_pk_to_curve25519(montgomery, edwards) == 0 &&
           zmq_z85_encode(out, montgomery, KEY_SIZE);
}

/* Saved states hold signatures, so these bytes can never change. */
static crypto_sign_state digest(const ct_order_t *order)
{
    char head[128];
    int size = snprintf(head, sizeof head, "cotrack order %llx %llx %d %lld %d\n",
                        (unsigned long long)order->run, (unsigned long long)order->id,
                        order->number, (long long)order->at, (int)order->kind);
    crypto_sign_state state;
    crypto_sign_init(&state);
    crypto_sign_update(&state, (const uint8_t *)head, (size_t)size);
    crypto_sign_update(&state, (const uint8_t *)order->text, strlen(order->text));
    return state;
}

void ct_order_sign(ct_order_t *order, const ct_operator_key_t *key)
{
    crypto_sign_state state = digest(order);
    crypto_sign_final_create(&state, order->signature, NULL, key->signing_key);
}

bool ct_order_is_signed_by(const ct_order_t *order, const char *public_key)
{
    uint8_t key[KEY_SIZE];
    if (sodium_init() < 0 || !zmq_z85_decode(key, public_key))
        return false;
    crypto_sign_state state = digest(order);
    return crypto_sign_final_verify(&state, order->signature, key) == 0;
}

ct_status_t ct_scenario_takes_orders(const ct_scenario_t *scenario, ct_error_t *error)
{
    bool curve = ct_scenario_uses_curve(scenario);
    if (scenario->mode == CT_MODE_LOCKSTEP)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "a lockstep fleet takes no orders, since its run is fixed by its scenario. "
                       "Put the change in the scenario, or set network.mode to realtime");
    if (!curve && ct_scenario_is_exposed(scenario))
        return CT_FAIL(error, CT_ERR_INPUT,
                       "off loopback, a fleet with `security: none` takes no orders, since anyone "
                       "could give them. Deploy it with keys");
    if (curve && !scenario->operator_key)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "the links use CURVE, and the scenario has no network.operator_key. "
                       "`cotrack deploy` makes one, which the nodes take up when they next start");
    return CT_OK;
}
