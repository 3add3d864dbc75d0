/* cotrack check: the method's assumptions, the observer's speed, and the gains to expect. */
#include "command.h"
#include "forecast.h"
#include "history.h"
#include "log.h"
#include "model.h"
#include "scenario_option.h"
#include "verdict.h"

#include <inttypes.h>
#include <limits.h>
#include <math.h>

enum {
    SHOWN = 12,      /* Agents' gains, and messages of one kind, without --all. */
    SLOW_TICKS = 50, /* Consensus is slow past this, and past... */
    SLOW_FACTOR = 4, /* ...this many times what `freshest` needs. */
};

typedef struct {
    const ct_scenario_t *scenario;
    ct_verdict_t *verdicts;
    ct_redundancy_t redundancy;
    ct_forecast_t forecast;
    int shown;
    int failures;
} check_t;

static const char *plural(int64_t count)
{
    return count == 1 ? "" : "s";
}

static void print_label(const char *label)
{
    printf("  %-46s  ", label);
}

static void print_heading(const ct_scenario_t *scenario)
{
    int links = 0, agents = scenario->node_count - 1;
    for (int i = 1; i <= agents; i++)
        links += scenario->nodes[i].hears_count;
    printf("%d agent%s, %d link%s and %d fault%s, in %s mode\n\n", agents, plural(agents), links,
           plural(links), scenario->fault_count, plural(scenario->fault_count),
           ct_mode_names[scenario->mode]);
}

static void print_holds(int made, int agents)
{
    if (made == agents)
        puts("holds");
    else if (made)
        printf("holds for %d; not checked for %d\n", made, agents - made);
    else
        puts("not checked");
}

static void print_test(check_t *self, ct_test_t test, const char *label)
{
    int made = 0, failed = 0, agents = self->scenario->node_count - 1;
    for (int i = 1; i <= agents; i++) {
        made += self->verdicts[i].tests[test].made;
        failed += self->verdicts[i].tests[test].failure != NULL;
    }
    self->failures += failed;
    print_label(label);
    if (failed)
        printf("FAILS for %d of %d\n", failed, agents);
    else
        print_holds(made, agents);
}

/* The reader has already warned of a leader that grows. Agents can still track it for a while. */
static void print_leader(const ct_leader_spec_t *leader)
{
    print_label("Assumption 4: the leader does not grow");
    if (!leader) {
        puts("not checked: the file gives only its size");
        return;
    }
    double radius = ct_model_radius(leader->E);
    for (int i = 0; i < leader->change_count; i++)
        if (leader->changes[i].E.data)
            radius = fmax(radius, ct_model_radius(leader->changes[i].E));
    printf("%s: E has spectral radius %.7g\n",
           radius <= 1 + CT_LEADER_GROWTH_TOLERANCE ? "holds" : "WARNING", radius);
}

static void print_observer(check_t *self)
{
    const ct_forecast_t *forecast = &self->forecast;
    print_label("mu: the observers converge");
    if (forecast->outcome == CT_FORECAST_DIVERGES || forecast->outcome == CT_FORECAST_STARVES) {
        puts("FAILS");
        self->failures++;
        return;
    }
    bool slow = forecast->outcome == CT_FORECAST_SLOW;
    printf("%s %s%" PRId64 " tick%s to %g%s\n",
           slow && forecast->boldest_gain > 1 ? "undecided:" : "holds:", slow ? "more than " : "",
           forecast->ticks, plural(forecast->ticks), CT_FORECAST_TOLERANCE,
           self->scenario->fault_count ? ", without the faults" : "");
}

static bool lacks_redundancy(const check_t *self, int node)
{
    return ct_is_resilient(&self->scenario->nodes[node]) &&
           self->redundancy.robust[node].by == CT_NOT_REACHED;
}

static void print_redundancy(check_t *self)
{
    if (!self->redundancy.resilient)
        return;
    int lacking = 0;
    for (int i = 1; i < self->scenario->node_count; i++)
        lacking += lacks_redundancy(self, i);
    self->failures += lacking;
    print_label("tolerate: the graph has enough redundancy");
    if (lacking)
        printf("FAILS for %d of %d\n", lacking, self->redundancy.resilient);
    else
        puts("holds");
}

static bool lacks_history(const check_t *self, int node)
{
    const ct_agent_spec_t *agent = self->scenario->nodes[node].agent;
    return agent && ct_history_longest(&agent->task, agent->learning.history).h <
                        self->verdicts[node].longest_need;
}

/* Only where some plant has a `measure` or a `delay`. A history that is too short is a warning,
 * since the agent then fits a model of lower order, and that often serves. */
static void print_observability(check_t *self)
{
    int hidden = 0, unknown = 0, lacking = 0, agents = self->scenario->node_count - 1;
    for (int i = 1; i <= agents; i++) {
        const ct_agent_spec_t *agent = self->scenario->nodes[i].agent;
        hidden += agent && ct_plant_hides_state(&agent->plant);
        unknown += self->verdicts[i].longest_need == 0;
        lacking += lacks_history(self, i);
    }
    if (!hidden)
        return;
    print_test(self, CT_TEST_DETECTABLE, "measure: each plant is detectable");
    print_label("history: it is long enough to be a state");
    if (lacking)
        printf("WARNING: too short for %d of %d\n", lacking, agents);
    else
        print_holds(agents - unknown, agents);
}

static void print_assumptions(check_t *self)
{
    print_test(self, CT_TEST_STABILIZABLE, "Assumption 1: each plant is stabilizable");
    print_test(self, CT_TEST_ZEROS, "Assumption 2: no plant zero at a leader mode");
    print_label("Assumption 3: the leader reaches every agent");
    printf("holds: within %d hop%s\n", self->forecast.depth, plural(self->forecast.depth));
    print_leader(self->scenario->leader);
    print_observability(self);
    print_test(self, CT_TEST_OPTIMUM, "Q, R: an optimal gain exists");
    print_redundancy(self);
    print_observer(self);
}

/* In a form that MATLAB and scenarios both read. */
static void print_matrix(const char *name, ct_mat_t M)
{
    if (!M.data)
        return;
    for (int i = 0; i < M.rows; i++) {
        printf(i ? ";\n%8s" : "  %-3s= [", i ? "" : name);
        double largest = ct_mat_norm(ct_mat_block(M, i, 0, 1, M.cols));
        for (int j = 0; j < M.cols; j++) {
            double entry = CT_AT(M, i, j); /* Rounding leaves specks where a gain is zero. */
            printf("%s%.10g", j ? " " : "", fabs(entry) <= 1e-14 * largest ? 0 : entry);
        }
    }
    puts("]");
}

static void print_history(const ct_plant_spec_t *plant, const ct_verdict_t *verdict)
{
    if (ct_plant_hides_state(plant) && verdict->need.history)
        printf("  With observability index %d and delay %" PRId64 ", it needs a history of %d\n",
               verdict->need.observability_index, plant->delay, verdict->need.history);
    if (verdict->K.data && verdict->history > 1)
        printf("  With a history of %" PRId64 ", K* acts on [x(t) .. x(t-%" PRId64
               "); u(t-1) .. u(t-%" PRId64 ")]\n",
               verdict->history, verdict->history - 1, verdict->history - 1);
    if (verdict->spanned < verdict->K.cols)
        printf(
            "  Those %d values span %d dimension%s, so other gains act alike; this is the least\n",
            verdict->K.cols, verdict->spanned, plural(verdict->spanned));
}

static void print_optimum(const ct_plant_spec_t *plant, const ct_verdict_t *verdict)
{
    if (verdict->K_remark)
        printf("spectral radius %.6g. K* is not worked out: %s\n", verdict->open_radius,
               verdict->K_remark);
    else if (!verdict->K.data)
        printf("spectral radius %.6g, and no optimal gain\n", verdict->open_radius);
    else
        printf("spectral radius %.6g, and %.6g under K*\n", verdict->open_radius,
               verdict->closed_radius);
    print_history(plant, verdict);
    print_matrix("K*", verdict->K);
    print_matrix("T*", verdict->T);
    print_matrix("u0", verdict->u0);
    if (verdict->T_remark)
        printf("  T* is not worked out: %s\n", verdict->T_remark);
}

static void print_agent(const ct_node_spec_t *node, const ct_verdict_t *verdict)
{
    const ct_task_t *task = &node->agent->task;
    const ct_plant_spec_t *plant = &node->agent->plant;
    int states = ct_plant_is_across_socket(plant) ? task->n : plant->A.rows;
    printf("\n%s: %d state%s, ", node->name, states, plural(states));
    if (plant->measure.data)
        printf("%d value%s read, ", task->n, plural(task->n));
    printf("%d input%s; ", task->m, plural(task->m));
    if (ct_plant_is_across_socket(plant))
        puts("across a socket, so there is no model to check");
    else
        print_optimum(plant, verdict);
    if (verdict->last) {
        printf("  From tick %" PRId64 " to the end: ", verdict->last->from);
        print_optimum(plant, verdict->last);
    }
}

static void print_gains(const check_t *self)
{
    const ct_scenario_t *scenario = self->scenario;
    int described = 0, outlined = 0;
    bool any_gain = false, any_offset = false;
    for (int i = 1; i < scenario->node_count; i++) {
        any_gain |= self->verdicts[i].K.data != NULL;
        any_offset |= self->verdicts[i].u0.data != NULL;
    }
    if (any_gain)
        printf("\nThe gains to be learned, for u = -K* x + T* zeta%s. K* is dlqr(A, B, Q, R).\n",
               any_offset ? " + u0" : "");
    for (int i = 1; i < scenario->node_count; i++) {
        outlined += !scenario->nodes[i].agent;
        if (scenario->nodes[i].agent && described++ < self->shown)
            print_agent(&scenario->nodes[i], &self->verdicts[i]);
    }
    if (described > self->shown)
        printf("\n%d more checked; --all shows them.\n", described - self->shown);
    if (outlined)
        printf("\nThe file gives no plant for %d agent%s.\n", outlined, plural(outlined));
}

static void log_lack_of_redundancy(const check_t *self, int i)
{
    const ct_node_spec_t *node = &self->scenario->nodes[i];
    int f = (int)node->agent->observer.tolerate;
    ct_error_t has;
    ct_error_set(&has, "it hears %d", node->hears_count);
    if (node->hears_count > 2 * f)
        ct_error_set(&has, "%s, but only %d of them can be sure of the leader before it is",
                     has.text, self->redundancy.robust[i].heard);
    ct_log("%s: too little redundancy: `tolerate: %d` needs the leader or %d agents, and %s%s",
           node->name, f, 2 * f + 1, has.text,
           self->redundancy.honest[i].by == CT_NOT_REACHED
               ? ". Even with no liar, it will never follow"
               : "");
}

static void log_failures(const check_t *self)
{
    static const char *const what[CT_TEST_COUNT] = {
        [CT_TEST_STABILIZABLE] = "Assumption 1 (stabilizable) fails",
        [CT_TEST_DETECTABLE] = "the plant is not detectable",
        [CT_TEST_ZEROS] = "Assumption 2 (no zero at a leader mode) fails",
        [CT_TEST_OPTIMUM] = "no optimal gain",
    };
    const ct_node_spec_t *nodes = self->scenario->nodes;
    int count = 0;
    for (int i = 1; i < self->scenario->node_count; i++)
        for (int test = 0; test < CT_TEST_COUNT; test++)
            if (self->verdicts[i].tests[test].failure && count++ < self->shown)
                ct_log("%s: %s: %s", nodes[i].name, what[test],
                       self->verdicts[i].tests[test].failure);
    for (int i = 1; i < self->scenario->node_count; i++)
        if (lacks_redundancy(self, i) && count++ < self->shown)
            log_lack_of_redundancy(self, i);
    if (count > self->shown)
        ct_log("and %d more; --all shows them", count - self->shown);
    if (self->forecast.outcome == CT_FORECAST_DIVERGES)
        ct_log("%s: the observers diverge: mu times the weights heard is %.6g. At most 1 always "
               "converges, and `mu: auto` gives 1",
               nodes[self->forecast.boldest].name, self->forecast.boldest_gain);
}

/* The regression takes zeta as data, and nothing shows when that was taken too early. */
static void warn_of_early_starts(const check_t *self)
{
    for (int i = 1, count = 0; i < self->scenario->node_count && count < self->shown; i++) {
        const ct_node_spec_t *node = &self->scenario->nodes[i];
        if (!node->agent || node->agent->learning.evaluation != CT_EVALUATION_REGRESSION)
            continue;
        int64_t start = node->agent->learning.start, settled_at = self->forecast.settled_at[i];
        if (start == CT_AUTO || start >= settled_at)
            continue;
        ct_log("warning: %s: sampling starts at tick %" PRId64 ", before the observer settles at "
               "tick %" PRId64 ": use `start: auto`",
               node->name, start, settled_at);
        count++;
    }
}

static void warn_of_short_histories(const check_t *self)
{
    for (int i = 1, count = 0; i < self->scenario->node_count && count < self->shown; i++) {
        if (!lacks_history(self, i))
            continue;
        const ct_node_spec_t *node = &self->scenario->nodes[i];
        const ct_task_t *task = &node->agent->task;
        int need = self->verdicts[i].longest_need, limit = CT_MAX_PLANT_SIZE / (task->n + task->m);
        if (need > limit)
            ct_log(
                "warning: %s: the plant needs a history of %d, past the limit of %d for its size",
                node->name, need, limit);
        else
            ct_log("warning: %s: the history is too short to determine the plant's state: set "
                   "`learning.history` to %d%s",
                   node->name, need,
                   need <= ct_history_longest(task, CT_AUTO).h ? ", or to `auto`" : "");
        count++;
    }
}

static void warn_of_liars(const check_t *self)
{
    for (int i = 1, count = 0; i < self->scenario->node_count && count < self->shown; i++) {
        const ct_node_spec_t *node = &self->scenario->nodes[i];
        int voices = self->redundancy.false_voices[i];
        if (!ct_is_resilient(node) || lacks_redundancy(self, i) || !ct_is_outvoted(node, voices))
            continue;
        ct_log("warning: %s: it tolerates %" PRId64 ", but the scenario's liars can speak through "
               "%d of the agents that it hears",
               node->name, node->agent->observer.tolerate, voices);
        count++;
    }
}

static void log_advice(const check_t *self)
{
    const ct_forecast_t *forecast = &self->forecast;
    warn_of_short_histories(self);
    warn_of_liars(self);
    if (forecast->outcome == CT_FORECAST_DIVERGES)
        return;
    if (forecast->ticks > self->scenario->ticks)
        ct_log("warning: the run ends at tick %" PRId64 ", before the observers settle",
               self->scenario->ticks);
    warn_of_early_starts(self);
}

static void suggest_freshest(const ct_forecast_t *forecast)
{
    bool slow = forecast->ticks > SLOW_TICKS && forecast->ticks > SLOW_FACTOR * forecast->depth;
    bool unfinished = forecast->outcome == CT_FORECAST_SLOW && forecast->blends;
    if (forecast->outcome != CT_FORECAST_DIVERGES && (slow || unfinished))
        printf("\nConsensus is slow here. `observer: {rule: freshest}` would be exact after %d "
               "tick%s.\n",
               forecast->depth, plural(forecast->depth));
}

static int run(const ct_arguments_t *arguments)
{
    ct_scenario_t *scenario = NULL;
    ct_arena_t arena = {0};
    ct_error_t error;
    ct_status_t status = ct_operand_scenario(arguments, NULL, &scenario, &error);
    check_t self = {.scenario = scenario,
                    .shown = ct_option_given(arguments, "all") ? INT_MAX : SHOWN};
    if (status == CT_OK)
        status = ct_measure_redundancy(&arena, scenario, &self.redundancy, &error);
    if (status == CT_OK)
        status = ct_forecast_observers(&arena, scenario, &self.redundancy, &self.forecast, &error);
    if (status == CT_OK)
        status = ct_judge_agents(&arena, scenario, &self.verdicts, &error);
    if (status == CT_OK) {
        print_heading(scenario);
        print_assumptions(&self);
        if (!self.redundancy.resilient) /* `freshest` believes any liar. */
            suggest_freshest(&self.forecast);
        print_gains(&self);
        fflush(stdout);
        log_advice(&self);
        log_failures(&self);
    }
    ct_arena_release(&arena);
    ct_scenario_destroy(&scenario);
    return self.failures ? CT_EXIT_USAGE : ct_exit_status(status, &error);
}

const ct_command_t ct_check_command = {
    .name = "cotrack check",
    .operand = "SCENARIO",
    .summary = "Validate a scenario and the method's assumptions, and print the optimal gains",
    .details = "Runs nothing. Exits with 2 if the file is wrong, an assumption fails, the\n"
               "observers diverge, or the graph is too thin for `rule: resilient`. A leader that\n"
               "grows is only a warning.\n",
    .options = (const ct_option_t[]){CT_OPTION_SET,
                                     {"all", NULL, "show every agent, not only the first 12"},
                                     {0}},
    .run = run,
};
