#include "told_json.h"

#include "json_values.h"
#include "node_report.h"
#include "schedule.h"

#include <string.h>

enum { MAX_SHOWN_FAULTS = 256, MAX_SHOWN_NAMES = 1024 };

const char *const ct_order_kind_names[] = {
    [CT_ORDER_FAULT] = "fault", [CT_ORDER_HEAL] = "heal", [CT_ORDER_LEADER] = "leader"};

static json_t *order_record(const ct_order_t *order)
{
    char hex[2 * CT_SIGNATURE_SIZE + 1] = "";
    for (int i = 0; i < 2 * CT_SIGNATURE_SIZE; i++)
        hex[i] = "0123456789abcdef"[order->signature[i / 2] >> (i % 2 ? 0 : 4) & 15];
    bool is_signed = hex[strspn(hex, "0")];
    return json_pack("{sI ss so so ss*}", "at", (json_int_t)order->at, "kind",
                     ct_order_kind_names[order->kind], "text", ct_json_text(order->text), "id",
                     ct_json_from_id(order->id), "signature", is_signed ? hex : NULL);
}

json_t *ct_told_record(const ct_told_t *self, const json_t *earlier)
{
    json_t *orders = earlier ? json_copy(json_object_get(earlier, "orders")) : json_array();
    for (int i = (int)json_array_size(orders); i < self->orders.count; i++) {
        if (json_array_append_new(orders, order_record(&self->orders.items[i])) != 0) {
            json_decref(orders);
            return NULL;
        }
    }
    return json_pack("{si si so}", "count", self->orders.count, "scenario_faults", self->own_faults,
                     "orders", orders);
}

static ct_order_t read_order(const json_t *json, uint64_t run, int number)
{
    ct_order_t order = {.run = run,
                        .id = ct_json_id_at(json, "id"),
                        .number = number,
                        .at = ct_json_integer_at(json, "at", 0),
                        .text = ct_json_text_at(json, "text", "")};
    const char *kind = ct_json_text_at(json, "kind", "");
    while (order.kind < CT_ORDER_KINDS && strcmp(kind, ct_order_kind_names[order.kind]) != 0)
        order.kind++;
    const char *hex = ct_json_text_at(json, "signature", "");
    for (int i = 0; i < CT_SIGNATURE_SIZE && hex[0] && hex[1]; i++, hex += 2)
        order.signature[i] = (uint8_t)strtoul((char[]){hex[0], hex[1], '\0'}, NULL, 16);
    return order;
}

ct_status_t ct_told_from_record(const ct_scenario_t *base, const json_t *record, uint64_t run,
                                ct_told_t **out, ct_error_t *error)
{
    *out = NULL;
    const json_t *list = json_object_get(record, "orders");
    size_t count = json_array_size(list);
    if (count == 0 || count > CT_MAX_ORDERS)
        return CT_FAIL(error, CT_ERR_INPUT, "the list of orders is damaged");
    ct_order_t *orders = calloc(count, sizeof *orders);
    if (!orders)
        return CT_FAIL_MEMORY(error);
    for (int i = 0; i < (int)count; i++)
        orders[i] = read_order(json_array_get(list, i), run, i + 1);

    /* A leader's change that is applied again only replaces itself. */
    ct_scenario_t untold = *base;
    int64_t own_faults = ct_json_integer_at(record, "scenario_faults", -1);
    if (own_faults >= 0 && own_faults < base->fault_count)
        untold.fault_count = (int)own_faults;
    ct_status_t status = ct_told_new(&untold, NULL, (ct_orders_t){orders, (int)count}, out, error);
    free(orders);
    return status;
}

static const char *name_of(const ct_scenario_t *scenario, int node)
{
    return node == CT_EVERY_NODE ? "all" : scenario->nodes[node].name;
}

static json_t *fault_status(const ct_scenario_t *scenario, const ct_fault_t *fault, int order)
{
    const char *key = "link";
    json_t *subject;
    if (fault->kind == CT_FAULT_LINK) {
        subject = json_sprintf("%s -> %s", name_of(scenario, fault->sender),
                               name_of(scenario, fault->receiver));
    } else if (fault->kind == CT_FAULT_LIAR) {
        key = "liar";
        subject = json_string(name_of(scenario, fault->nodes[0]));
    } else {
        key = "partition";
        subject = json_array();
        for (int i = 0; i < fault->node_count && i < MAX_SHOWN_NAMES; i++)
            json_array_append_new(subject, json_string(name_of(scenario, fault->nodes[i])));
    }
    return json_pack("{si so sb}", "order", order, key, subject, "cut",
                     fault->kind == CT_FAULT_PARTITION || fault->loss >= 1);
}

json_t *ct_told_status(const ct_told_t *self, int64_t tick)
{
    if (!self)
        return json_pack("{si s[]}", "count", 0, "faults");
    json_t *faults = json_array();
    int names = 0;
    for (int i = self->scenario.fault_count - 1; i >= self->own_faults; i--) {
        const ct_fault_t *fault = &self->scenario.faults[i];
        if (json_array_size(faults) == MAX_SHOWN_FAULTS || names >= MAX_SHOWN_NAMES)
            break;
        if (ct_fault_end(fault) <= tick || fault->from == CT_CANCELLED)
            continue;
        names += fault->node_count;
        json_array_insert_new(
            faults, 0,
            fault_status(&self->scenario, fault, self->fault_orders[i - self->own_faults]));
    }
    return json_pack("{si sI so}", "count", self->orders.count, "at",
                     (json_int_t)self->orders.items[self->orders.count - 1].at, "faults", faults);
}
