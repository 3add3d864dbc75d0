/* piped_controller: libcotrack's controller, for a plant that another program simulates.
 * Everything is in native doubles. Standard input has the `settings_t`, then C, E and F by rows,
 * then x and v for each tick. Each tick is answered with u and the microseconds that its step took.
 * A controller that has failed goes on answering, so that its failure is scored. */
#include "clock.h"
#include "duration.h"
#include "team.h"

#include <cotrack/cotrack.h>

#include <stdio.h>
#include <stdlib.h>

typedef struct {
    double n, m, p, q;
    double seed, amplitude, samples, history, memory; /* 0 is the library's default. */
} settings_t;

static double *zeros(size_t count)
{
    double *values = calloc(count, sizeof *values);
    ct_require(values != NULL, "allocating");
    return values;
}

static bool receive(double *values, size_t count)
{
    return fread(values, sizeof *values, count, stdin) == count;
}

static cotrack_controller_t *new_controller(const settings_t *s, const double *C)
{
    cotrack_task_t task = {(int)s->n, (int)s->m, (int)s->p, (int)s->q, .C = C};
    cotrack_controller_options_t options = {
        .exploration = s->amplitude, .seed = (uint64_t)s->seed, .samples = (int64_t)s->samples};
    cotrack_rig_t rig = {.history = (int)s->history, .disturbance_memory = (int64_t)s->memory};
    cotrack_controller_t *controller;
    cotrack_error_t error;
    ct_require(cotrack_controller_new_for_rig(&task, &options, &rig, &controller, &error) ==
                   COTRACK_OK,
               error.text);
    return controller;
}

int main(void)
{
    settings_t s;
    ct_require(fread(&s, sizeof s, 1, stdin) == 1, "reading the settings");
    size_t n = (size_t)s.n, m = (size_t)s.m, p = (size_t)s.p, q = (size_t)s.q;
    size_t entries = p * n + q * q + p * q;
    double *C = zeros(entries), *E = C + p * n, *F = E + q * q;
    double *x = zeros(n + q), *v = x + n, *answer = zeros(m + 1);
    ct_require(receive(C, entries), "reading the matrices");
    cotrack_controller_t *controller = new_controller(&s, C);

    for (int64_t t = 0; receive(x, n + q); t++) {
        cotrack_estimate_t leader = {t, t, E, F, v, .settled = true};
        int64_t began_ns = ct_clock_ns();
        (void)cotrack_controller_step(controller, x, &leader, answer, NULL);
        answer[m] = (double)(ct_clock_ns() - began_ns) / CT_US;
        ct_require(fwrite(answer, sizeof *answer, m + 1, stdout) == m + 1 && fflush(stdout) == 0,
                   "answering");
    }
    cotrack_controller_destroy(&controller);
    free(answer);
    free(x);
    free(C);
    return 0;
}
