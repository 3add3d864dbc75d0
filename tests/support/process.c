#include "process.h"

#include "scratch.h"

#include <fcntl.h>
#include <netinet/in.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static void redirect(int target, const char *path, int flags)
{
    int fd = open(path, flags | O_CLOEXEC, 0600);
    if (fd < 0 || dup2(fd, target) < 0)
        _exit(127);
}

process_t *process_start(const char *const *argv)
{
    static int started;
    process_t *self = CT_ARENA_NEW(scratch_arena(), process_t, 1);
    self->out_path = scratch_write(TEXT(".%d.out", ++started), "");
    self->err_path = scratch_write(TEXT(".%d.err", started), "");
    const char *folder = scratch_path(".");
    self->pid = fork();
    cr_assert(self->pid >= 0);
    if (self->pid > 0)
        return self;

    prctl(PR_SET_PDEATHSIG, SIGKILL);
    redirect(STDIN_FILENO, "/dev/null", O_RDONLY);
    redirect(STDOUT_FILENO, self->out_path, O_WRONLY | O_APPEND);
    redirect(STDERR_FILENO, self->err_path, O_WRONLY | O_APPEND);
    if (chdir(folder) == 0)
        execvp(argv[0], (char *const *)argv);
    _exit(127);
}

bool process_has_ended(process_t *self)
{
    int status;
    if (!self->ended && waitpid(self->pid, &status, WNOHANG) == self->pid) {
        self->ended = true;
        self->status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
    }
    return self->ended;
}

int process_wait(process_t *self)
{
    WAIT_UNTIL(90, process_has_ended(self));
    return self->status;
}

void process_signal(process_t *self, int signal_number)
{
    cr_assert(!process_has_ended(self), "it ended with %d:\n%s", self->status, process_err(self));
    kill(self->pid, signal_number);
}

const char *process_out(const process_t *self)
{
    return scratch_read(self->out_path);
}

const char *process_err(const process_t *self)
{
    return scratch_read(self->err_path);
}

process_t *process_expect(process_t *self, int status)
{
    int actual = process_wait(self);
    cr_assert(actual == status, "exit status %d, not %d:\n%s%s", actual, status, process_out(self),
              process_err(self));
    return self;
}

int free_port(void)
{
    /* Bound but not listening, and left open: the kernel gives the port to nobody else, while a
     * server that sets SO_REUSEADDR may still take it. */
    int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0), on = 1;
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    socklen_t size = sizeof address;
    cr_assert(setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0);
    cr_assert(bind(fd, (struct sockaddr *)&address, size) == 0);
    cr_assert(getsockname(fd, (struct sockaddr *)&address, &size) == 0);
    return ntohs(address.sin_port);
}

double seconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

void wait_step(double deadline, const char *condition, int line)
{
    cr_assert(seconds_now() < deadline, "line %d: gave up waiting for %s", line, condition);
    nanosleep(&(struct timespec){.tv_nsec = 5000000}, NULL);
}
