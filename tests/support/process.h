/* Real processes, started by a test. They run in the scratch folder, with their output kept
 * there, and are killed when the test's process ends, however it ends. */
#ifndef CT_TEST_PROCESS_H
#define CT_TEST_PROCESS_H

#include <criterion/criterion.h>
#include <stdbool.h>
#include <sys/types.h>

#define COTRACK (CT_BIN_DIR "/cotrack")
#define COTRACK_LEADER (CT_BIN_DIR "/cotrack-leader")
#define COTRACK_AGENT (CT_BIN_DIR "/cotrack-agent")
#define EXAMPLE(name) (CT_SOURCE_DIR "/examples/" name)

typedef struct {
    pid_t pid;
    bool ended;
    int status; /* Once ended: the exit status, or 128 + the signal that killed it. */
    const char *out_path, *err_path;
} process_t;

/* argv[0] is looked up in PATH. */
process_t *process_start(const char *const *argv);
bool process_has_ended(process_t *self);
/* Waits for the end, and returns the status. Fails the test after a minute and a half. */
int process_wait(process_t *self);
void process_signal(process_t *self, int signal_number);
/* What it has printed so far. */
const char *process_out(const process_t *self);
const char *process_err(const process_t *self);
/* Waits for the end, and fails the test, showing the errors, on any other status. */
process_t *process_expect(process_t *self, int status);

#define START(...) process_start((const char *const[]){__VA_ARGS__, NULL})
#define RUN(status, ...) process_expect(START(__VA_ARGS__), status)

/* A loopback port that stays reserved for this test, and that a node can bind. */
int free_port(void);

double seconds_now(void);
/* Pauses briefly between two looks at a condition; fails the test once `deadline` has passed. */
void wait_step(double deadline, const char *condition, int line);

#define WAIT_UNTIL(seconds, condition)                                                             \
    for (double deadline_ = seconds_now() + (seconds); !(condition);)                              \
    wait_step(deadline_, #condition, __LINE__)

#endif
