/* Learns to control an unstable plant with libcotrack, and follows a sinusoid.
 *
 *     cc track.c $(pkg-config --cflags --libs cotrack) -o track
 */
#include <cotrack/cotrack.h>

#include <stdio.h>

/* Stands in for your hardware. The library never sees these numbers. */
static void drive(double x[2], double u)
{
    double position = x[0], speed = x[1];
    x[0] = 1.2 * position + speed + u;
    x[1] = 0.3 * position + 0.5 * speed;
}

static void turn(double v[2], const double E[4])
{
    double first = v[0], second = v[1];
    v[0] = E[0] * first + E[1] * second;
    v[1] = E[2] * first + E[3] * second;
}

int main(void)
{
    const double C[] = {1, 0}, E[] = {0.96, 0.28, -0.28, 0.96}, F[] = {-1, 0};
    cotrack_task_t task = {.states = 2, .inputs = 1, .outputs = 1, .leader_states = 2, .C = C};
    cotrack_controller_t *controller;
    cotrack_error_t error;
    cotrack_status_t status = cotrack_controller_new(&task, NULL, &controller, &error);

    double x[] = {1, 1}, v[] = {1, 0}, u = 0;
    for (int t = 0; t < 200 && status == COTRACK_OK; t++) {
        /* This program knows the leader. One that hears of it from others uses an observer. */
        cotrack_estimate_t leader = {t, t, E, F, v, true};
        status = cotrack_controller_step(controller, x, &leader, &u, &error);
        drive(x, u);
        turn(v, E);
    }

    if (status != COTRACK_OK) {
        fprintf(stderr, "%s\n", error.text);
    } else if (cotrack_controller_phase(controller) == COTRACK_TRACKING) {
        const cotrack_gains_t *gains = cotrack_controller_gains(controller);
        printf("K = [%.6f %.6f]\n", gains->K[0], gains->K[1]);
        printf("y = %.6f, reference = %.6f\n", x[0], v[0]);
    }
    cotrack_controller_destroy(&controller);
    return status != COTRACK_OK;
}
