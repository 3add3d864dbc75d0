/* time_learner factored|regression N M SAMPLES REPEATS: learns K again and again, for Q = R = I,
 * from the run on standard input: rows of x and u as native doubles, one more than SAMPLES. Each
 * time counts making the learner, adding the samples, learning and freeing it.
 * Prints each time in microseconds on one line, and K by rows on the next; or exits with 3 if the
 * samples give no gain. */
#include "clock.h"
#include "duration.h"
#include "learner.h"
#include "team.h"

#include <stdio.h>
#include <string.h>

enum { EXIT_NO_GAIN = 3 };

/* `run` has a column for each tick. */
static ct_status_t learn(ct_mat_t K, const ct_task_t *task, const ct_learning_options_t *options,
                         ct_mat_t run, ct_error_t *error)
{
    ct_learner_t *learner;
    CT_TRY(ct_learner_new(task, options, &learner, error));
    for (int t = 0; t + 1 < run.cols; t++) {
        const double *x = &run.data[(size_t)t * run.ld];
        ct_learner_add(learner,
                       &(ct_sample_t){x, .u = x + task->n, .next = x + run.ld, .follows = t > 0});
    }
    ct_status_t status = ct_learner_learn(learner, error);
    if (status == CT_OK)
        ct_mat_copy(K, ct_learner_gains(learner)->K);
    ct_learner_destroy(&learner);
    return status;
}

int main(int argc, char **argv)
{
    ct_require(argc == 6, "usage: time_learner factored|regression N M SAMPLES REPEATS");
    ct_learning_options_t options = ct_learning_defaults();
    if (strcmp(argv[1], "regression") == 0)
        options.evaluation = CT_EVALUATION_REGRESSION;
    int n = ct_positive_argument(argv[2]), m = ct_positive_argument(argv[3]);
    int samples = ct_positive_argument(argv[4]), repeats = ct_positive_argument(argv[5]);

    ct_arena_t arena = {0};
    ct_task_t task = {n, m, .Q = ct_mat_new(&arena, n, n), .R = ct_mat_new(&arena, m, m)};
    ct_mat_t K = ct_mat_new(&arena, m, n), run = ct_mat_new(&arena, n + m, samples + 1);
    size_t size = (size_t)run.rows * run.cols;
    ct_require(!arena.failed && fread(run.data, sizeof(double), size, stdin) == size, "reading");
    ct_mat_identity(task.Q);
    ct_mat_identity(task.R);

    ct_error_t error;
    ct_status_t status = CT_OK;
    for (int i = 0; i < repeats && status == CT_OK; i++) {
        int64_t began_ns = ct_clock_ns();
        status = learn(K, &task, &options, run, &error);
        printf("%f ", (double)(ct_clock_ns() - began_ns) / CT_US);
    }
    for (int i = 0; i < m * n; i++)
        printf("%c%.17g", i ? ' ' : '\n', K.data[i / n + (size_t)(i % n) * K.ld]);
    putchar('\n');
    ct_arena_release(&arena);
    ct_require(status == CT_OK || status == CT_ERR_NUMERIC, error.text);
    return status == CT_OK ? 0 : EXIT_NO_GAIN;
}
