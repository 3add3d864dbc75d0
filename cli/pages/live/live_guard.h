/* Whose requests the live page's server takes. A browser sends requests to it for any site that it
 * has open, so being on loopback is not enough. */
#ifndef CT_LIVE_GUARD_H
#define CT_LIVE_GUARD_H

#include "status.h"

#include <stdbool.h>

enum { CT_LIVE_TOKEN_LENGTH = 32 };

typedef struct {
    bool on_loopback;
    char token[CT_LIVE_TOKEN_LENGTH + 1]; /* What a command must carry; "" if nothing. */
} ct_live_guard_t;

/* A request's headers; NULL for those that it lacks. */
typedef struct {
    const char *host, *origin, *content_type, *authorization;
} ct_live_headers_t;

/* Makes a random token. */
ct_status_t ct_live_guard_lock(ct_live_guard_t *self, ct_error_t *error);

/* These return why the request is refused, or NULL. */
const char *ct_live_guard_read(const ct_live_guard_t *self, const ct_live_headers_t *headers);
const char *ct_live_guard_command(const ct_live_guard_t *self, const ct_live_headers_t *headers);

#endif
