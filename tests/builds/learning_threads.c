/* A user's program: it calls its own BLAS, then learns in several threads at once. Each thread has
 * its own plant, whose gain is checked against the Riccati recursion, computed here without BLAS.
 * The most threads that were in BLAS at once go to standard error.
 *     learning_threads THREADS ROUNDS */
#include <cblas.h>
#include <cotrack/cotrack.h>
#include <dlfcn.h>
#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { N = 24, MAX_THREADS = 256 }; /* With this many states, the products go to BLAS. */

typedef struct {
    pthread_t thread;
    unsigned short seed[3];
    double A[N][N], B[N], K[N];
    int rounds, wrong;
} job_t;

static pthread_barrier_t start;
static atomic_int holders, most_holders;
static _Thread_local int held, turns;

void *blas_memory_alloc(int position);
void blas_memory_free(void *buffer);

/* OpenBLAS's race for a buffer is seldom lost, so these also count the threads that hold one. */
void *blas_memory_alloc(int position)
{
    if (held++ == 0) {
        int now = ++holders, most = most_holders;
        while (now > most && !atomic_compare_exchange_weak(&most_holders, &most, now))
            continue;
        if (turns++ == 0) /* Gives the others time to come in, if they are let. */
            usleep(100000);
    }
    return ((void *(*)(int))dlsym(RTLD_NEXT, __func__))(position);
}

void blas_memory_free(void *buffer)
{
    ((void (*)(void *))dlsym(RTLD_NEXT, __func__))(buffer);
    holders -= --held == 0;
}

static double noise(job_t *job)
{
    return 2 * erand48(job->seed) - 1;
}

static double dot(const double *a, const double *b)
{
    double sum = 0;
    for (int i = 0; i < N; i++)
        sum += a[i] * b[i];
    return sum;
}

/* K = B'PA / (1 + B'PB), and P <- I + A'PA - A'PBK. */
static void solve_riccati(job_t *job)
{
    double P[N][N] = {{0}}, At[N][N], AtP[N][N], PB[N];
    for (int i = 0; i < N * N; i++)
        At[i / N][i % N] = job->A[i % N][i / N];
    for (int step = 0; step < 60; step++) {
        for (int i = 0; i < N; i++)
            PB[i] = dot(P[i], job->B);
        for (int i = 0; i < N; i++) {
            job->K[i] = dot(PB, At[i]) / (1 + dot(PB, job->B));
            for (int j = 0; j < N; j++)
                AtP[i][j] = dot(At[i], P[j]);
        }
        for (int i = 0; i < N; i++)
            for (int j = 0; j <= i; j++)
                P[i][j] = P[j][i] = (i == j) + dot(AtP[i], At[j]) - dot(At[i], PB) * job->K[j];
    }
}

static bool learns_the_gain(job_t *job)
{
    cotrack_learner_t *learner;
    if (cotrack_learner_new(&(cotrack_task_t){.states = N, .inputs = 1}, &learner, NULL))
        return false;
    for (int sample = 0; sample < 3 * N; sample++) {
        double x[N], next[N], u = noise(job);
        for (int i = 0; i < N; i++)
            x[i] = noise(job);
        for (int i = 0; i < N; i++)
            next[i] = dot(job->A[i], x) + job->B[i] * u;
        cotrack_learner_add(learner, x, &u, next, NULL);
    }
    bool right = cotrack_learner_solve(learner, NULL, NULL, NULL) == COTRACK_OK;
    for (int i = 0; right && i < N; i++)
        right = fabs(cotrack_learner_gains(learner)->K[i] - job->K[i]) <= 1e-9;
    cotrack_learner_destroy(&learner);
    return right;
}

static void *run(void *argument)
{
    job_t *job = argument;
    for (int i = 0; i < N; i++) {
        job->B[i] = noise(job);
        for (int j = 0; j < N; j++)
            job->A[i][j] = noise(job) / sqrt(N); /* A spectral radius near 0.6. */
    }
    solve_riccati(job);
    pthread_barrier_wait(&start);
    for (int round = 0; round < job->rounds; round++)
        job->wrong += !learns_the_gain(job);
    return NULL;
}

static int argument(const char *text)
{
    return (int)strtol(text, NULL, 10);
}

int main(int argc, char **argv)
{
    static job_t jobs[MAX_THREADS];
    if (argc != 3 || argument(argv[1]) > MAX_THREADS)
        return 2;
    float y = 0;
    cblas_sgemv(CblasColMajor, CblasNoTrans, 1, 1, 1, &(float){2}, 1, &(float){3}, 1, 0, &y, 1);

    int threads = argument(argv[1]), wrong = 0;
    pthread_barrier_init(&start, NULL, (unsigned)threads);
    for (int i = 0; i < threads; i++) {
        jobs[i].seed[2] = (unsigned short)(i + 1);
        jobs[i].rounds = argument(argv[2]);
        if (pthread_create(&jobs[i].thread, NULL, run, &jobs[i]) != 0)
            return 2;
    }
    for (int i = 0; i < threads; i++) {
        pthread_join(jobs[i].thread, NULL);
        wrong += jobs[i].wrong;
    }
    printf("2 * 3 = %g, and %d gains are wrong\n", y, wrong);
    fprintf(stderr, "%d\n", most_holders);
    return 0;
}
