#include "hosts.h"

#include "scratch.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *const ports[] = {"near", "far"};
static const char *const addresses[] = {NEAR_ADDRESS, FAR_ADDRESS};
static const char *const hardware_addresses[] = {"02:00:00:00:00:01", "02:00:00:00:00:02"};

/* Open namespaces. The test itself stays in the switch's. */
static int hosts[2], switch_namespace;

static int enter_new_namespace(void)
{
    if (unshare(CLONE_NEWNET) != 0)
        cr_skip_test("cannot make a network namespace (%s): this test needs root", strerror(errno));
    int namespace = open("/proc/thread-self/ns/net", O_RDONLY | O_CLOEXEC);
    cr_assert(namespace >= 0);
    return namespace;
}

process_t *host_start(host_t host, const char *const *argv)
{
    cr_assert_eq(setns(hosts[host], CLONE_NEWNET), 0);
    process_t *process = process_start(argv);
    cr_assert_eq(setns(switch_namespace, CLONE_NEWNET), 0);
    return process;
}

/* These take `ip` commands, one to a line. */
static void set_up_switch(const char *commands)
{
    RUN(0, "ip", "-batch", scratch_write("commands", commands));
}

static void set_up_host(host_t host, const char *commands)
{
    process_expect(START_ON(host, "ip", "-batch", scratch_write("commands", commands)), 0);
}

/* Each knows the other's hardware address for good, so that an outage is timed without the
 * kernel's own once-a-second search for a neighbour. */
static void plug_in(host_t host)
{
    set_up_switch(TEXT("link add name %s type veth peer name eth0 address %s netns /proc/%d/fd/%d\n"
                       "link set dev %s master switch up\n",
                       ports[host], hardware_addresses[host], getpid(), hosts[host], ports[host]));
    set_up_host(host, TEXT("address add %s/24 dev eth0\n"
                           "link set dev lo up\n"
                           "link set dev eth0 up\n"
                           "neighbour add %s lladdr %s dev eth0 nud permanent\n",
                           addresses[host], addresses[!host], hardware_addresses[!host]));
}

/* Both programs stop at the end of their input, so that is a pipe with no end. */
static void start_vde(const char *command)
{
    START("sh", "-c", TEXT("exec %s <>silence", command));
}

/* Not every kernel has netem, so the far host's frames pass through VDE's wirefilter. */
static void delay_far_host(int delay_ms)
{
    if (access("/dev/net/tun", R_OK | W_OK) != 0)
        cr_skip_test("cannot delay packets without /dev/net/tun");
    RUN(0, "sh", "-c", "command -v vde_switch && command -v wirefilter");
    set_up_switch("tuntap add dev outer mode tap\n"
                  "tuntap add dev inner mode tap\n"
                  "link add name spur up type bridge\n"
                  "link set dev far master spur\n"
                  "link set dev outer master spur up\n"
                  "link set dev inner master switch up\n");
    cr_assert_eq(mkfifo(scratch_path("silence"), 0600), 0);
    start_vde("vde_switch --hub --tap outer --sock \"$PWD/hub\"");
    WAIT_UNTIL(30, scratch_exists("hub/ctl"));
    start_vde(TEXT("wirefilter -v \"$PWD/hub\":tap://inner -d %d", delay_ms));
    WAIT_UNTIL(30, !strstr(process_out(RUN(0, "ip", "link")), "NO-CARRIER"));
}

void hosts_make(int delay_ms)
{
    hosts[NEAR] = enter_new_namespace();
    hosts[FAR] = enter_new_namespace();
    switch_namespace = enter_new_namespace();
    set_up_switch("link add name switch up type bridge\n");
    plug_in(NEAR);
    plug_in(FAR);
    if (delay_ms > 0)
        delay_far_host(delay_ms);
}

void hosts_cut(bool cut)
{
    set_up_switch(cut ? "link set dev near nomaster\n" : "link set dev near master switch\n");
}
