/* An edge list, as spreadsheets, NetworkX, MATLAB and Gephi save it. */
#include "graph.h"

#include "csv.h"
#include "decode.h"
#include "number.h"

#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_CELLS = 32 };
enum { SENDER, RECEIVER, WEIGHT, ROLES };

typedef struct {
    ct_cell_t cells[MAX_CELLS]; /* Empty past the end of the row. */
    char separator;
} row_t;

typedef struct {
    const char *name;
    int index; /* In the order of appearance. */
} node_t;

typedef struct {
    ct_graph_t *graph;
    ct_csv_t *csv;
    int columns[ROLES]; /* The weight's may be -1. */
    node_t *nodes;
    void *by_name; /* A search tree of those. */
    ct_error_t *error;
} reading_t;

#define REFUSE(self, format, ...)                                                                  \
    CT_FAIL((self)->error, CT_ERR_INPUT, "line %lld: " format,                                     \
            (long long)ct_csv_line_number((self)->csv), __VA_ARGS__)
#define EXCERPT(cell) ct_excerpt_length((cell).text, (cell).length), (cell).text

static bool is_number(ct_cell_t cell, double *out)
{
    return ct_number_parse(cell.text, cell.length, ct_cell_decimal_mark(cell) == ',' ? ',' : '.',
                           out);
}

/* False for a line that holds no data. */
static bool split(const char *line, row_t *row)
{
    line += strspn(line, " ");
    if (*line == '#' || *line == '%' || strncasecmp(line, "sep=", 4) == 0 ||
        !line[strspn(line, " \t,;\x1a")])
        return false;
    for (const char *choice = ";\t, "; !row->separator; choice++)
        if (*choice == ' ' || memchr(line, *choice, strcspn(line, "{#")))
            row->separator = *choice;
    int count = 0;
    for (ct_cell_t cell; count < MAX_CELLS && ct_cell_next(&line, row->separator, &cell);) {
        const char *remark = memchr(cell.text, '#', cell.length);
        if (remark)
            cell = ct_cell_trim((ct_cell_t){cell.text, (size_t)(remark - cell.text)}, " \t");
        if (!ct_cell_is(cell, "->"))
            row->cells[count++] = cell;
        if (remark)
            break;
    }
    while (count < MAX_CELLS)
        row->cells[count++] = ct_cell_of("");
    return true;
}

static int find_column(const row_t *row, int role)
{
    static const char *const titles[ROLES][16] = {
        [SENDER] = {"from", "source", "src", "sender", "parent", "node1", "node_1", "from_node",
                    "EndNodes_1"},
        [RECEIVER] = {"to", "target", "dst", "dest", "destination", "receiver", "listener", "child",
                      "node2", "node_2", "to_node", "EndNodes_2"},
        [WEIGHT] = {"weight", "weights", "w"},
    };
    for (int i = 0; i < MAX_CELLS; i++)
        for (const char *const *title = titles[role]; *title; title++)
            if (ct_cell_is(row->cells[i], *title))
                return i;
    return -1;
}

/* Whether the first row is a header; if so, it says which column is which. */
static bool take_header(reading_t *self, const row_t *row)
{
    static const char *const pairs[][2] = {{"i", "j"}, {"u", "v"}, {"s", "t"}};
    int sender = find_column(row, SENDER), receiver = find_column(row, RECEIVER);
    int weight = find_column(row, WEIGHT);
    if (sender >= 0 && receiver >= 0) {
        memcpy(self->columns, (int[]){sender, receiver, weight}, sizeof self->columns);
        return true;
    }
    for (int i = 0; i < CT_COUNT(pairs); i++)
        if (ct_cell_is(row->cells[0], pairs[i][0]) && ct_cell_is(row->cells[1], pairs[i][1]))
            return true;
    return weight == WEIGHT;
}

/* So that a2 comes before a10. */
static int compare_nodes(const void *a, const void *b)
{
    return strverscmp(((const node_t *)a)->name, ((const node_t *)b)->name);
}

static ct_status_t read_node(reading_t *self, ct_cell_t cell, int *out)
{
    if (cell.length == 0)
        return REFUSE(self, "%s", "expected a sender and a receiver, as in `a1,a2`");
    if (cell.length > CT_MAX_NAME)
        return REFUSE(self, "`%.*s` is longer than the limit of %d characters for a name",
                      EXCERPT(cell), CT_MAX_NAME);
    char name[CT_MAX_NAME + 1];
    uint64_t number = 0;
    bool numbered = ct_number_parse_whole(cell.text, cell.length, &number);
    if (numbered ? number == 0 : ct_cell_is(cell, "leader")) {
        *out = CT_LEADER;
        return CT_OK;
    }
    if (numbered)
        snprintf(name, sizeof name, "a%llu", (unsigned long long)number);
    else if (is_number(cell, &(double){0}))
        return REFUSE(self, "`%.*s` is neither a name nor the number of a node", EXCERPT(cell));
    else
        snprintf(name, sizeof name, "%.*s", (int)cell.length, cell.text);

    node_t **found = tfind(&(node_t){.name = name}, &self->by_name, compare_nodes);
    if (!found) {
        int index = self->graph->node_count++;
        if (index > CT_MAX_AGENTS)
            return REFUSE(self, "%s", "more than the limit of 10,000 agents");
        node_t *node = &self->nodes[index];
        *node = (node_t){ct_arena_printf(self->graph->arena, "%s", name), index};
        if (!node->name || !(found = tsearch(node, &self->by_name, compare_nodes)))
            return CT_FAIL_MEMORY(self->error);
    }
    *out = (*found)->index;
    return CT_OK;
}

/* NetworkX writes a link's attributes as a dictionary: {} or {'weight': 0.5}. */
static ct_cell_t weight_attribute(ct_cell_t attributes)
{
    static const char key[] = "'weight':";
    const char *found = strstr(attributes.text, key);
    const char *value = found ? found + strlen(key) : "";
    return ct_cell_trim((ct_cell_t){value, strcspn(value, ",}")}, " ");
}

static ct_status_t read_link(reading_t *self, const row_t *row)
{
    int sender = 0, receiver = 0;
    ct_cell_t from = row->cells[self->columns[SENDER]];
    CT_TRY(read_node(self, from, &sender));
    CT_TRY(read_node(self, row->cells[self->columns[RECEIVER]], &receiver));
    if (sender == receiver)
        return REFUSE(self, "`%.*s` cannot hear itself", EXCERPT(from));
    if (receiver == CT_LEADER && !self->graph->two_way)
        return REFUSE(self,
                      "the leader, which is node 0, cannot hear `%.*s`. Put the sender first, or "
                      "set `direction: two_way`",
                      EXCERPT(from));

    double weight = 1;
    ct_cell_t cell = self->columns[WEIGHT] < 0 ? ct_cell_of("") : row->cells[self->columns[WEIGHT]];
    if (cell.length && *cell.text == '{')
        cell = weight_attribute(cell);
    if (cell.length && !(is_number(cell, &weight) && weight > 0))
        return REFUSE(self, "expected a weight above 0, not `%.*s`", EXCERPT(cell));
    return ct_graph_link(self->graph, sender, receiver, weight, self->error);
}

static void keep_node(void *node)
{
    (void)node; /* The arena owns it. */
}

static void start_over(reading_t *self)
{
    tdestroy(self->by_name, keep_node);
    self->by_name = NULL;
    self->graph->node_count = 1;
    self->graph->link_count = 0;
}

/* How many of the row's two ends are numbers, or the leader. */
static int count_numbers(const reading_t *self, const row_t *row)
{
    int count = 0;
    for (int role = SENDER; role <= RECEIVER; role++) {
        ct_cell_t cell = row->cells[self->columns[role]];
        count += is_number(cell, &(double){0}) || ct_cell_is(cell, "leader");
    }
    return count;
}

static ct_status_t read_links(reading_t *self)
{
    row_t row = {0};
    bool began_with_words = false;
    for (int rows = 0;;) {
        const char *line = NULL;
        CT_TRY(ct_csv_next(self->csv, ",;\t", &line, self->error));
        if (!line)
            break;
        if (!split(line, &row))
            continue;
        if (rows == 0 && take_header(self, &row)) {
            rows++;
            continue;
        }
        if (rows == 0)
            began_with_words = count_numbers(self, &row) == 0;
        else if (rows == 1 && began_with_words && count_numbers(self, &row) == 2)
            start_over(self); /* They were a header, in words of the user's own. */
        CT_TRY(read_link(self, &row));
        rows += rows < 2; /* Only the first two are special. */
    }
    if (self->graph->link_count == 0)
        return CT_FAIL(self->error, CT_ERR_INPUT, "has no links: expected rows such as `a1,a2`");
    return CT_OK;
}

/* The order of the rows then makes no difference. */
static ct_status_t order_by_name(reading_t *self)
{
    ct_graph_t *graph = self->graph;
    int *rank = CT_ARENA_NEW(graph->arena, int, graph->node_count);
    graph->names = CT_ARENA_NEW(graph->arena, const char *, graph->node_count);
    if (!rank || !graph->names)
        return CT_FAIL_MEMORY(self->error);
    qsort(self->nodes + 1, graph->node_count - 1, sizeof(node_t), compare_nodes);
    for (int i = 0; i < graph->node_count; i++) {
        graph->names[i] = self->nodes[i].name;
        rank[self->nodes[i].index] = i;
    }
    for (ct_graph_link_t *link = graph->links; link < graph->links + graph->link_count; link++)
        *link = (ct_graph_link_t){rank[link->sender], rank[link->receiver], link->weight};
    return CT_OK;
}

ct_status_t ct_graph_load(ct_graph_t *self, const char *path, ct_error_t *error)
{
    reading_t reading = {.graph = self, .columns = {SENDER, RECEIVER, WEIGHT}, .error = error};
    reading.nodes = CT_ARENA_NEW(self->arena, node_t, CT_MAX_AGENTS + 1);
    if (!reading.nodes)
        return CT_FAIL_MEMORY(error);
    reading.nodes[CT_LEADER].name = "leader";
    self->node_count = 1;
    CT_TRY(ct_csv_open(path, &reading.csv, error));
    ct_status_t status = read_links(&reading);
    ct_csv_close(&reading.csv);
    tdestroy(reading.by_name, keep_node);
    return status == CT_OK ? order_by_name(&reading) : status;
}
