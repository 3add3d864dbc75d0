/* Agents that read part of the state, or act late, against dlqr on the true state. */
#include "world.h"

#include "model.h"

enum { KICK = 900, COMPARED = 30, MAX_ORDER = 16 };

/* The bias kicks every state at tick KICK, so that the feedback has work to do. */
#define HEAD                                                                                       \
    "leader: {E: [0 0.3; -0.3 0], discretize: 1, F: [-1, 0], v0: [1, 1]}\n"                        \
    "defaults:\n"                                                                                  \
    "  {hears: leader, disturbance: off, learning: {relearn: false}, R: 0.5,\n"                    \
    "   plant: {changes: [{at: 900, bias: 1}, {at: 901, bias: 0}]}}\n"
#define ONE_OUTPUT                                                                                 \
    HEAD "agents: {a1: {C: 1, Q: 3, plant: {A: [0 1; -1.1 -0.2], B: [0.3, 1], measure: [1 0]}}}"
#define TWO_OUTPUTS                                                                                \
    HEAD "agents: {a1: {C: [1, 0], Q: [2, 1], plant: {A: [1.05 0.2 0; 0 0.7 0.4; -0.3 0 0.5],\n"   \
         "  B: [0.1 0; 0 0.5; 1 0.2], measure: [1 0 0; 0 1 1]}}}"

/* The plant on z = [x; u(t-1); ...; u(t-delay)], with the agent's cost and output. */
static ct_model_t true_model(const ct_agent_spec_t *agent)
{
    ct_arena_t *arena = scratch_arena();
    const ct_plant_spec_t *plant = &agent->plant;
    int order = plant->A.rows, m = agent->task.m, size = order + m * (int)plant->delay;
    ct_mat_t AB = ct_mat_new(arena, size, size + m), M = ct_mat_new(arena, agent->task.n, size);
    ct_mat_copy(ct_mat_block(AB, 0, 0, order, order), plant->A);
    ct_mat_copy(ct_mat_block(AB, 0, plant->delay ? size - m : size, order, m), plant->B);
    for (int i = order; i < size; i++)
        CT_AT(AB, i, i < order + m ? size + i - order : i - m) = 1;
    ct_mat_identity(M);
    if (plant->measure.data)
        ct_mat_copy(ct_mat_cols(M, 0, order), plant->measure);
    ct_model_t model = {.A = ct_mat_cols(AB, 0, size),
                        .B = ct_mat_cols(AB, size, m),
                        .C = ct_mat_new(arena, 1, size),
                        .Q = ct_mat_new(arena, size, size),
                        .R = agent->task.R};
    ct_mat_t QM = ct_mat_new(arena, M.rows, size);
    ct_mat_mul(model.C, agent->task.C, M);
    ct_mat_mul(QM, agent->task.Q, M);
    ct_mat_tmul(model.Q, M, QM);
    return model;
}

/* Steps the world, and gives the agent's input. */
static const double *next_input(world_t *world)
{
    world_step(world);
    const ct_node_t *node = world_node(world, 1);
    return node->role->row->values + node->spec->agent->task.n;
}

/* Compares a run with a kick to one without, so that only the feedback is left in the difference:
 * once the history holds nothing from before the kick, that must be -K* times the difference in z.
 */
static void assert_acts_as_dlqr(const char *text, int delay, const char *history)
{
    const char *late = TEXT("agents.a1.plant.delay=%d", delay);
    const char *length = TEXT("agents.a1.learning.history=%s", history);
    world_t kicked = world_new(text, WORLD_RATE, SETS(late, length));
    world_t calm = world_new(text, WORLD_RATE, SETS(late, length, "defaults.plant.changes=[]"));
    const ct_agent_spec_t *agent = kicked.scenario->nodes[1].agent;
    ct_model_t model = true_model(agent);
    int size = model.B.rows, m = model.B.cols, order = agent->plant.A.rows;
    ct_mat_t K = ct_mat_new(scratch_arena(), m, size), none = {0};
    ct_error_t error;
    ASSERT_OK(ct_model_optimum(&model, K, none, none, &error), error);

    world_run(&kicked, KICK + 1);
    world_run(&calm, KICK + 1);
    cr_assert(world_error(&calm, 1, 1) < ON_TRACK, "delay %d, history %s", delay, history);
    double z[MAX_ORDER] = {0}, next[MAX_ORDER], u[MAX_ORDER], optimal[MAX_ORDER] = {0}, effort = 0;
    ct_mat_fill(ct_mat_view(z, order, 1), 1);
    for (int t = 0; t < COMPARED; t++) {
        const double *with = next_input(&kicked), *without = next_input(&calm);
        ct_mat_apply(optimal, K, z);
        for (int i = 0; i < m; i++) {
            u[i] = with[i] - without[i];
            if (t < order + delay + 1)
                continue;
            cr_assert(fabs(u[i] + optimal[i]) <= 1e-7,
                      "delay %d, history %s: u%d is %.9g, not %.9g", delay, history, i + 1, u[i],
                      -optimal[i]);
            effort += fabs(u[i]);
        }
        ct_mat_apply(next, model.A, z);
        ct_mat_apply_add(next, 1, model.B, u);
        memcpy(z, next, sizeof z);
    }
    cr_assert(effort > 1e-3, "the comparison saw only %g of input", effort);
    world_release(&kicked);
    world_release(&calm);
}

Test(outputs_alone, one_output_gives_the_optimal_controller)
{
    assert_acts_as_dlqr(ONE_OUTPUT, 0, "2");
    assert_acts_as_dlqr(ONE_OUTPUT, 0, "3");
    assert_acts_as_dlqr(ONE_OUTPUT, 0, "auto");
}

Test(outputs_alone, several_outputs_give_the_optimal_controller)
{
    assert_acts_as_dlqr(TWO_OUTPUTS, 0, "2");
    assert_acts_as_dlqr(TWO_OUTPUTS, 0, "4");
    assert_acts_as_dlqr(TWO_OUTPUTS, 0, "auto");
}

Test(outputs_alone, a_delay_gives_the_optimal_controller)
{
    assert_acts_as_dlqr(ONE_OUTPUT, 2, "4");
    assert_acts_as_dlqr(ONE_OUTPUT, 2, "auto");
    assert_acts_as_dlqr(TWO_OUTPUTS, 1, "3");
    assert_acts_as_dlqr(TWO_OUTPUTS, 1, "auto");
}

Test(outputs_alone, a_restart_keeps_the_hidden_state_and_the_inputs_on_their_way)
{
    world_t world =
        world_new(ONE_OUTPUT, WORLD_RATE,
                  SETS("agents.a1.plant.delay=2", "agents.a1.learning.history=4",
                       "network.mode=realtime", "faults=[{crash: a1, at: 300, restart: 310}]"));
    enum { ROWS = 800 };
    double y[ROWS], u[ROWS];
    for (int k = 0; k < ROWS;) {
        world_step(&world);
        const ct_node_t *node = world_node(&world, 1);
        if (!node || !node->role->row)
            continue;
        y[k] = node->role->row->values[0];
        u[k++] = node->role->row->values[1];
    }
    /* The plant's difference equation holds across the gap. */
    for (int k = 4; k < ROWS; k++)
        ASSERT_NEAR(y[k] + 0.2 * y[k - 1] + 1.1 * y[k - 2], 0.3 * u[k - 3] + 1.06 * u[k - 4], 1e-9);
    cr_assert(world.tick > ROWS && world_error(&world, 1, 1) < ON_TRACK);
    world_release(&world);
}
