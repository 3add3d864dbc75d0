#include "told.h"

#include "duration.h"
#include "faults.h"
#include "read_order.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* What some orders' texts were read into. Each ct_told_t that follows on shares it. */
struct ct_told_values {
    ct_arena_t arena;
    struct ct_told_values *earlier;
    atomic_int users;
};

typedef struct {
    ct_told_t *told;
    ct_arena_t lists; /* Of orders, faults and changes, which no other ct_told_t shares. */
    ct_reader_t reader;
    ct_fault_t *faults; /* With room for two more for each new order. */
    int *fault_orders;
} folding_t;

/* A fault that repeats keeps its phase, and begins with its next whole window. */
static void start_no_earlier_than(ct_fault_t *fault, int64_t at)
{
    if (fault->from >= at)
        return;
    if (fault->every == CT_FOREVER) {
        fault->from = at;
        return;
    }
    int64_t shift = ((at - fault->from - 1) / fault->every + 1) * fault->every;
    fault->from += shift;
    fault->until += shift;
}

static ct_status_t add_fault(folding_t *self, const ct_order_t *order)
{
    ct_scenario_t *scenario = &self->told->scenario;
    ct_error_t *error = self->reader.error;
    int first = scenario->fault_count;
    CT_TRY(ct_read_order_faults(&self->reader, order->text, self->faults, &scenario->fault_count));
    for (int i = first; i < scenario->fault_count; i++) {
        ct_fault_t *fault = &self->faults[i];
        if (fault->kind == CT_FAULT_CRASH)
            return CT_FAIL(error, CT_ERR_INPUT, "a crash cannot be told: stop the node yourself");
        start_no_earlier_than(fault, order->at);
        if (ct_fault_end(fault) <= fault->from ||
            (fault->every != CT_FOREVER && fault->until > CT_CANCELLED))
            return CT_FAIL(error, CT_ERR_INPUT,
                           "the fault is over by tick %" PRId64 ", the first that it could act on. "
                           "Its ticks count from the start of the run",
                           order->at);
        self->fault_orders[i - self->told->own_faults] = order->number;
    }
    return CT_OK;
}

static bool end_matches(int pattern, int node)
{
    return pattern == CT_EVERY_NODE || pattern == node;
}

static bool is_healed_by(const ct_fault_t *fault, const ct_healing_t *healing)
{
    bool link = fault->kind == CT_FAULT_LINK, named = healing->everything;
    for (int i = 0; link && i < healing->link_count; i++)
        named |= end_matches(healing->links[i].sender, fault->sender) &&
                 end_matches(healing->links[i].receiver, fault->receiver);
    if (link && healing->node >= 0)
        named |= fault->sender == healing->node || fault->receiver == healing->node;
    for (int i = 0; i < fault->node_count; i++)
        named |= fault->nodes[i] == healing->node;
    return named;
}

static void end_fault(ct_fault_t *fault, int64_t at)
{
    if (fault->from >= at) {
        fault->from = CT_CANCELLED;
        fault->every = fault->stop = CT_FOREVER;
        fault->until = CT_CANCELLED + 1;
    } else {
        *(fault->every == CT_FOREVER ? &fault->until : &fault->stop) = at;
    }
}

static ct_status_t heal(folding_t *self, const ct_order_t *order)
{
    ct_healing_t healing;
    CT_TRY(ct_read_order_healing(&self->reader, order->text, &healing));
    int healed = 0;
    for (int i = self->told->own_faults; i < self->told->scenario.fault_count; i++) {
        ct_fault_t *fault = &self->faults[i];
        if (ct_fault_end(fault) <= order->at || fault->from == CT_CANCELLED ||
            !is_healed_by(fault, &healing))
            continue;
        end_fault(fault, order->at);
        healed++;
    }
    if (healed == 0 && !healing.everything)
        return CT_FAIL(self->reader.error, CT_ERR_INPUT,
                       "no told fault of just `%.*s` is in force. A wider one is healed as a "
                       "whole, and the scenario's own are not healed",
                       CT_EXCERPT(order->text));
    return CT_OK;
}

static ct_status_t change_leader(folding_t *self, const ct_order_t *order)
{
    ct_told_t *told = self->told;
    if (!told->scenario.leader)
        return CT_OK;
    ct_change_t change;
    CT_TRY(ct_read_order_change(&self->reader, order->text, order->at, 0, &change));
    if (change.at < order->at)
        return CT_FAIL(self->reader.error, CT_ERR_INPUT,
                       "`at` is tick %" PRId64 ", but the change cannot come before tick %" PRId64
                       ". Leave `at` out to have it as soon as possible",
                       change.at, order->at);
    return ct_leader_add_change(&told->leader, &change, &told->scenario.arena)
               ? CT_OK
               : CT_FAIL_MEMORY(self->reader.error);
}

static ct_status_t check_sequence(ct_orders_t orders, int64_t ticks, ct_error_t *error)
{
    if (orders.count > CT_MAX_ORDERS)
        return CT_FAIL(error, CT_ERR_INPUT, "a run takes %d orders at most", CT_MAX_ORDERS);
    size_t size = 0;
    for (int i = 0; i < orders.count; i++) {
        const ct_order_t *order = &orders.items[i];
        if (order->number != i + 1 || order->run != orders.items[0].run ||
            order->at <= (i ? order[-1].at : 0) || order->at >= CT_CANCELLED ||
            order->kind >= CT_ORDER_KINDS)
            return CT_FAIL(error, CT_ERR_INPUT, "order %d is out of sequence", i + 1);
        if (order->at >= ticks)
            return CT_FAIL(error, CT_ERR_INPUT, "the run ends before the order could take effect");
        if ((size += strlen(order->text)) > CT_MAX_TOLD_SIZE)
            return CT_FAIL(error, CT_ERR_INPUT, "a run's orders may hold %d kB in all",
                           CT_MAX_TOLD_SIZE / 1024);
    }
    return CT_OK;
}

static void *copy_with_room(ct_arena_t *arena, const void *items, int count, int room, size_t size)
{
    void *copy = ct_arena_alloc(arena, count + room, size);
    return copy && count > 0 ? memcpy(copy, items, count * size) : copy;
}

/* Gives the ct_told_t lists of its own, with `later` among its orders and room for their effects.
 */
static bool extend_lists(folding_t *self, ct_orders_t later)
{
    ct_told_t *told = self->told;
    ct_scenario_t *scenario = &told->scenario;
    ct_leader_spec_t *leader = &told->leader;
    ct_arena_t *lists = &self->lists;
    scenario->faults = self->faults = copy_with_room(lists, scenario->faults, scenario->fault_count,
                                                     2 * later.count, sizeof(ct_fault_t));
    told->fault_orders = self->fault_orders =
        copy_with_room(lists, told->fault_orders, scenario->fault_count - told->own_faults,
                       2 * later.count, sizeof(int));
    leader->changes = copy_with_room(lists, leader->changes, leader->change_count, later.count,
                                     sizeof(ct_change_t));
    leader->change_room = leader->change_count + later.count;

    int count = told->orders.count;
    ct_order_t *orders =
        copy_with_room(lists, told->orders.items, count, later.count, sizeof(ct_order_t));
    for (int i = 0; orders && i < later.count; i++, count++) {
        orders[count] = later.items[i];
        orders[count].text = ct_arena_printf(&scenario->arena, "%s", later.items[i].text);
    }
    told->orders = (ct_orders_t){orders, count};
    return orders && !lists->failed && !scenario->arena.failed;
}

static ct_status_t fold(folding_t *self, ct_orders_t later, ct_error_t *error)
{
    static ct_status_t (*const apply[])(folding_t *, const ct_order_t *) = {
        [CT_ORDER_FAULT] = add_fault, [CT_ORDER_HEAL] = heal, [CT_ORDER_LEADER] = change_leader};
    ct_told_t *told = self->told;
    ct_scenario_t *scenario = &told->scenario;
    int first = told->orders.count;
    if (!extend_lists(self, later))
        return CT_FAIL_MEMORY(error);
    CT_TRY(check_sequence(told->orders, scenario->ticks, error));
    CT_TRY(ct_order_reader_open(&self->reader, scenario, false, error));
    for (int i = first; i < told->orders.count; i++)
        CT_TRY(apply[told->orders.items[i].kind](self, &told->orders.items[i]));
    scenario->schedule = ct_schedule_new(scenario->faults, scenario->fault_count, &self->lists);
    return self->lists.failed || scenario->arena.failed
               ? CT_FAIL_MEMORY(error)
               : ct_check_link_faults(scenario, scenario->schedule, error);
}

ct_status_t ct_told_new(const ct_scenario_t *base, const ct_told_t *earlier, ct_orders_t later,
                        ct_told_t **out, ct_error_t *error)
{
    struct ct_told_values *values = malloc(sizeof *values);
    ct_told_t *self = *out = values ? malloc(sizeof *self) : NULL;
    if (!self) {
        free(values);
        return CT_FAIL_MEMORY(error);
    }
    *self = earlier ? *earlier : (ct_told_t){.scenario = *base, .own_faults = base->fault_count};
    self->scenario.arena = (ct_arena_t){0};
    if (self->scenario.leader) {
        self->leader = *self->scenario.leader;
        self->scenario.leader = &self->leader;
    }
    folding_t folding = {.told = self};
    ct_status_t status = fold(&folding, later, error);
    ct_order_reader_close(&folding.reader);

    *values = (struct ct_told_values){self->scenario.arena, self->values, 1};
    if (values->earlier)
        values->earlier->users++;
    self->values = values;
    self->scenario.arena = folding.lists;
    if (status != CT_OK)
        ct_told_destroy(out);
    return status;
}

void ct_told_destroy(ct_told_t **self)
{
    if (!*self)
        return;
    for (struct ct_told_values *values = (*self)->values; values && --values->users == 0;) {
        struct ct_told_values *earlier = values->earlier;
        ct_arena_release(&values->arena);
        free(values);
        values = earlier;
    }
    ct_arena_release(&(*self)->scenario.arena);
    free(*self);
    *self = NULL;
}

int64_t ct_order_notice(const ct_scenario_t *scenario, int number)
{
    int64_t hops = 0;
    for (int i = 0; i < scenario->node_count; i++)
        hops = ct_max(hops, scenario->nodes[i].hops);
    int64_t hop_ns = 5 * CT_MS + 50 * CT_US * number;
    return (150 * CT_MS + hop_ns * hops) / scenario->period_ns + 2;
}
