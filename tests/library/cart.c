#include "cart.h"

#include "expect.h"
#include "random.h"
#include "scratch.h"

#include <stdio.h>

cotrack_error_t error;

static double normal(const cart_t *cart, int which)
{
    return ct_random_normal(ct_random_derive(ct_random_derive(cart->seed, cart->tick), which));
}

static void read_sensors(const cart_t *cart, double *reading)
{
    for (int i = 0; i < cart->measured; i++)
        reading[i] = cart->x[i] + cart->noise * normal(cart, i);
}

static void drive(cart_t *cart, double u)
{
    memmove(cart->pending + 1, cart->pending, sizeof(double) * LONGEST_DELAY);
    cart->pending[0] = cart->reversed ? -u : u;
    cart->x[0] += 0.1 * cart->x[1];
    cart->x[1] = 0.9 * cart->x[1] + 0.5 * (cart->pending[cart->delay] + cart->load);
    cart->tick++;
}

cotrack_task_t cart_task(const cart_t *cart)
{
    static const double C[] = {1, 0};
    return (cotrack_task_t){cart->measured, 1, 1, 2, .C = C};
}

double cart_follow(cotrack_controller_t *controller, cart_t *cart, int ticks)
{
    const double w = 0.05, E[] = {cos(w), sin(w), -sin(w), cos(w)}, F[] = {-1, 0};
    double sum = 0;
    for (int t = 0; t < ticks; t++) {
        double reading[2], u, v[] = {sin(w * (double)cart->tick), cos(w * (double)cart->tick)};
        read_sensors(cart, reading);
        cotrack_estimate_t leader = {cart->tick, cart->tick, E, F, v, true};
        if (cotrack_controller_step(controller, reading, &leader, &u, &error) != COTRACK_OK)
            return INFINITY;
        sum = hypot(sum, cart->x[0] - v[0]);
        drive(cart, u);
    }
    return sum / sqrt(ticks);
}

const char *cart_log(cotrack_learner_t *learner, cart_t cart, int samples)
{
    enum { LINE = 80 };
    char *log = CT_ARENA_NEW(scratch_arena(), char, (samples + 2) * LINE);
    int length = snprintf(log, LINE, "%s", cart.measured == 1 ? "x1,unused,u1\n" : "x1,x2,u1\n");
    double x[2], next[2] = {0};
    read_sensors(&cart, next);
    for (int t = 0; t <= samples; t++) {
        double u = normal(&cart, 2);
        memcpy(x, next, sizeof x);
        length += snprintf(log + length, LINE, "%.17g,%.17g,%.17g\n", x[0], x[1], u);
        drive(&cart, u);
        read_sensors(&cart, next);
        if (t < samples)
            OK(cotrack_learner_add(learner, x, &u, next, &error));
    }
    return log;
}
