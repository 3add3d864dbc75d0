#include "fixture.h"

typedef struct {
    const char *input, *message;
} case_t;

static void check_overrides(const case_t *cases, int count)
{
    for (int i = 0; i < count; i++)
        ASSERT_CONTAINS(REFUSAL(BASE, cases[i].input), cases[i].message);
}

Test(scenario_errors, name_the_file_line_column_and_key)
{
    const case_t cases[] = {
        {BASE "tikcs: 5\n", "test.yaml:6:1: unknown key `tikcs`; did you mean `ticks`?"},
        {BASE "ticks:  1.5\n", "test.yaml:6:9: ticks: expected a whole number of at least 1, not"},
        {BASE "ticks: 1\nticks: 2\n", "test.yaml:7:1: repeated key `ticks`: it is also on line 6"},
        {BASE "  a1: {hears: a2}\n", "test.yaml:6:3: repeated key `a1`"},
        {BASE "  a3: {hears: [a1, laeder]}\n",
         "test.yaml:6:20: agents.a3.hears.1: no node is named `laeder`; did you mean `leader`?"},
        {BASE "  a3: {hears: a1, Q: [[1, 0], [0, .nan]]}\n",
         "test.yaml:6:35: agents.a3.Q.1.1: `.nan` is not a finite number"},
        {BASE "  a3: {hears: a1, plant: {A: 1, B: 1}}\n",
         "test.yaml:2:15: defaults.C (for a3): expected 1 number"},
        {BASE "  a3: {R: 1}\n", "test.yaml:6:3: agents.a3.hears: missing"},
        {BASE "  a3: {hears: a4}\n  a4: {hears: a3}\n",
         "test.yaml:6:3: agents.a3: the leader cannot reach `a3`"},
        {BASE "network: {mode:realtime}\n", "put a space after the colon"},
    };
    for (int i = 0; i < CT_COUNT(cases); i++)
        ASSERT_CONTAINS(REFUSAL(cases[i].input), cases[i].message);
}

Test(scenario_errors, explain_what_is_not_a_scenario)
{
    const case_t cases[] = {
        {"", "test.yaml:1:1: the file is empty"},
        {"# only this\n", "the file is empty"},
        {"t,x1\n0,1\n", "not a scenario"},
        {AGENTS, "leader: missing"},
        {LEADER, "agents: missing"},
        {LEADER "agents: {}", "at least one agent"},
        {BASE "---\nticks: 1\n", "test.yaml:7:1: a second document"},
        {BASE "network:\n\tmode: realtime\n", "Indent with spaces"},
        {BASE "x-a: [1 2]'\n", "Put the whole value in double quotes"},
        {BASE "x-a: {Q: diag([10 1])}\n", "Expressions are not evaluated"},
        {BASE "title: a: b\n", "put quotes around text that holds a colon"},
        {BASE "x-a: [1, 2\n", "from line 6"},
        {BASE "title: \x01\n", "test.yaml:6:8: not valid YAML"},
        {BASE "title: \"a\\0b\"\n", "zero character"},
        {BASE "title: *nowhere\n", "`*nowhere` needs a finished anchor"},
        {BASE "x-a: &loop [*loop]\n", "`*loop` needs a finished anchor"},
        {BASE "<<: 3\n", "`<<` merges a map"},
        {BASE "[a]: 3\n", "a key must be a name"},
    };
    for (int i = 0; i < CT_COUNT(cases); i++)
        ASSERT_CONTAINS(REFUSAL(cases[i].input), cases[i].message);

    ct_scenario_t *scenario = NULL;
    ct_error_t error;
    cr_assert(ct_scenario_load(scratch_path("absent.yaml"), (ct_scenario_request_t){0}, &scenario,
                               &error) == CT_ERR_INPUT);
    ASSERT_CONTAINS(error.text, "absent.yaml");
}

Test(scenario_errors, refuse_bad_settings)
{
    const case_t cases[] = {
        {"ticks=0", "at least 1"},
        {"ticks=-5", "at least 1"},
        {"ticks=1e300", "at most"},
        {"ticks=10abc", "`10abc` is not a number"},
        {"seed=18446744073709551616", "2^64"},
        {"title=[a]", "expected text, not a list"},
        {"network=realtime", "expected a map"},
        {"network.mode=real-time", "did you mean `realtime`?"},
        {"network.security=yes", "expected auto, none or curve"},
        {"network.period_ms=0.09", "at least 0.1"},
        {"network.timeout_s=.inf", "not a finite number"},
        {"defaults.observer.mu=0", "above 0, or `auto`"},
        {"defaults.observer.mu=0,5", "write a decimal point"},
        {"defaults.learning.step_fraction=1", "below 1"},
        {"defaults.learning.algorithm=qlearning", "did you mean `q-learning`?"},
        {"defaults.learning.exploration.amp=1", "did you mean `amplitude`?"},
        {"defaults.limits.u=0", "above 0"},
        {"defaults.plant.process_noise=-1", "cannot be negative"},
        {"defaults.plant.discretize=1e30", "overflows"},
        {"leader.changes=[{at: 1}]", "changes nothing"},
        {"leader.changes=[{v: 1}]", "at: missing"},
        {"leader.changes=[{at: 1, v: 1}, {at: 1, F: 0}]", "two changes are at tick 1"},
    };
    check_overrides(cases, CT_COUNT(cases));
    ASSERT_CONTAINS(REFUSAL(BASE, "defaults.limits={v: 1}", "agents.a1.limits={u: 1}"),
                    "defaults.limits (for a1): unknown key `v`");
}

Test(scenario_errors, refuse_bad_matrices)
{
    const case_t cases[] = {
        {"defaults.plant.A=[0, 1, -1, 0]", "expected a square matrix"},
        {"defaults.plant.A=[[0, 1], [1]]", "row 2"},
        {"defaults.plant.A=[[0, 1], []]", "the row is empty"},
        {"defaults.plant.A=[0 1; inf 0]", "not a finite number"},
        {"defaults.plant.A=[[0, 1e999], [0, 0]]", "too large"},
        {"defaults.plant.A=[[0, 1/2], [0, 0]]", "expressions are not evaluated"},
        {"defaults.plant.A=[[[0]]]", "expected a number, not a list"},
        {"defaults.plant.A={file: absent.csv}", "absent.csv"},
        {"defaults.plant.A={files: A.csv}", "did you mean `file`?"},
        {"defaults.plant.B=[[0, 1]]", "expected a matrix with 2 rows"},
        {"defaults.plant.B=[]", "defaults.plant.B"},
        {"defaults.plant.x0=[1]", "expected 2 numbers (one per state), not 1 number"},
        {"defaults.C=[1 0; 0 1]", "expected a 1x2 matrix"},
        {"defaults.C=null", "C (for a1): missing"},
        {"defaults.Q=[1 0.5; 0.4 1]", "entries (1, 2) and (2, 1) differ"},
        {"defaults.Q=[1 2; 2 1]", "positive semidefinite"},
        {"defaults.Q=[0 1e-3; 1e-3 1]", "positive semidefinite"},
        {"defaults.Q=-1", "positive semidefinite"},
        {"defaults.Q=[2]", "expected a 2x2 matrix"},
        {"defaults.R=0", "positive definite"},
        {"leader.v0=null", "v0: missing"},
        {"leader.states=3", "expected a 3x3 matrix"},
        {"leader.changes=[{at: 1, F: [1 0; 0 1]}]", "the size of the first F"},
    };
    check_overrides(cases, CT_COUNT(cases));
}

Test(scenario_errors, refuse_bad_names_and_links)
{
    const case_t cases[] = {
        {"agents.leader.hears=a1", "reserved"},
        {"agents.Summary.hears=a1", "reserved"},
        {"agents.all.hears=a1", "reserved"},
        {"agents.sweep.hears=a1", "reserved"},
        {"agents.a/b.hears=a1", "letters, digits"},
        {"agents.A1.hears=leader", "differs from `a1` only in letter case"},
        {"agents.a2.hears=a2", "cannot hear itself"},
        {"agents.a2.hears=[a1, a1]", "`a1` is repeated"},
        {"agents.a2.hears={a1: 0}", "above 0"},
        {"agents.a2.hears=[a1: 2]", "weights are written"},
        {"agents.a2.hears=[]", "cannot reach `a2`"},
    };
    check_overrides(cases, CT_COUNT(cases));
}

Test(scenario_errors, refuse_bad_addresses_keys_and_plants)
{
    const case_t cases[] = {
        {"leader.address=h:99999", "a port from 1 to 65535"},
        {"leader.address=h:80x", "a port from 1 to 65535"},
        {"leader.address=h:-1", "a port from 1 to 65535"},
        {"leader.address=h", "HOST:PORT"},
        {"leader.address=::1:80", "HOST:PORT"},
        {"leader.address=\"[::1:80\"", "in brackets"},
        {"leader.address=\"a b:80\"", "neither a host name"},
        {"leader.address=-oProxy:80", "neither a host name"},
        {"leader.address=10.0.0.256:80", "neither a host name"},
        {"leader.address=0.0.0.0:80", "`bind`"},
        {"leader.bind=0.0.0.0", "HOST:PORT"},
        {"defaults.address=h:1", "already in use as the address of `a1`"},
        {"leader.key=short", "40 characters"},
        {"network.watch_key=\"########################################\"", "Z85"},
        {"defaults.plant.endpoint=ipc://p", "not both"},
        {"agents.a1.plant={endpoint: 'h:1', states: 2, inputs: 1}", "tcp://HOST:PORT"},
        {"agents.a1.plant={endpoint: 'tcp://h:0', states: 2, inputs: 1}", "a port from 1"},
        {"agents.a1.plant={endpoint: ipc://p, states: 2}", "inputs: missing"},
        {"agents.a1.plant={endpoint: ipc://p, x0: 1}", "belongs to a simulated plant"},
        {"agents.a1.plant.command=sim", "needs the `endpoint`"},
    };
    check_overrides(cases, CT_COUNT(cases));
    const char *socket = "agents.a1.plant={endpoint: ipc://p, states: 2, inputs: 1}";
    ASSERT_CONTAINS(REFUSAL(BASE, socket, "agents.a1.plant.command=a > b"), "no shell runs this");
    ASSERT_CONTAINS(REFUSAL(BASE, socket, "agents.a1.plant.command=a 'b"), "never closed");
    ASSERT_CONTAINS(REFUSAL(BASE, socket, "agents.a1.plant.command=[]"), "is empty");
}

Test(scenario_errors, refuse_bad_faults)
{
    const case_t cases[] = {
        {"faults={link: all, loss: 0.1}", "expected a list"},
        {"faults.0={loss: 0.1}", "exactly one of"},
        {"faults.0={lnik: all}", "did you mean `link`?"},
        {"faults.0={link: all}", "does nothing"},
        {"faults.0={link: a1, loss: 1}", "`a -> b`"},
        {"faults.0={link: a2 -> a1, loss: 1}", "the graph has no link `a2 -> a1`"},
        {"faults.0={link: all -> leader, loss: 1}", "the graph has no link"},
        {"faults.0={link: a1 -> a3, loss: 1}", "no node is named `a3`"},
        {"faults.0={link: all, loss: 30}", "at most 1"},
        {"faults.0={link: all, burst: 3}", "needs `loss`"},
        {"faults.0={link: all, loss: 0.9, burst: 3}", "at least 9 messages"},
        {"faults.0={link: all, delay: [8, 2]}", "at least 8"},
        {"faults.0={link: all, delay: [1, 2, 3]}", "[least, most]"},
        {"faults.0={link: all, loss: 1, from: 5, until: 5}", "must come after `from`"},
        {"faults.0={link: all, loss: 1, every: 5}", "needs `until`"},
        {"faults.0={link: all, loss: 1, until: 9, every: 5}", "must be at least 9"},
        {"faults.0={link: all, loss: 1, stop: 5}", "needs `every`"},
        {"faults.0={partition: a1, from: 7, until: 8, every: 5, stop: 7}",
         "must come after `from`"},
        {"faults.0={link: all, loss: 1, stagger: true}", "needs `replay`"},
        {"faults.0={link: all, replay: wifi.csv}", "write {file: NAME}"},
        {"faults.0={link: all, replay: []}", "no rows"},
        {"faults.0={link: all, replay: [1, -1]}", "not `-1`"},
        {"faults.0={liar: a1}", "tells no lie"},
        {"faults.0={liar: a1, noise: -1}", "standard deviation"},
        {"faults.0={liar: a1, bias: [1, 2, 3]}", "one per leader state"},
        {"faults.0={partition: []}", "at least one name"},
        {"faults.0={crash: a1, at: 5}", "in lockstep every node waits"},
    };
    check_overrides(cases, CT_COUNT(cases));
    const char *realtime = "network.mode=realtime";
    ASSERT_CONTAINS(REFUSAL(BASE, realtime, "faults.0={crash: a1}"), "at: missing");
    ASSERT_CONTAINS(REFUSAL(BASE, realtime, "faults=[{crash: a1, at: 9}, {crash: a1, at: 5}]"),
                    "still down from tick 5");
    const char *repeated = "faults=[{crash: a1, at: 5, restart: 7, every: 3}]";
    ASSERT_CONTAINS(REFUSAL(BASE, realtime, repeated, "faults.0.every=2"), "at least 3");
    ASSERT_CONTAINS(REFUSAL(BASE, realtime, repeated, "faults.1={crash: a1, at: 90}"),
                    "still repeating its crash");
}
