#include "expect.h"
#include "keys.h"
#include "process.h"
#include "scratch.h"

#include <sys/stat.h>
#include <unistd.h>

#define DEPLOY(status, target, ...)                                                                \
    RUN(status, COTRACK, "deploy", scenario(), "--to", target, __VA_ARGS__)
#define OUT "--out=d"
#define ON_HOSTS                                                                                   \
    "--set=leader.address=One:7000", "--set=agents.a1.address=one:7001",                           \
        "--set=agents.a2.address=two:7000"

static const char *scenario(void)
{
    return scratch_write("My run (2).yaml", "title: \"$(touch x) %h\\n'\"\n"
                                            "ticks: 50\n"
                                            "leader: {E: 0.987, F: -1, v0: 654}\n"
                                            "defaults: {C: 1}\n"
                                            "agents:\n"
                                            "  a1: {hears: [leader], plant: {A: 0.111, B: 1}}\n"
                                            "  a2: {hears: [a1], plant: {A: 0.222, B: 1}}\n");
}

static int mode_of(const char *name)
{
    struct stat info;
    cr_assert_eq(stat(scratch_path(name), &info), 0, "%s is missing", name);
    return (int)(info.st_mode & 0777);
}

static ct_key_pair_t key_in(const char *name)
{
    ct_key_pair_t pair;
    ct_error_t error;
    ASSERT_OK(ct_key_pair_load(scratch_path(name), &pair, &error), error);
    return pair;
}

Test(deploy, gives_the_live_page_a_service_name_that_no_agent_has)
{
    DEPLOY(0, "compose", OUT, "--set=agents.Watch={hears: [a1], plant: {A: 0.3, B: 1}}",
           "--set=agents.watch-2={hears: [a1], plant: {A: 0.4, B: 1}}");
    const char *compose = scratch_read("d/compose.yaml");
    ASSERT_CONTAINS(compose, "\n  \"watch-3\":\n");
    cr_assert_null(strstr(compose, "\n  \"watch\":\n"));
}

Test(deploy, tells_each_node_only_its_own_values)
{
    DEPLOY(0, "compose", OUT);
    const char *names[] = {"leader", "a1", "a2", "watch.page"};
    const char *values[] = {"[[0.987]]", "[[0.111]]", "[[0.222]]"};
    for (int i = 0; i < CT_COUNT(names); i++) {
        const char *view = scratch_read(TEXT("d/nodes/%s.yaml", names[i]));
        ASSERT_CONTAINS(view, "security: curve");
        for (int k = 0; k < CT_COUNT(values); k++)
            cr_assert_eq(strstr(view, values[k]) != NULL, i == k, "%s, %s", names[i], values[k]);
        for (int k = 0; k < CT_COUNT(names); k++) {
            ct_key_pair_t pair = key_in(TEXT("d/keys/%s.key", names[k]));
            ASSERT_CONTAINS(view, pair.public_key);
            cr_assert_null(strstr(view, pair.secret_key));
        }
    }
}

Test(deploy, keeps_keys_private_under_any_umask)
{
    umask(0);
    DEPLOY(0, "hosts", OUT, ON_HOSTS);
    cr_assert_eq(mode_of("d/keys/a1.key"), 0600);
    cr_assert_eq(mode_of("d/hosts/one/a1.key"), 0600);
    cr_assert_eq(mode_of("d/hosts/one/cotrack-my-run-2.leader.service"), 0644);
    cr_assert_eq(mode_of("d/fleet"), 0755);
    cr_assert_not(scratch_exists("d/hosts/one/a2.key"));
    cr_assert_null(strstr(scratch_read("d/fleet"), "touch x"));
}

Test(deploy, keeps_the_keys_when_run_again)
{
    ASSERT_CONTAINS(process_out(DEPLOY(0, "compose", OUT)), "4 new, 0 kept");
    const char *a1 = scratch_read("d/keys/a1.key"), *a2 = scratch_read("d/keys/a2.key");
    unlink(scratch_path("d/keys/a2.key"));
    ASSERT_CONTAINS(process_out(DEPLOY(0, "compose", OUT, "--set=ticks=77")), "1 new, 3 kept");
    cr_assert_str_eq(scratch_read("d/keys/a1.key"), a1);
    cr_assert_str_neq(scratch_read("d/keys/a2.key"), a2);
    ASSERT_CONTAINS(scratch_read("d/nodes/a1.yaml"), "ticks: 77");
    ASSERT_CONTAINS(scratch_read("d/nodes/a1.yaml"), key_in("d/keys/a2.key").public_key);
}

Test(deploy, refuses_a_damaged_key_and_leaves_it)
{
    DEPLOY(0, "compose", OUT);
    scratch_write("d/keys/a1.key", "mine");
    ASSERT_CONTAINS(process_err(DEPLOY(2, "compose", OUT)), "a1.key holds no valid");
    cr_assert_str_eq(scratch_read("d/keys/a1.key"), "mine");
}

Test(deploy, uses_the_scenarios_key_only_with_its_secret_half)
{
    DEPLOY(0, "compose", OUT);
    const char *own = TEXT("--set=agents.a1.key='%s'", key_in("d/keys/a1.key").public_key);
    const char *other = TEXT("--set=agents.a1.key='%s'", key_in("d/keys/a2.key").public_key);
    DEPLOY(0, "compose", OUT, own);
    ASSERT_CONTAINS(process_err(DEPLOY(2, "compose", OUT, other)), "key mismatch");
    ASSERT_CONTAINS(process_err(DEPLOY(2, "compose", "--out=e", own)), "e/keys/a1.key");
}

Test(deploy, writes_nothing_when_a_users_file_is_in_the_way)
{
    scratch_write("compose.yaml", "services: {}\n");
    ASSERT_CONTAINS(process_err(DEPLOY(2, "compose", "--out=.")), "compose.yaml is in the way");
    cr_assert_str_eq(scratch_read("compose.yaml"), "services: {}\n");
    cr_assert_not(scratch_exists("keys") || scratch_exists("nodes"));
}

Test(deploy, neither_replaces_nor_removes_an_edited_file)
{
    DEPLOY(0, "compose", OUT);
    const char *edited = TEXT("%s# Mine.\n", scratch_read("d/compose.yaml"));
    scratch_write("d/compose.yaml", edited);
    ASSERT_CONTAINS(process_err(DEPLOY(2, "compose", OUT, "--set=ticks=77")), "has been edited");
    ASSERT_CONTAINS(scratch_read("d/nodes/a1.yaml"), "ticks: 50");
    ASSERT_CONTAINS(process_err(DEPLOY(0, "swarm", OUT)), "compose.yaml is no longer a part");
    cr_assert_str_eq(scratch_read("d/compose.yaml"), edited);
}

Test(deploy, takes_a_moved_nodes_key_from_its_old_host)
{
    DEPLOY(0, "hosts", OUT, ON_HOSTS);
    DEPLOY(0, "hosts", OUT, ON_HOSTS, "--set=agents.a2.address='[2001:db8::1]:7000'");
    cr_assert_not(scratch_exists("d/hosts/two"));
    cr_assert_str_eq(scratch_read("d/hosts/2001_db8__1/a2.key"), scratch_read("d/keys/a2.key"));
}

Test(deploy, places_a_stack_by_the_addresses_given)
{
    DEPLOY(0, "swarm", OUT, "--set=leader.address=rig:1", "--set=agents.a1.address=localhost:1");
    const char *stack = scratch_read("d/stack.yaml"), *first = strstr(stack, "constraints");
    ASSERT_CONTAINS(stack, "node.hostname == rig");
    cr_assert_null(strstr(first + 1, "constraints"));
}

Test(deploy, does_not_revive_a_node_that_the_scenario_kills_for_good)
{
    DEPLOY(0, "compose", OUT, "--set=network.mode=realtime", "--set=ticks=null",
           "--set=faults=[{crash: a2, at: 9}]");
    const char *compose = scratch_read("d/compose.yaml");
    ASSERT_CONTAINS(compose, "hostname: \"a1\"\n    restart: unless-stopped\n");
    ASSERT_CONTAINS(compose, "hostname: \"a2\"\n    restart: on-failure\n");
}

Test(deploy, warns_of_open_links_and_of_a_plant_out_of_reach)
{
    const char *told = process_err(
        DEPLOY(0, "compose", OUT, "--set=network.security=none",
               "--set=agents.a1.plant={endpoint: 'tcp://127.0.0.1:9', states: 1, inputs: 1}"));
    ASSERT_CONTAINS(told, "network.security is none");
    ASSERT_CONTAINS(told, "a1: its plant's endpoint is inside its own container");
    ASSERT_CONTAINS(scratch_read("d/nodes/a1.yaml"), "security: none");
}

Test(deploy, names_the_cause_of_a_refusal)
{
    ASSERT_CONTAINS(process_err(RUN(2, COTRACK, "deploy", scenario())), "missing --to");
    ASSERT_CONTAINS(process_err(DEPLOY(2, "k8s", OUT)), "not 'k8s'");
    ASSERT_CONTAINS(process_err(DEPLOY(2, "hosts", OUT)), "--set leader.address=");
    ASSERT_CONTAINS(
        process_err(DEPLOY(2, "hosts", OUT, ON_HOSTS, "--set=agents.a2.address=localhost:1")),
        "a2 is at localhost");
    ASSERT_CONTAINS(
        process_err(DEPLOY(2, "swarm", OUT, "--set=agents.b_={hears: [a1], plant: {A: 0, B: 1}}")),
        "after `b_`");
    ASSERT_CONTAINS(process_err(DEPLOY(2, "compose", OUT, "--name=a b")), "--name");
    ASSERT_CONTAINS(process_err(DEPLOY(2, "compose", OUT, "--image=a\"${b}")), "--image");
    cr_assert_not(scratch_exists("d"));
}

Test(deploy, gives_the_operators_key_to_the_live_page_only_when_asked)
{
    const char *realtime = "--set=network.mode=realtime";
    DEPLOY(0, "compose", OUT, realtime);
    cr_assert_null(strstr(scratch_read("d/compose.yaml"), "operator"));
    cr_assert_eq(mode_of("d/tell"), 0755);
    DEPLOY(0, "compose", OUT, realtime, "--control");
    ASSERT_CONTAINS(scratch_read("d/compose.yaml"), "--control, --operator-key=");
    ASSERT_CONTAINS(process_err(DEPLOY(2, "compose", OUT, "--control")), "realtime");
    ASSERT_CONTAINS(process_err(DEPLOY(2, "swarm", OUT, realtime, "--control")), "--to compose");
}
