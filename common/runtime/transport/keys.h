/* CURVE keys, and when a scenario needs them. A key file is a czmq secret certificate. */
#ifndef CT_KEYS_H
#define CT_KEYS_H

#include "scenario.h"

/* A key file's text, given the public key and then the secret one. */
#define CT_KEY_FILE_FORMAT                                                                         \
    "# A secret CURVE certificate for cotrack. Only its owner may read it.\n"                      \
    "curve\n    public-key = \"%s\"\n    secret-key = \"%s\"\n"

typedef struct {
    char public_key[CT_KEY_LENGTH + 1], secret_key[CT_KEY_LENGTH + 1]; /* Z85 */
} ct_key_pair_t;

ct_status_t ct_key_pair_generate(ct_key_pair_t *out, ct_error_t *error);
ct_status_t ct_key_pair_load(const char *path, ct_key_pair_t *out, ct_error_t *error);
/* Writes the text of a key file. False if that fails. */
bool ct_key_pair_print(const ct_key_pair_t *self, int file);

bool ct_host_is_loopback(const char *host);
/* Whether any node has an address off loopback. */
bool ct_scenario_is_exposed(const ct_scenario_t *scenario);
/* True under `security: curve`; and by default, once any address is off loopback. */
bool ct_scenario_uses_curve(const ct_scenario_t *scenario);

/* Loads the pair of `owner`, whose public key the scenario gives as `expected`. Either `path` or
 * `expected` being NULL is an error that says what to do. */
ct_status_t ct_key_pair_require(const char *path, const char *owner, const char *expected,
                                ct_key_pair_t *out, ct_error_t *error);

#endif
