#include "redundancy.h"

bool ct_is_resilient(const ct_node_spec_t *node)
{
    return node->agent && node->agent->observer.rule == CT_RULE_RESILIENT;
}

static int tolerated(const ct_node_spec_t *node)
{
    return ct_is_resilient(node) ? (int)node->agent->observer.tolerate : 0;
}

bool ct_is_outvoted(const ct_node_spec_t *node, int false_voices)
{
    bool trusts_leader = ct_is_resilient(node) && node->hops == 1;
    return !trusts_leader && false_voices > tolerated(node);
}

/* With r = multiple f + 1. */
static void percolate(const ct_scenario_t *scenario, int multiple, int *queue, ct_reach_t *reach)
{
    for (int i = 1; i < scenario->node_count; i++)
        reach[i].by = CT_NOT_REACHED;
    queue[0] = CT_LEADER;
    for (int head = 0, count = 1; head < count; head++) {
        const ct_node_spec_t *sender = &scenario->nodes[queue[head]];
        for (int k = 0; k < sender->listener_count; k++) {
            int i = sender->listeners[k];
            if (reach[i].by != CT_NOT_REACHED)
                continue;
            if (++reach[i].heard > multiple * tolerated(&scenario->nodes[i]) || head == 0) {
                reach[i].by = queue[head];
                queue[count++] = i;
            }
        }
    }
}

/* As if all the liars lied at once. A leader that lies misleads everyone, and is left out. */
static void spread_lies(const ct_scenario_t *scenario, int *queue, bool *is_false, int *voices)
{
    int count = 0;
    for (const ct_fault_t *fault = scenario->faults;
         fault && fault < scenario->faults + scenario->fault_count; fault++) {
        int liar = fault->kind == CT_FAULT_LIAR ? fault->nodes[0] : CT_LEADER;
        if (liar != CT_LEADER && !is_false[liar]) {
            is_false[liar] = true;
            queue[count++] = liar;
        }
    }
    for (int head = 0; head < count; head++) {
        const ct_node_spec_t *sender = &scenario->nodes[queue[head]];
        for (int k = 0; k < sender->listener_count; k++) {
            int i = sender->listeners[k];
            if (ct_is_outvoted(&scenario->nodes[i], ++voices[i]) && !is_false[i]) {
                is_false[i] = true;
                queue[count++] = i;
            }
        }
    }
}

ct_status_t ct_measure_redundancy(ct_arena_t *arena, const ct_scenario_t *scenario,
                                  ct_redundancy_t *out, ct_error_t *error)
{
    int count = scenario->node_count;
    *out = (ct_redundancy_t){.honest = CT_ARENA_NEW(arena, ct_reach_t, count),
                             .robust = CT_ARENA_NEW(arena, ct_reach_t, count),
                             .false_voices = CT_ARENA_NEW(arena, int, count)};
    int *queue = CT_ARENA_NEW(arena, int, count);
    bool *is_false = CT_ARENA_NEW(arena, bool, count);
    if (!out->honest || !out->robust || !out->false_voices || !queue || !is_false)
        return CT_FAIL_MEMORY(error);
    for (int i = 1; i < count; i++)
        out->resilient += ct_is_resilient(&scenario->nodes[i]);
    percolate(scenario, 1, queue, out->honest);
    percolate(scenario, 2, queue, out->robust);
    spread_lies(scenario, queue, is_false, out->false_voices);
    return CT_OK;
}
