#include "expect.h"
#include "process.h"
#include "scratch.h"

#include <netinet/in.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#define PAPER EXAMPLE("paper-spi.yaml")
#define URL "http://127.0.0.1:"

static int port_of(process_t *process)
{
    WAIT_UNTIL(60, strstr(process_err(process), "/\n") || process_has_ended(process));
    ASSERT_CONTAINS(process_err(process), URL);
    return (int)strtol(strstr(process_err(process), URL) + strlen(URL), NULL, 10);
}

static int connect_to(int port)
{
    struct sockaddr_in address = {
        .sin_family = AF_INET, .sin_port = htons(port), .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
    int connection = socket(AF_INET, SOCK_STREAM, 0);
    cr_assert_eq(connect(connection, (struct sockaddr *)&address, sizeof address), 0);
    return connection;
}

/* The whole reply, valid until the next. */
static const char *request(int port, const char *line, const char *host)
{
    static char reply[1 << 18];
    int connection = connect_to(port);
    dprintf(connection, "%s HTTP/1.1\r\nHost: %s\r\nConnection: close\r\n\r\n", line, host);
    ssize_t size = recv(connection, reply, sizeof reply - 1, MSG_WAITALL);
    cr_assert_gt(size, 0);
    reply[size] = '\0';
    close(connection);
    return reply;
}

static const char *idle_scenario(void)
{
    return scratch_write("idle.yaml",
                         TEXT("leader: {states: 1, address: '127.0.0.1:%d'}\n"
                              "agents: {a1: {hears: [leader], address: '127.0.0.1:%d'}}\n",
                              free_port(), free_port()));
}

Test(watch_command, serves_a_read_only_page_on_loopback_until_stopped)
{
    process_t *watch = START(COTRACK, "watch", idle_scenario(), "--port", "0");
    int port = port_of(watch), idle = connect_to(port);
    ASSERT_CONTAINS(request(port, "GET /", "localhost:80"), "<!DOCTYPE html>");
    ASSERT_CONTAINS(request(port, "GET /state", "[::1]:80"), "\"state\":\"not seen\"");
    ASSERT_CONTAINS(request(port, "POST /state", "localhost"), "HTTP/1.1 405");
    ASSERT_CONTAINS(request(port, "GET /idle.yaml", "localhost"), "HTTP/1.1 404");
    ASSERT_CONTAINS(request(port, "GET /state", "elsewhere.invalid"), "HTTP/1.1 403");
    close(idle);
    process_signal(watch, SIGINT);
    process_expect(watch, 128 + SIGINT);
}

Test(watch_command, names_what_keeps_it_from_serving)
{
    const char *scenario = idle_scenario();
    process_t *first = START(COTRACK, "watch", scenario, "--port", "0");
    const char *taken = TEXT("%d", port_of(first));
    ASSERT_CONTAINS(process_err(RUN(2, COTRACK, "watch", scenario, "--port", taken)), "in use");
    ASSERT_CONTAINS(process_err(RUN(2, COTRACK, "run", PAPER, "--watch", "--port", taken)),
                    "in use");
    cr_assert(!scratch_exists("results"));
    ASSERT_CONTAINS(process_err(RUN(2, COTRACK, "run", PAPER, "--port", "0")), "needs --watch");
    ASSERT_CONTAINS(process_err(RUN(2, COTRACK, "run", PAPER, "--control")), "needs --watch");
    ASSERT_CONTAINS(process_err(RUN(2, COTRACK, "run", PAPER, "--watch", "--control")), "realtime");
    ASSERT_CONTAINS(process_err(RUN(2, COTRACK, "watch", scenario, "--control")), "realtime");
    ASSERT_CONTAINS(process_err(RUN(2, COTRACK, "watch", PAPER)), "gives leader no `address`");
    ASSERT_CONTAINS(process_err(RUN(2, COTRACK, "watch", scenario, "--listen", "here")),
                    "--listen takes an address");
}

/* `run` starts it before any node. */
static pid_t watcher_of(const process_t *run)
{
    char children[256] = "", words[256] = "";
    FILE *file = fopen(TEXT("/proc/%d/task/%d/children", run->pid, run->pid), "r");
    if (!file)
        cr_skip_test("this kernel does not list a process's children");
    cr_assert(fgets(children, sizeof children, file));
    fclose(file);
    pid_t first = (pid_t)strtol(children, NULL, 10);
    cr_assert((file = fopen(TEXT("/proc/%d/cmdline", first), "r")));
    cr_assert_gt(fread(words, 1, sizeof words - 2, file), 0);
    fclose(file);
    cr_assert_str_eq(words + strlen(words) + 1, "watch");
    return first;
}

static int rows_in(const char *name)
{
    int rows = -1;
    for (const char *at = scratch_read(name); at && (at = strchr(at, '\n')); at++)
        rows++;
    return rows;
}

/* The run has no end of its own, so the signal is sure to come in the middle of it. */
static void expect_same_traces_after(int signal_number)
{
    process_t *run = START(COTRACK, "run", PAPER, "--set", "ticks=1000000000", "--watch", "--port",
                           "0", "--out", "watched");
    int port = port_of(run);
    WAIT_UNTIL(60, strstr(request(port, "GET /state", "localhost"), "\"a4\",\"state\":\"tracking"));
    pid_t watcher = watcher_of(run);
    cr_assert_eq(kill(watcher, signal_number), 0);
    int goal = rows_in("watched/leader.csv") + 3000;
    WAIT_UNTIL(80, rows_in("watched/a3.csv") > goal && rows_in("watched/a4.csv") > goal);
    process_signal(run, SIGINT);
    process_expect(run, 128 + SIGINT);
    cr_assert_neq(kill(watcher, 0), 0, "the watcher outlived the run");

    RUN(0, COTRACK, "simulate", PAPER, "--set", TEXT("ticks=%d", goal), "--out", "alone");
    const char *names[] = {"leader", "a1", "a2", "a3", "a4"};
    for (int i = 0; i < CT_COUNT(names); i++) {
        const char *alone = scratch_read(TEXT("alone/%s.csv", names[i]));
        cr_assert(strncmp(scratch_read(TEXT("watched/%s.csv", names[i])), alone, strlen(alone)) ==
                      0,
                  "%s.csv differs", names[i]);
    }
}

Test(watch_command, killing_the_watcher_leaves_a_lockstep_runs_traces_unchanged)
{
    expect_same_traces_after(SIGKILL);
}

Test(watch_command, stalling_the_watcher_leaves_a_lockstep_runs_traces_unchanged)
{
    expect_same_traces_after(SIGSTOP);
}
