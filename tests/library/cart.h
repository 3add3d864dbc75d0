/* A cart at 10 Hz: position+ = position + 0.1 speed, speed+ = 0.9 speed + 0.5 (u + load). */
#ifndef CT_TEST_CART_H
#define CT_TEST_CART_H

#include <cotrack/cotrack.h>

enum { LONGEST_DELAY = 3 };

/* Its position is measured, and its speed too if `measured` is 2. */
typedef struct {
    int measured, delay;
    double noise, load;
    bool reversed; /* The input acts the other way. */
    uint64_t seed;
    int64_t tick;
    double x[2], pending[LONGEST_DELAY + 1];
} cart_t;

/* Of the last call that failed. */
extern cotrack_error_t error;
#define OK(call) cr_assert((call) == COTRACK_OK, "%s", error.text)

cotrack_task_t cart_task(const cart_t *cart);
/* Follows a sinusoid, and returns the RMS error. */
double cart_follow(cotrack_controller_t *controller, cart_t *cart, int ticks);
/* Drives the cart at random, and gives the samples to the learner. Returns them as a CSV log. */
const char *cart_log(cotrack_learner_t *learner, cart_t cart, int samples);

#endif
