/* The operator's key. It signs each order with Ed25519, so that nodes can pass orders on but cannot
 * make them. The scenario's network.operator_key is the verifying key, and the CURVE pair that the
 * operator connects with is converted from the same pair. */
#ifndef CT_OPERATOR_KEY_H
#define CT_OPERATOR_KEY_H

#include "keys.h"
#include "order.h"

/* What its file is called, before ".key". No node's name has a dot. */
#define CT_OPERATOR_NAME "tell.operator"

typedef struct {
    char public_key[CT_KEY_LENGTH + 1]; /* Z85, as the scenario gives it. */
    uint8_t signing_key[64];
    ct_key_pair_t link;
} ct_operator_key_t;

/* The seed is the secret half of an ordinary pair, so the key's file is an ordinary key file. */
ct_status_t ct_operator_key_derive(const ct_key_pair_t *seed, ct_operator_key_t *out,
                                   ct_error_t *error);
/* Loads the key that the scenario names. If `path` is NULL, the error says what to give. */
ct_status_t ct_operator_key_require(const char *path, const ct_scenario_t *scenario,
                                    ct_operator_key_t *out, ct_error_t *error);
/* The public CURVE key that the holder of `public_key` connects with. False if there is none. */
bool ct_operator_link_key(const char *public_key, char out[CT_KEY_LENGTH + 1]);

void ct_order_sign(ct_order_t *order, const ct_operator_key_t *key);
bool ct_order_is_signed_by(const ct_order_t *order, const char *public_key);

/* CT_ERR_INPUT, with the reason, for a fleet that nobody may tell anything. */
ct_status_t ct_scenario_takes_orders(const ct_scenario_t *scenario, ct_error_t *error);

#endif
