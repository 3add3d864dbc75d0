/* `graph`, and `plant.spread`. */
#include "fixture.h"

#include <string.h>

#define FLEET(keys) LEADER DEFAULTS "graph: {" keys "}\n"
#define FROM_FILE FLEET("file: edges.csv")

/* As in "a1:leader a2:a1,a3*0.5". */
static const char *links_of(const ct_scenario_t *scenario)
{
    const char *text = "";
    for (const ct_node_spec_t *node = scenario->nodes + 1;
         node < scenario->nodes + scenario->node_count; node++) {
        text = TEXT("%s%s%s:", text, *text ? " " : "", node->name);
        for (int k = 0; k < node->hears_count; k++) {
            ct_edge_t edge = node->hears[k];
            text = TEXT("%s%s%s%s", text, k ? "," : "", scenario->nodes[edge.node].name,
                        edge.weight == 1 ? "" : TEXT("*%g", edge.weight));
        }
    }
    return text;
}

Test(graph, each_kind_has_its_links)
{
    static const char *const cases[][2] = {
        {"kind: line, agents: 3", "a1:leader a2:a1 a3:a2"},
        {"kind: line, agents: 3, direction: two_way, pinned: a3", "a1:a2 a2:a1,a3 a3:leader,a2"},
        {"kind: ring, agents: 4", "a1:leader,a2,a4 a2:a1,a3 a3:a2,a4 a4:a1,a3"},
        {"kind: ring, agents: 3, direction: one_way", "a1:leader,a3 a2:a1 a3:a2"},
        {"kind: ring, agents: 2", "a1:leader,a2 a2:a1"},
        {"kind: star, agents: 3", "a1:leader a2:leader a3:leader"},
        {"kind: star, agents: 3, pinned: 1", "a1:leader a2:a1 a3:a1"},
        {"kind: grid, agents: 5", "a1:leader,a2,a4 a2:a1,a3,a5 a3:a2 a4:a1,a5 a5:a2,a4"},
        {"kind: tree, agents: 6", "a1:leader a2:a1 a3:a1 a4:a2 a5:a2 a6:a3"},
        {"kind: tree, agents: 3, degree: 1", "a1:leader a2:a1 a3:a2"},
        {"kind: layers, agents: 5, width: 2", "a1:leader a2:leader a3:a1,a2 a4:a1,a2 a5:a3,a4"},
        {"kind: random, agents: 3, degree: 9", "a1:leader,a2,a3 a2:a1,a3 a3:a1,a2"},
    };
    for (int i = 0; i < CT_COUNT(cases); i++)
        cr_expect_str_eq(links_of(READ(BASE, "agents=null", TEXT("graph={%s}", cases[i][0]))),
                         cases[i][1]);
}

Test(graph, each_kind_spans_one_agent_to_the_limit)
{
    static const char *const kinds[] = {"line", "ring", "star", "grid", "tree", "layers", "random"};
    for (int i = 0; i < CT_COUNT(kinds); i++) {
        const char *kind = TEXT("graph.kind=%s", kinds[i]);
        cr_expect_str_eq(links_of(READ(FLEET("agents: 1"), kind)), "a1:leader");
        cr_expect_eq(READ(FLEET("agents: 10000"), kind)->node_count, 10001);
    }
}

Test(graph, a_random_one_is_seeded_and_reached)
{
    const char *text = FLEET("kind: random, agents: 12, degree: 3, pinned: [a7]");
    for (int seed = 1; seed <= 50; seed++) {
        const ct_scenario_t *scenario = READ(text, TEXT("seed=%d", seed));
        for (int i = 1; i <= 12; i++)
            cr_assert_eq(scenario->nodes[i].hears_count, 3 + (i == 7), "seed %d", seed);
        READ(text, TEXT("seed=%d", seed), "graph.degree=1"); /* It refuses what is not reached. */
    }
    cr_expect_str_neq(links_of(READ(text)), links_of(READ(text, "seed=2")));
    cr_expect_str_eq(links_of(READ(text)), links_of(READ(text, "seed=2", "graph.seed=1")));
}

Test(graph, agents_add_to_it)
{
    const ct_scenario_t *scenario =
        READ(FLEET("kind: line, agents: 3") "agents: {a3: {hears: a1}, tail: {hears: a2}}",
             "agents.a2.R=7");
    cr_expect_str_eq(links_of(scenario), "a1:leader a2:a1 a3:a1 tail:a2");
    cr_expect_eq(scenario->nodes[2].agent->task.R.data[0], 7);
    cr_expect_eq(scenario->nodes[3].agent->task.R.data[0], 1);
}

Test(graph, edge_lists_read_as_people_save_them)
{
    static const char *const files[] = {
        "leader,a1\na1,a2,0.5\na2,a10\n",
        "\xef\xbb\xbf\"From\";\"To\";\"Weight\"\r\na2;a10;\r\na1;a2;0,5\r\nLeader;a1;1\r\n;;\r\n",
        "# links\n0 1 {}\n1  2 {'colour': 'red', 'weight': 0.5}\n2 10 {}\n",
        "EndNodes_1,EndNodes_2,Weight\n1,2,0.5\n2,10,1\n",
        ",target,source,kind,weight\n0,a2,a1,radio,0.5\n1,a10,a2,wire,1\n",
        "1.0e+00\t2.0e+00\t5.0e-01\n2.0e+00\t1.0e+01\t1.0e+00",
        "a1 -> a2 0.5 # weak, for now\na2 -> a10\na2 -> a10\n",
        "speaker;hearer\n1;2;0.5\n2;10\n",
        "node_a,node_b,weight\na1,a2,0.5\na2,a10\n",
        "From A to B,,\nNodes,3,\n,,\nto,from,weight\na2,a1,0.5\nto,from,weight\na10,a2\n",
        "From the roof to the yard\nSite B\nsource target weight\na1 a2 0.5\na2 a10\n",
        "Links of the rig, in May\nDate: 2024-05-01\nNetwork\n\na1|a2|0.5\na2|a10\n",
        "Our network\na1,a2,0.5\na2,a10\n",
        "# target source weight\n2 1 0.5\n10 2 1\n",
        "# links from senders to listeners\n1 2 0.5\n2 10 1\n",
    };
    for (int i = 0; i < CT_COUNT(files); i++) {
        scratch_write("edges.csv", files[i]);
        cr_expect_str_eq(links_of(READ(FROM_FILE)), "a1:leader a2:a1*0.5 a10:a2", "%s", files[i]);
    }
    scratch_write("edges.csv", "node2,node3\nnode1,node2\n"); /* Names that could be headings. */
    cr_expect_str_eq(links_of(READ(FROM_FILE)), "node1:leader node2:node1 node3:node2");
    scratch_write("edges.csv", "from,to\nnode1,node2\n");
    cr_expect_str_eq(links_of(READ(FROM_FILE)), "node1:leader node2:node1");
    scratch_write("edges.csv", "leader,source\nsource,target\n");
    cr_expect_str_eq(links_of(READ(FROM_FILE)), "source:leader target:source");
    scratch_write("edges.csv", "1,0\n2,1\n1,2\n");
    cr_expect_str_eq(links_of(READ(FROM_FILE, "graph.direction=two_way")), "a1:leader,a2 a2:a1");
}

static void expect_refusal(const char *message, const char *part)
{
    cr_expect_not_null(strstr(message, part), "`%s` is not in: %s", part, message);
}

Test(graph, a_bad_one_is_refused_with_its_cause)
{
    static const char *const files[][2] = {
        {"from,to\n", "has no links"},
        {"0,1\n1\n", "line 2: expected a sender and a receiver"},
        {"Title\nfrom,to\na1\n", "line 3: expected a sender and a receiver"},
        {"a1,a2,heavy\na2,a3\n", "line 1: expected a weight"},
        {"0,1\n1,1\n", "line 2: `1` cannot hear itself"},
        {"1,0\n", "line 1: the leader, which is node 0, cannot hear `1`"},
        {"0,1,-2\n", "line 1: expected a weight above 0, not `-2`"},
        {"0,1.5\n", "`1.5` is neither a name nor the number of a node"},
        {"0,1,2\n0,1,3\n", "leader -> a1 has two weights"},
        {"0,1\n2,3\n", "the leader cannot reach `a2`"},
        {"0,a/b\n", "a name is made of"},
    };
    for (int i = 0; i < CT_COUNT(files); i++) {
        scratch_write("edges.csv", files[i][0]);
        expect_refusal(REFUSAL(FROM_FILE), files[i][1]);
    }
    static const char *const sets[][2] = {
        {"graph.agents=10001", "10000"},
        {"graph.agents=null", "the number of agents"},
        {"graph.kind=null", "expected a `kind`"},
        {"graph.file=edges.csv", "either a `file`, or"},
        {"graph.pinned=[a9]", "`a9` is not among the graph's 3 agents"},
        {"graph.pinned=0", "a number of agents"},
        {"agents.a4.R=2", "`a4` is not among the graph's 3 agents"},
        {"defaults.hears=leader", "has no effect with a `graph`"},
        {"graph={kind: layers, agents: 10000, width: 5000}", "4 million links"},
        {"defaults.plant.spread=1", "below 1"},
    };
    for (int i = 0; i < CT_COUNT(sets); i++)
        expect_refusal(REFUSAL(FLEET("kind: line, agents: 3"), sets[i][0]), sets[i][1]);
}

#define SCALAR_FLEET                                                                               \
    LEADER "graph: {kind: line, agents: 200}\n"                                                    \
           "defaults: {C: 1, plant: {A: -1, B: 2, spread: 0.2, changes: [{at: 5, B: 1}]}}\n"

Test(spread, fills_its_range_and_follows_the_name)
{
    const ct_scenario_t *fleet = READ(SCALAR_FLEET), *few = READ(SCALAR_FLEET, "graph.agents=3");
    double least = 1, most = 1;
    for (int i = 1; i < fleet->node_count; i++) {
        const ct_plant_spec_t *plant = &fleet->nodes[i].agent->plant;
        least = fmin(least, -plant->A.data[0]);
        most = fmax(most, -plant->A.data[0]);
        cr_expect_eq(plant->changes[0].B.data[0], plant->B.data[0] / 2);
        cr_expect_neq(plant->B.data[0], -2 * plant->A.data[0]);
    }
    cr_expect(least >= 0.8 && least < 0.82 && most > 1.18 && most <= 1.2, "%g, %g", least, most);
    cr_expect_eq(few->nodes[3].agent->plant.A.data[0], fleet->nodes[3].agent->plant.A.data[0]);
    cr_expect_neq(first_agent(READ(SCALAR_FLEET, "seed=2"))->plant.A.data[0],
                  first_agent(fleet)->plant.A.data[0]);
}

Test(spread, comes_before_sampling_and_is_written_out)
{
    const ct_plant_spec_t *continuous = &first_agent(READ(SCALAR_FLEET))->plant;
    const ct_scenario_t *sampled = READ(SCALAR_FLEET, "defaults.plant.discretize=0.5");
    double a = continuous->A.data[0], b = continuous->B.data[0];
    const ct_plant_spec_t *plant = &first_agent(sampled)->plant;
    cr_expect(fabs(plant->A.data[0] - exp(a / 2)) <= 1e-14);
    cr_expect(fabs(plant->B.data[0] - b * expm1(a / 2) / a) <= 1e-14);
    cr_expect(fabs(plant->changes[0].B.data[0] - b / 2 * expm1(a / 2) / a) <= 1e-14);
    const char *written = fixture_write(sampled, CT_EVERY_NODE);
    cr_expect_str_eq(fixture_write(READ(written), CT_EVERY_NODE), written);
}
