/* The live page over HTTP: GET / is the page, GET /state what it draws, and POST /command what its
 * controls send. Without controls, nothing that a client sends reaches a node. */
#ifndef CT_LIVE_SERVER_H
#define CT_LIVE_SERVER_H

#include "board.h"
#include "teller.h"

enum { CT_LIVE_PORT = 8080 };
/* clang-format off */
#define CT_OPTION_PORT {"port", "P", "the live page's port (default: 8080; 0 takes a free one)"}
#define CT_OPTION_CONTROL {"control", NULL, "let the live page cut links and set waypoints"}
/* clang-format on */

/* Opens a listening socket. `address` is numeric or "localhost"; port 0 takes a free one. */
ct_status_t ct_live_listen(const char *address, int port, int *listener, ct_error_t *error);
/* Says on standard error where a page without controls is. */
void ct_live_announce(int listener);

/* Fails unless a page of this scenario can have controls. */
ct_status_t ct_live_check_control(const ct_scenario_t *scenario, ct_error_t *error);

typedef struct ct_live_server ct_live_server_t;

/* Takes `*listener`, and borrows the rest. With a teller, the page has controls, and this says
 * where it is, since its address may then hold a token. */
ct_status_t ct_live_server_new(int *listener, const ct_scenario_t *scenario,
                               const ct_board_t *board, ct_teller_t *teller, ct_live_server_t **out,
                               ct_error_t *error);
void ct_live_server_destroy(ct_live_server_t **self);

/* Answers the requests that are there, after waiting for one for up to `wait_ms`. */
void ct_live_server_serve(ct_live_server_t *self, int wait_ms);

#endif
