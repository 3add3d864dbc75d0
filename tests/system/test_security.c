/* CURVE, between nodes on loopback. */
#include "intruder.h"
#include "node_report.h"
#include "runs.h"

#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

enum { LEADER, A1, A2, STRANGER, KEY_COUNT };
static const char *const key_files[KEY_COUNT] = {"leader.key", "a1.key", "a2.key", "stranger.key"};
static ct_key_pair_t keys[KEY_COUNT];

static const char *key_setting(const char *node, int key)
{
    return TEXT("%s.key='%s'", node, keys[key].public_key);
}

#define WITH_KEYS(own)                                                                             \
    "--out", "out", "--key", key_files[own], "--set", key_setting("leader", LEADER), "--set",      \
        key_setting("agents.a1", A1), "--set", key_setting("agents.a2", A2)

static chain_t locked_chain(const char *mode)
{
    for (int i = 0; i < KEY_COUNT; i++) {
        int file = open(scratch_path(key_files[i]), O_WRONLY | O_CREAT, 0600);
        cr_assert(ct_key_pair_generate(&keys[i], NULL) == CT_OK &&
                  ct_key_pair_print(&keys[i], file));
        close(file);
    }
    return chain_write(TEXT("network: {mode: %s, period_ms: 1, security: curve}", mode));
}

static void stop(process_t *node)
{
    process_signal(node, SIGTERM);
    process_expect(node, 143);
}

Test(security, no_key_an_unknown_key_and_a_stolen_name_are_logged_and_change_nothing)
{
    chain_t chain = locked_chain("realtime");
    process_t *leader = START_LEADER(WITH_KEYS(LEADER)), *a1 = START_AGENT("a1", WITH_KEYS(A1));
    process_t *a2 = START_AGENT("a2", WITH_KEYS(A2));
    WAIT_UNTIL(30, strstr(process_err(a1), "learned") && state_of("out", "leader"));
    int64_t settled_at = last_tick("out", "a1") + 600;
    WAIT_UNTIL(30, last_tick("out", "a1") > settled_at);

    uint64_t stolen =
        ct_json_id_at(json_object_get(state_of("out", "leader"), "resume"), "incarnation");
    const ct_key_pair_t *const clients[] = {NULL, &keys[STRANGER], &keys[A2]};
    const char *const logged[] = {"it has no key", "its key is unknown",
                                  "claims to be leader, under the key of a2"};
    for (int i = 0; i < CT_COUNT(clients); i++) {
        /* A state that a1 would take up, were it the leader's. */
        intruder_t *intruder = intruder_new(chain.ports[A1], clients[i], keys[A1].public_key);
        intruder_send_state(intruder, "leader", stolen, last_tick("out", "a1") + 240, 2, 0.5);
        WAIT_UNTIL(30, strstr(process_err(a1), logged[i]));
        intruder_destroy(intruder);
    }
    int64_t now = last_tick("out", "a1");
    WAIT_UNTIL(30, last_tick("out", "a1") > now + 400);
    stop(a2);
    stop(a1);
    stop(leader);
    cr_assert(trace_error("out", "a1", settled_at) <= 1e-6);
    cr_assert(count_events(result_of("out", "a1"), "refused") >= 3);
}

Test(security, a_mismatch_is_reported_as_such_by_the_node_that_is_wrong)
{
    locked_chain("lockstep");
    process_t *leader = START_LEADER(WITH_KEYS(LEADER));
    process_t *plain = START_AGENT("a1", "--out", "out", "--set", "network.security=none");
    ASSERT_CONTAINS(process_err(process_expect(plain, 2)), "security mismatch");
    process_t *unknown =
        START_AGENT("a1", WITH_KEYS(STRANGER), "--set", key_setting("agents.a1", STRANGER));
    ASSERT_CONTAINS(process_err(process_expect(unknown, 2)), "leader does not accept our key");
    process_t *misled = START_AGENT("a1", WITH_KEYS(A1), "--set", key_setting("leader", STRANGER));
    ASSERT_CONTAINS(process_err(process_expect(misled, 2)), "key or security mismatch");
    WAIT_UNTIL(30, strstr(process_err(leader), "wrong public key for us"));
    stop(leader);
}

Test(security, a_wrong_or_missing_key_file_is_refused_at_once)
{
    locked_chain("lockstep");
    ASSERT_CONTAINS(process_err(process_expect(START_LEADER(WITH_KEYS(A1)), 2)), "is not the key");
    scratch_write("leader.key", "curve\n    secret-key = \"short\"\n");
    ASSERT_CONTAINS(process_err(process_expect(START_LEADER(WITH_KEYS(LEADER)), 2)),
                    "no valid CURVE");
    process_t *keyless = START_LEADER("--set", key_setting("leader", LEADER));
    ASSERT_CONTAINS(process_err(process_expect(keyless, 2)), "--key");
}

Test(security, a_node_will_not_listen_off_loopback_without_keys)
{
    chain_t chain = chain_write("ticks: 10");
    process_t *node = START_LEADER("--set", TEXT("leader.bind=0.0.0.0:%d", chain.ports[LEADER]));
    ASSERT_CONTAINS(process_err(process_expect(node, 2)), "network.security to none");
}
