#include "plant_keeper.h"

#include "clock.h"
#include "log.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* The keeper sends the launcher an int, the errno of starting the command or 0; and another, the
 * wait status, if the command fails. */

#define GRACE_NS (500 * CT_MS) /* From SIGTERM to SIGKILL. */
enum { LAUNCHER = 3, NAP_MS = 20 };

static void send_int(int fd, int value)
{
    /* If the reader has gone, there is nobody left to tell. */
    send(fd, &value, sizeof value, MSG_NOSIGNAL);
}

/* False at the end of the stream. */
static bool receive_int(int fd, int *value)
{
    ssize_t size;
    do
        size = recv(fd, value, sizeof *value, MSG_WAITALL);
    while (size < 0 && errno == EINTR);
    return size == sizeof *value;
}

static bool export_number(const char *name, uint64_t value)
{
    char text[24];
    snprintf(text, sizeof text, "%" PRIu64, value);
    return setenv(name, text, 1) == 0;
}

/* Returns only on failure, with errno set. */
static void become_command(const ct_node_spec_t *node, uint64_t seed)
{
    const ct_plant_spec_t *plant = &node->agent->plant;
    signal(SIGPIPE, SIG_DFL);
    signal(SIGXFSZ, SIG_DFL);
    int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
    /* Standard output is for the run's results, so the plant prints with the errors. */
    if (setpgid(0, 0) == 0 && prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && nothing >= 0 &&
        dup2(nothing, STDIN_FILENO) >= 0 && dup2(STDERR_FILENO, STDOUT_FILENO) >= 0 &&
        setenv("COTRACK_ENDPOINT", plant->endpoint, 1) == 0 &&
        setenv("COTRACK_AGENT", node->name, 1) == 0 && export_number("COTRACK_SEED", seed) &&
        export_number("COTRACK_STATES", node->agent->task.n) &&
        export_number("COTRACK_INPUTS", node->agent->task.m) && chdir(plant->directory) == 0)
        execvp(plant->command[0], (char *const *)plant->command);
}

/* Starts the command as the leader of a process group. Returns an errno, or 0. */
static int spawn(const ct_node_spec_t *node, uint64_t seed, pid_t *pid)
{
    int ends[2], cause = 0;
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0 || (*pid = fork()) < 0)
        return errno;
    if (*pid == 0) {
        become_command(node, seed);
        send_int(ends[1], errno);
        _exit(EXIT_FAILURE);
    }
    close(ends[1]);
    receive_int(ends[0], &cause);
    close(ends[0]);
    return cause;
}

/* Reaps at most one member. The number of a group that has none may since have gone to another. */
static bool has_members(pid_t group)
{
    return waitpid(-group, NULL, WNOHANG) >= 0;
}

/* Asks the whole group to end, then makes it. */
static void end_group(pid_t group)
{
    if (has_members(group))
        kill(-group, SIGTERM);
    int64_t deadline_ns = ct_clock_ns() + GRACE_NS;
    while (has_members(group)) {
        if (ct_clock_ns() >= deadline_ns)
            kill(-group, SIGKILL);
        poll(NULL, 0, 2);
    }
}

static void keep(const ct_node_spec_t *node, uint64_t seed, pid_t launcher)
{
    setpgid(0, 0); /* Ctrl-C goes to the launcher, which stops the agents before their plants. */
    prctl(PR_SET_CHILD_SUBREAPER, 1); /* So that end_group can wait for grandchildren. */
    pid_t command = 0;
    int cause = spawn(node, seed, &command), status;
    send_int(LAUNCHER, cause);
    if (cause || command <= 0)
        return;

    struct pollfd dismissal = {.fd = LAUNCHER, .events = POLLIN};
    bool dismissed = false, ended = false;
    while (!dismissed && !ended) {
        dismissed = poll(&dismissal, 1, NAP_MS) > 0;
        ended = waitpid(command, &status, WNOHANG) == command;
    }
    if (ended && status != 0) {
        send_int(LAUNCHER, status);
        if (!dismissed && getppid() == launcher)
            kill(launcher, SIGTERM);
    } else if (!dismissed) {
        /* It may have served its last tick, or have left a server behind. If not, its agent fails.
         */
        ct_log("%s's plant command, %s, ended before the run did", node->name,
               node->agent->plant.command[0]);
        while (poll(&dismissal, 1, -1) <= 0)
            continue;
    }
    end_group(command);
}

static ct_status_t cannot_start(const ct_node_spec_t *node, int cause, ct_error_t *error)
{
    const ct_plant_spec_t *plant = &node->agent->plant;
    bool misnamed = cause == ENOENT || cause == EACCES || cause == ENOTDIR;
    return CT_FAIL(error, misnamed ? CT_ERR_INPUT : CT_ERR_IO,
                   "cannot start %s's plant command, %s, in %s: %s", node->name, plant->command[0],
                   plant->directory, strerror(cause));
}

ct_status_t ct_keeper_start(ct_keeper_t *self, const ct_node_spec_t *node, uint64_t seed,
                            ct_error_t *error)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return cannot_start(node, errno, error);
    pid_t launcher = getpid();
    *self = (ct_keeper_t){.node = node, .orders = ends[0], .pid = fork()};
    if (self->pid == 0) {
        /* Any other descriptor, held open here, would hide the launcher's death from its reader. */
        if (dup2(ends[1], LAUNCHER) >= 0 && fcntl(LAUNCHER, F_SETFD, FD_CLOEXEC) == 0) {
            closefrom(LAUNCHER + 1);
            keep(node, seed, launcher);
        }
        _exit(EXIT_SUCCESS);
    }
    int cause = self->pid < 0 ? errno : ECHILD;
    close(ends[1]);
    if (receive_int(self->orders, &cause) && cause == 0)
        return CT_OK;
    ct_keeper_finish(self, NULL);
    return cannot_start(node, cause, error);
}

void ct_keeper_dismiss(ct_keeper_t *self)
{
    shutdown(self->orders, SHUT_WR);
}

ct_status_t ct_keeper_finish(ct_keeper_t *self, ct_error_t *error)
{
    int status;
    bool failed = receive_int(self->orders, &status);
    close(self->orders);
    while (self->pid > 0 && waitpid(self->pid, NULL, 0) < 0 && errno == EINTR)
        continue;
    if (!failed)
        return CT_OK;
    const char *name = self->node->name, *program = self->node->agent->plant.command[0];
    if (WIFSIGNALED(status))
        return CT_FAIL(error, CT_ERR_IO, "%s's plant command, %s, was ended by signal %d (%s)",
                       name, program, WTERMSIG(status), strsignal(WTERMSIG(status)));
    return CT_FAIL(error, CT_ERR_IO, "%s's plant command, %s, ended early with exit status %d",
                   name, program, WEXITSTATUS(status));
}
