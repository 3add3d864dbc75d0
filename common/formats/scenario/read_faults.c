/* Faults: of links, of a group's connection to the rest, and of nodes. */
#include "sections.h"

#include "faults.h"

#include <string.h>

enum { MAX_FAULTS = 200000 };
/* Faults that share a trace are written with aliases, whose expanded size the parser limits. */
enum { MAX_REPLAYED_MILLIONS = 40 };

static ct_status_t check_repeats(ct_field_t field, const char *first, const char *last,
                                 const ct_fault_t *fault)
{
    ct_field_t every = ct_field_at(&field, "every"), stop = ct_field_at(&field, "stop");
    if (fault->every == CT_FOREVER)
        return stop.value ? CT_REFUSE(stop, "needs `every`: a single window ends at `%s`", last)
                          : CT_OK;
    if (fault->until == CT_FOREVER)
        return CT_REFUSE(every, "needs `%s`, which ends the first window", last);
    /* A node must be up for a tick before it can crash again. */
    int64_t length = fault->until - fault->from, least = length + (fault->kind == CT_FAULT_CRASH);
    if (fault->every < least)
        return CT_REFUSE(every,
                         "must be at least %lld, since the window from `%s` to `%s` lasts %lld "
                         "ticks. To end the repeats, give `stop`",
                         (long long)least, first, last, (long long)length);
    if (fault->stop <= fault->from)
        return CT_REFUSE(stop, "must come after `%s`, which is tick %lld", first,
                         (long long)fault->from);
    return CT_OK;
}

/* Reads the numbers of a fault whose kind is set. `first` and `last` are the keys of its span. */
static ct_status_t read_numbers(ct_field_t field, const char *first, const char *last,
                                ct_fault_t *fault)
{
    CT_TRY(ct_read_settings(field, ct_fault_settings[fault->kind], fault));
    if (fault->until <= fault->from)
        return CT_REFUSE(ct_field_at(&field, last), "must come after `%s`, which is tick %lld",
                         first, (long long)fault->from);
    return check_repeats(field, first, last, fault);
}

static ct_status_t read_delay(ct_field_t delay, ct_fault_t *fault)
{
    bool ranged = ct_field_is(delay, CT_VALUE_LIST);
    if (ranged && delay.value->count != 2)
        return CT_REFUSE(delay, "expected a number of ticks, or [least, most]");
    CT_TRY(ct_field_int(ranged ? ct_field_item(&delay, 0) : delay, 0, CT_MAX_DELAY,
                        &fault->delay_min));
    return ct_field_int(ranged ? ct_field_item(&delay, 1) : delay, fault->delay_min, CT_MAX_DELAY,
                        &fault->delay_max);
}

static ct_status_t read_effects(ct_field_t field, ct_fault_t *fault)
{
    ct_field_t burst = ct_field_at(&field, "burst");
    if (burst.value && !ct_field_has(&field, "loss"))
        return CT_REFUSE(burst, "needs `loss`, the fraction of messages that the bursts take");
    if (!ct_field_has(&field, "loss") && !ct_field_has(&field, "delay") &&
        !ct_field_has(&field, "duplicate") && !ct_field_has(&field, "replay"))
        return CT_REFUSE(field, "does nothing to the link: give loss, delay, duplicate or replay");
    CT_TRY(read_numbers(field, "from", "until", fault));
    /* At least one message gets through between two bursts. */
    double shortest = fault->loss < 1 ? fmax(1, fault->loss / (1 - fault->loss)) : 1;
    if (fault->burst > 0 && fault->burst < shortest * (1 - 1e-12))
        return CT_REFUSE(burst, "at this loss, bursts average at least %.4g messages", shortest);
    if (fault->stagger && !ct_field_has(&field, "replay"))
        return CT_REFUSE(ct_field_at(&field, "stagger"), "needs `replay`, the trace to stagger");
    CT_TRY(ct_read_replay(ct_field_at(&field, "replay"), fault));
    return read_delay(ct_field_at(&field, "delay"), fault);
}

static ct_status_t read_end(ct_field_t link, const char *from, const char *to, int *out)
{
    from += strspn(from, " ");
    while (to > from && to[-1] == ' ')
        to--;
    char name[CT_MAX_NAME + 2];
    snprintf(name, sizeof name, "%.*s", to > from ? (int)(to - from) : 0, from);
    *out = CT_EVERY_NODE;
    return strcmp(name, "all") == 0 ? CT_OK : ct_read_node_name(link, name, out);
}

static bool has_link(const ct_node_spec_t *nodes, int sender, int receiver)
{
    if (receiver == CT_EVERY_NODE)
        return sender == CT_EVERY_NODE || nodes[sender].listener_count > 0;
    for (int k = 0; k < nodes[receiver].hears_count; k++)
        if (sender == CT_EVERY_NODE || nodes[receiver].hears[k].node == sender)
            return true;
    return false;
}

static ct_status_t read_link(ct_field_t field, ct_fault_t *faults, int *count)
{
    CT_TRY(ct_check_keys(field, ct_fault_settings[CT_FAULT_LINK]));
    ct_fault_t fault = {.kind = CT_FAULT_LINK, .sender = CT_EVERY_NODE, .receiver = CT_EVERY_NODE};
    ct_field_t link = ct_field_at(&field, "link");
    const char *text = ct_field_is(link, CT_VALUE_TEXT) ? link.value->text : "";
    const char *arrow = strstr(text, "->");
    if (!arrow && strcmp(text, "all") != 0)
        return CT_EXPECTED(link, "`all`, `a -> b` or `a <-> b`, where either end may be `all`");
    bool both_ways = arrow && arrow > text && arrow[-1] == '<';
    if (arrow) {
        CT_TRY(read_end(link, text, arrow - both_ways, &fault.sender));
        CT_TRY(read_end(link, arrow + 2, strchr(arrow, '\0'), &fault.receiver));
    }
    CT_TRY(read_effects(field, &fault));

    int before = *count, sender = fault.sender, receiver = fault.receiver;
    if (has_link(field.reader->nodes, sender, receiver))
        faults[(*count)++] = fault;
    fault.sender = receiver;
    fault.receiver = sender;
    if (both_ways && sender != receiver && has_link(field.reader->nodes, receiver, sender))
        faults[(*count)++] = fault;
    if (*count == before)
        return CT_REFUSE(link, "the graph has no link `%s`: `a -> b` means that b hears a", text);
    return CT_OK;
}

static ct_status_t read_nodes(ct_field_t field, ct_fault_t *fault)
{
    bool several = fault->kind == CT_FAULT_PARTITION && ct_field_is(field, CT_VALUE_LIST);
    fault->node_count = several ? field.value->count : 1;
    if (fault->node_count == 0)
        return CT_REFUSE(field, "expected at least one name");
    CT_TRY(ct_field_reserve(field, 8 * (int64_t)fault->node_count));
    int *nodes = CT_ARENA_NEW(&field.reader->scenario->arena, int, fault->node_count);
    if (!nodes)
        return CT_FAIL_MEMORY(field.reader->error);
    fault->nodes = nodes;
    for (int i = 0; i < fault->node_count; i++) {
        ct_field_t name = several ? ct_field_item(&field, i) : field;
        if (!ct_value_is_scalar(name.value))
            return CT_EXPECTED(name, "a node's name");
        CT_TRY(ct_read_node_name(name, name.value->text, &nodes[i]));
    }
    return CT_OK;
}

static ct_status_t read_partition(ct_field_t field, ct_fault_t *fault)
{
    fault->kind = CT_FAULT_PARTITION;
    CT_TRY(ct_check_keys(field, ct_fault_settings[fault->kind]));
    CT_TRY(read_nodes(ct_field_at(&field, "partition"), fault));
    return read_numbers(field, "from", "until", fault);
}

static ct_status_t read_crash(ct_field_t field, ct_fault_t *fault)
{
    fault->kind = CT_FAULT_CRASH;
    CT_TRY(ct_check_keys(field, ct_fault_settings[fault->kind]));
    CT_TRY(read_nodes(ct_field_at(&field, "crash"), fault));
    if (field.reader->scenario->mode == CT_MODE_LOCKSTEP)
        return CT_REFUSE(field, "a crash needs `network.mode: realtime`: in lockstep every node "
                                "waits for its neighbours, so the whole run would stop");
    return read_numbers(field, "at", "restart", fault);
}

static ct_status_t read_liar(ct_field_t field, ct_fault_t *fault)
{
    fault->kind = CT_FAULT_LIAR;
    CT_TRY(ct_check_keys(field, ct_fault_settings[fault->kind]));
    CT_TRY(read_nodes(ct_field_at(&field, "liar"), fault));
    if (!ct_field_has(&field, "bias") && !ct_field_has(&field, "noise") &&
        !ct_field_has(&field, "frozen") && !ct_field_has(&field, "fresh"))
        return CT_REFUSE(field, "tells no lie: give bias, noise, frozen or fresh");
    return read_numbers(field, "from", "until", fault);
}

ct_status_t ct_read_fault(ct_field_t field, ct_fault_t *faults, int *count)
{
    bool link = ct_field_has(&field, "link"), crash = ct_field_has(&field, "crash");
    bool liar = ct_field_has(&field, "liar");
    if (link + crash + liar + ct_field_has(&field, "partition") != 1) {
        CT_TRY(ct_check_keys(field, ct_fault_keys));
        return CT_REFUSE(field,
                         "a fault has exactly one of `link`, `partition`, `liar` and `crash`");
    }
    if (link)
        return read_link(field, faults, count);
    ct_fault_t *fault = &faults[(*count)++];
    *fault = (ct_fault_t){0};
    return (crash ? read_crash : liar ? read_liar : read_partition)(field, fault);
}

static ct_status_t check_crashes(ct_field_t field, const ct_scenario_t *scenario, int node)
{
    const ct_scope_t *crashes = ct_schedule_scope(scenario->schedule, CT_FAULT_CRASH, node, 0);
    for (int i = 1; crashes && i < crashes->count; i++) {
        const ct_fault_t *earlier = crashes->by_start[i - 1], *later = crashes->by_start[i];
        if (later->from <= ct_fault_end(earlier))
            return CT_REFUSE(field, "`%s` crashes at tick %lld, while still %s from tick %lld",
                             scenario->nodes[node].name, (long long)later->from,
                             earlier->every == CT_FOREVER ? "down" : "repeating its crash",
                             (long long)earlier->from);
    }
    return CT_OK;
}

/* The scenario must read back as it is written, with a fault for each direction of a link. */
static ct_status_t check_size(ct_field_t list, const ct_scenario_t *scenario)
{
    if (scenario->fault_count > MAX_FAULTS)
        return CT_REFUSE(list, "more than the limit of %d faults, where `a <-> b` counts as two",
                         MAX_FAULTS);
    int64_t rows = 0;
    for (int i = 0; i < scenario->fault_count; i++)
        rows += scenario->faults[i].replay.rows;
    if (rows > MAX_REPLAYED_MILLIONS * INT64_C(1000000))
        return CT_REFUSE(list,
                         "the faults replay more than the limit of %d million rows between them. "
                         "One fault on `all` counts its trace once",
                         MAX_REPLAYED_MILLIONS);
    return CT_OK;
}

ct_status_t ct_read_faults(ct_field_t list)
{
    ct_reader_t *reader = list.reader;
    ct_scenario_t *scenario = reader->scenario;
    int count = 0;
    CT_TRY(ct_field_list(list, "a list such as [{link: all, loss: 0.3}]", MAX_FAULTS, &count));
    ct_fault_t *faults = CT_ARENA_NEW(&scenario->arena, ct_fault_t, 2 * count); /* For `<->`. */
    if (!faults)
        return CT_FAIL_MEMORY(reader->error);
    scenario->faults = faults;
    for (int i = 0; i < count; i++)
        CT_TRY(ct_read_fault(ct_field_item(&list, i), faults, &scenario->fault_count));
    CT_TRY(check_size(list, scenario));
    scenario->schedule = ct_schedule_new(faults, scenario->fault_count, &scenario->arena);
    if (scenario->arena.failed)
        return CT_FAIL_MEMORY(reader->error);

    ct_error_t cause;
    if (ct_check_link_faults(scenario, scenario->schedule, &cause) != CT_OK)
        return CT_REFUSE(list, "%s", cause.text);
    for (int i = 0; i < scenario->node_count; i++)
        CT_TRY(check_crashes(list, scenario, i));
    return CT_OK;
}
