/* Keeps its gains in a file. The first run explores and learns; a later one tracks at once.
 *
 *     cc resume.c $(pkg-config --cflags --libs cotrack) -o resume && ./resume gains.bin
 */
#include <cotrack/cotrack.h>

#include <stdio.h>

static unsigned char bytes[4096]; /* cotrack_controller_save(controller, NULL, 0) gives the size. */

/* Without good gains in the file, the controller simply learns. */
static void load(cotrack_controller_t *controller, const char *path)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        return;
    size_t size = fread(bytes, 1, sizeof bytes, file);
    fclose(file);
    cotrack_error_t error;
    if (cotrack_controller_resume(controller, bytes, size, &error) != COTRACK_OK)
        fprintf(stderr, "%s: %s\n", path, error.text);
}

static bool save(const cotrack_controller_t *controller, const char *path)
{
    size_t size = cotrack_controller_save(controller, bytes, sizeof bytes);
    FILE *file = size > 0 && size <= sizeof bytes ? fopen(path, "wb") : NULL;
    if (!file)
        return false;
    bool written = fwrite(bytes, 1, size, file) == size;
    return fclose(file) == 0 && written;
}

int main(int argc, char **argv)
{
    const char *path = argc > 1 ? argv[1] : "gains.bin";
    const double C = 1, E = 1, F = -1, v = 3; /* Hold y at 3. */
    cotrack_task_t task = {.states = 1, .inputs = 1, .outputs = 1, .leader_states = 1, .C = &C};
    cotrack_setting_t method[] = {{.key = "algorithm", .word = "q-learning"},
                                  {.key = "samples", .number = 10},
                                  {.key = NULL}};
    cotrack_controller_t *controller;
    cotrack_error_t error;
    cotrack_status_t status =
        cotrack_controller_new_with_method(&task, NULL, NULL, method, &controller, &error);
    if (status == COTRACK_OK)
        load(controller, path);

    double x = 0, u = 0;
    int explored = 0;
    for (int t = 0; t < 100 && status == COTRACK_OK; t++) {
        cotrack_estimate_t leader = {t, t, &E, &F, &v, true};
        status = cotrack_controller_step(controller, &x, &leader, &u, &error);
        explored += cotrack_controller_phase(controller) != COTRACK_TRACKING;
        x = 2 * x + u; /* Stands in for your hardware. */
    }

    bool saved = status == COTRACK_OK && save(controller, path);
    if (saved)
        printf("explored for %d ticks; spectral radius %.6f; y = %.6f\n", explored,
               cotrack_controller_gains(controller)->diagnostics->rho, x);
    else
        fprintf(stderr, "%s\n", status != COTRACK_OK ? error.text : "the gains were not saved");
    cotrack_controller_destroy(&controller);
    return !saved;
}
