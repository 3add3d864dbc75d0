#include "forecast.h"

#include "duration.h"

#include <math.h>

enum { MAX_TICKS = 1000000, MAX_WORK = 250000000 /* Links and agents, times ticks. */ };

static const double DIVERGED = 1e100;
static const double NEGLIGIBLE = 1e-30; /* Dropped, since subnormal numbers are slow. */

typedef struct {
    double e, w;
} errors_t;

typedef struct {
    const ct_edge_t *edges; /* Their weights include mu. */
    int edge_count;
    bool adopts; /* Zeta advances by the neighbour's E, not its own. */
} update_t;

/* Returns the sum of the update's weights. `edges` has room for all that the node hears. */
static double plan_update(const ct_node_spec_t *node, ct_reach_t reach, ct_edge_t *edges,
                          update_t *out)
{
    ct_observer_options_t options = node->agent ? node->agent->observer : ct_observer_defaults();
    if (options.rule != CT_RULE_CONSENSUS) {
        edges[0] = (ct_edge_t){reach.by, 1}; /* The first news, or the deciding vote. */
        *out = (update_t){edges, 1, true};
        return 1;
    }
    double heard = 0;
    for (int k = 0; k < node->hears_count; k++)
        heard += node->hears[k].weight;
    for (int k = 0; k < node->hears_count; k++) {
        edges[k] = node->hears[k];
        edges[k].weight *= options.mu == CT_AUTO ? 1 / heard : options.mu;
    }
    *out = (update_t){edges, node->hears_count, false};
    return options.mu == CT_AUTO ? 1 : options.mu * heard;
}

static errors_t apply_update(const update_t *update, errors_t own, const errors_t *all)
{
    errors_t next = own;
    for (int k = 0; k < update->edge_count; k++) {
        ct_edge_t edge = update->edges[k];
        next.e += edge.weight * (all[edge.node].e - own.e);
        next.w += edge.weight * (all[edge.node].w - own.w);
    }
    double e = update->adopts ? next.e : own.e;
    next.w += e - e * next.w; /* 1 - w+ = (1 - e)(1 - w) */
    return fabs(next.e) + fabs(next.w) < NEGLIGIBLE ? (errors_t){0, 0} : next;
}

static void run(const update_t *updates, int count, int64_t last_tick, errors_t *now,
                errors_t *next, ct_forecast_t *out)
{
    int64_t overshot_at = 0;
    out->outcome = CT_FORECAST_SLOW;
    while (out->outcome == CT_FORECAST_SLOW && out->ticks < last_tick) {
        int64_t tick = ++out->ticks;
        bool settled = true, diverged = false;
        for (int i = 1; i < count; i++) {
            errors_t errors = next[i] = apply_update(&updates[i], now[i], now);
            if (fabs(errors.e) <= CT_FORECAST_TOLERANCE && fabs(errors.w) <= CT_FORECAST_TOLERANCE)
                continue;
            settled = false;
            out->settled_at[i] = tick + 1;
            diverged |= !(fabs(errors.e) + fabs(errors.w) < DIVERGED);
            if (errors.e > 1 + CT_FORECAST_TOLERANCE || errors.e < -1 + CT_FORECAST_TOLERANCE)
                overshot_at = tick;
        }
        errors_t *spare = now;
        now = next;
        next = spare;
        if (settled || diverged)
            out->outcome = settled ? CT_FORECAST_SETTLES : CT_FORECAST_DIVERGES;
    }
    /* A slow observer creeps down from 1. One that still swings wider than that is unstable. */
    if (out->outcome == CT_FORECAST_SLOW && overshot_at > last_tick / 2)
        out->outcome = CT_FORECAST_DIVERGES;
}

ct_status_t ct_forecast_observers(ct_arena_t *arena, const ct_scenario_t *scenario,
                                  const ct_redundancy_t *redundancy, ct_forecast_t *out,
                                  ct_error_t *error)
{
    int count = scenario->node_count;
    int64_t links = 0;
    for (int i = 1; i < count; i++)
        links += scenario->nodes[i].hears_count;
    *out = (ct_forecast_t){.settled_at = CT_ARENA_NEW(arena, int64_t, count), .boldest = 1};
    ct_edge_t *edges = CT_ARENA_NEW(arena, ct_edge_t, links);
    update_t *updates = CT_ARENA_NEW(arena, update_t, count);
    errors_t *now = CT_ARENA_NEW(arena, errors_t, count);
    errors_t *next = CT_ARENA_NEW(arena, errors_t, count);
    if (!out->settled_at || !edges || !updates || !now || !next)
        return CT_FAIL_MEMORY(error);

    for (int i = 1; i < count; i++) {
        const ct_node_spec_t *node = &scenario->nodes[i];
        double gain = plan_update(node, redundancy->honest[i], edges, &updates[i]);
        edges += updates[i].edge_count;
        out->blends |= updates[i].edge_count > 1 || gain != 1;
        if (gain > out->boldest_gain) {
            out->boldest = i;
            out->boldest_gain = gain;
        }
        out->depth = (int)ct_max(out->depth, node->hops);
        out->settled_at[i] = 1;
        now[i] = (errors_t){1, 1};
        if (redundancy->honest[i].by == CT_NOT_REACHED)
            out->outcome = CT_FORECAST_STARVES;
    }
    if (out->outcome != CT_FORECAST_STARVES)
        run(updates, count, ct_min(MAX_TICKS, MAX_WORK / (links + count)), now, next, out);
    return CT_OK;
}
