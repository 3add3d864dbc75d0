#include "read_order.h"

#include "emit.h"
#include "matrix_field.h"
#include "sections.h"
#include "told.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* A reference that overflowed would end the run. */
static const double MAX_LEADER_VALUE = 1e30;

ct_status_t ct_order_reader_open(ct_reader_t *reader, ct_scenario_t *scenario, bool reads_files,
                                 ct_error_t *error)
{
    *reader = (ct_reader_t){.scenario = scenario,
                            .label = "order",
                            .folder = reads_files ? "" : NULL,
                            .sizes = {[CT_Q] = scenario->q, [CT_P] = scenario->p},
                            .nodes = (ct_node_spec_t *)scenario->nodes, /* Only read. */
                            .error = error};
    scenario->warning_count = 0;
    return ct_sort_names(reader);
}

void ct_order_reader_close(ct_reader_t *reader)
{
    ct_reader_forget_matrices(reader);
    ct_arena_release(&reader->scratch);
}

static ct_field_t root_of(ct_reader_t *reader, const ct_value_t *tree)
{
    return (ct_field_t){.reader = reader, .value = tree, .place = tree};
}

static ct_value_t text_value(const char *text)
{
    return (ct_value_t){.text = text, .line = 1, .column = 1, .kind = CT_VALUE_TEXT};
}

static ct_value_t container(ct_value_kind_t kind, const ct_value_t *items, int count)
{
    return (ct_value_t){.items = items, .count = count, .line = 1, .column = 1, .kind = kind};
}

static ct_status_t parse_map(ct_reader_t *reader, const char *text, const char *what,
                             ct_value_t *tree)
{
    CT_TRY(ct_tree_parse(&reader->scratch, reader->label, 0, text, tree, reader->error));
    return tree->kind == CT_VALUE_MAP ? CT_OK : CT_EXPECTED(root_of(reader, tree), what);
}

ct_status_t ct_read_order_faults(ct_reader_t *reader, const char *text, ct_fault_t *faults,
                                 int *count)
{
    ct_value_t tree;
    CT_TRY(parse_map(reader, text, "a fault such as {link: a1 -> a2, loss: 1}", &tree));
    return ct_read_fault(root_of(reader, &tree), faults, count);
}

ct_status_t ct_read_order_healing(ct_reader_t *reader, const char *text, ct_healing_t *out)
{
    *out = (ct_healing_t){.everything = strcmp(text, "all") == 0, .node = -1};
    const ct_value_t pairs[] = {text_value("link"), text_value(text), text_value("loss"),
                                text_value("1")};
    ct_value_t cut = container(CT_VALUE_MAP, pairs, 2);
    if (strstr(text, "->"))
        return ct_read_fault(root_of(reader, &cut), out->links, &out->link_count);
    return out->everything ? CT_OK : ct_read_node_name(root_of(reader, &cut), text, &out->node);
}

static ct_status_t check_harmless(ct_reader_t *reader, const ct_change_t *change)
{
    if (reader->scenario->warning_count > 0) /* That E makes the leader grow. */
        return CT_FAIL(reader->error, CT_ERR_INPUT, "%s", reader->scenario->warnings[0]);
    const ct_mat_t values[] = {change->E, change->F, change->v, change->go_to};
    for (const ct_mat_t *M = values; M < values + CT_COUNT(values); M++)
        for (int i = 0; i < M->rows * M->cols; i++)
            if (fabs(CT_AT(*M, i % M->rows, i / M->rows)) > MAX_LEADER_VALUE)
                return CT_FAIL(reader->error, CT_ERR_INPUT,
                               "a told value may be %g at most, so that the reference cannot "
                               "overflow",
                               MAX_LEADER_VALUE);
    return CT_OK;
}

static ct_status_t add_tick(ct_reader_t *reader, ct_value_t *item, int64_t at)
{
    if (ct_tree_find(item, "at"))
        return CT_OK;
    ct_value_t *pairs = CT_ARENA_NEW(&reader->scratch, ct_value_t, 2 * item->count + 2);
    const char *tick = ct_arena_printf(&reader->scratch, "%" PRId64, at);
    if (!pairs || !tick)
        return CT_FAIL_MEMORY(reader->error);
    pairs[0] = text_value("at");
    pairs[1] = text_value(tick);
    for (int i = 0; i < 2 * item->count; i++)
        pairs[2 + i] = item->items[i];
    item->items = pairs;
    item->count++;
    return CT_OK;
}

ct_status_t ct_read_order_change(ct_reader_t *reader, const char *text, int64_t at,
                                 double discretize, ct_change_t *out)
{
    ct_value_t item;
    CT_TRY(parse_map(reader, text, "a change such as {F: [-2, 0]}", &item));
    CT_TRY(add_tick(reader, &item, at));
    char period[32];
    snprintf(period, sizeof period, "%.17g", discretize);
    const ct_value_t keys[] = {text_value("changes"), container(CT_VALUE_LIST, &item, 1),
                               text_value("discretize"), text_value(period)};
    const ct_value_t top[] = {text_value("leader"),
                              container(CT_VALUE_MAP, keys, discretize > 0 ? 2 : 1)};
    ct_value_t tree = container(CT_VALUE_MAP, top, 1);
    ct_field_t root = root_of(reader, &tree);

    const ct_leader_spec_t *leader = reader->scenario->leader;
    bool has_trajectory = leader ? leader->trajectory.data != NULL : !!ct_tree_find(&item, "go_to");
    ct_leader_spec_t read = {0};
    CT_TRY(ct_read_leader_changes(ct_field_at(&root, "leader"), has_trajectory, &read));
    *out = read.changes[0];
    return check_harmless(reader, out);
}

/* Preparing a text */

static void write_matrix(FILE *file, ct_mat_t M)
{
    for (int i = 0; i < M.rows; i++) {
        fputs(i ? "; " : "\"", file);
        for (int j = 0; j < M.cols; j++) {
            if (isnan(CT_AT(M, i, j)))
                fputs("lost", file);
            else
                ct_emit_number(file, CT_AT(M, i, j));
            fputs(j + 1 < M.cols ? " " : "", file);
        }
    }
    fputc('"', file);
}

/* As the user wrote it. It has been read, so it is a few levels deep at most. */
static void write_value(FILE *file, const ct_value_t *value)
{
    if (ct_value_is_scalar(value)) {
        if (value->kind == CT_VALUE_TEXT)
            ct_emit_text(file, value->text);
        else
            fputs("null", file);
        return;
    }
    fputc('[', file);
    for (int i = 0; value->kind == CT_VALUE_LIST && i < value->count; i++) {
        fputs(i ? ", " : "", file);
        write_value(file, &value->items[i]);
    }
    fputc(']', file);
}

typedef struct {
    const char *key;
    ct_mat_t values;
} resolved_t;

/* The map, with each of `resolved` as it was read. */
static void write_resolved(FILE *file, const ct_value_t *map, const resolved_t *resolved)
{
    for (int i = 0; i < map->count; i++) {
        const char *key = ct_map_key(map, i)->text;
        const resolved_t *found = resolved;
        while (found->key && strcmp(found->key, key) != 0)
            found++;
        fprintf(file, "%s%s: ", i ? ", " : "{", key);
        if (found->values.data)
            write_matrix(file, found->values);
        else
            write_value(file, ct_map_value(map, i));
    }
    fputc('}', file);
}

static ct_status_t resolve(ct_reader_t *reader, const ct_order_t *order, FILE *file)
{
    const ct_leader_spec_t *leader = reader->scenario->leader;
    double discretize = leader ? leader->discretize : 0;
    ct_value_t tree = {0};
    if (order->kind != CT_ORDER_HEAL)
        CT_TRY(
            ct_tree_parse(&reader->scratch, reader->label, 0, order->text, &tree, reader->error));
    bool stands_alone = discretize == 0 || !ct_tree_find(&tree, "E");
    for (int i = 0; tree.kind == CT_VALUE_MAP && i < tree.count; i++)
        stands_alone &= !ct_tree_find(ct_map_value(&tree, i), "file");

    if (stands_alone) {
        fputs(order->text, file);
    } else if (order->kind == CT_ORDER_FAULT) {
        ct_fault_t faults[2];
        CT_TRY(ct_read_order_faults(reader, order->text, faults, &(int){0}));
        ct_mat_t row = {faults->replay.data, 1, faults->replay.rows, 1};
        write_resolved(file, &tree,
                       (const resolved_t[]){
                           {"replay", row}, {"bias", faults->bias}, {"noise", faults->noise}, {0}});
    } else {
        ct_change_t change;
        CT_TRY(ct_read_order_change(reader, order->text, 0, discretize, &change));
        write_resolved(
            file, &tree,
            (const resolved_t[]){
                {"E", change.E}, {"F", change.F}, {"v", change.v}, {"go_to", change.go_to}, {0}});
    }
    return CT_OK;
}

ct_status_t ct_order_prepare(const ct_scenario_t *scenario, const ct_order_t *order,
                             bool reads_files, char **out, ct_error_t *error)
{
    size_t size = 0;
    FILE *file = open_memstream(out, &size);
    if (!file)
        return CT_FAIL_MEMORY(error);
    ct_scenario_t copy = *scenario;
    copy.arena = (ct_arena_t){0};
    ct_reader_t reader;
    ct_status_t status = ct_order_reader_open(&reader, &copy, reads_files, error);
    if (status == CT_OK)
        status = resolve(&reader, order, file);
    ct_order_reader_close(&reader);
    ct_arena_release(&copy.arena);
    if (fclose(file) != 0 && status == CT_OK)
        status = CT_FAIL_MEMORY(error);
    if (status == CT_OK && size > CT_MAX_ORDER_SIZE)
        status =
            CT_FAIL(error, CT_ERR_INPUT, "the order takes %zu kB, more than the limit of %d kB",
                    size / 1024 + 1, CT_MAX_ORDER_SIZE / 1024);
    return status;
}
