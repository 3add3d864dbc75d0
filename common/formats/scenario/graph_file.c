/* An edge list, as spreadsheets, NetworkX, MATLAB and Gephi save it. */
#include "graph.h"

#include "decode.h"
#include "number.h"
#include "table_lines.h"

#include <search.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_CELLS = 32 };
enum { SENDER, RECEIVER, WEIGHT, ROLES };

/* The sender's first few are common names of nodes too, so they make no titles of the rows above.
 */
enum { NAMELIKE_HEADINGS = 3 };
static const ct_headings_t HEADINGS[ROLES] = {
    [SENDER] = (const char *const[]){"node1", "node_1", "parent", "from", "source", "src", "sender",
                                     "from_node", "EndNodes_1", NULL},
    [RECEIVER] =
        (const char *const[]){"to", "target", "dst", "dest", "destination", "receiver", "listener",
                              "child", "node2", "node_2", "to_node", "EndNodes_2", NULL},
    [WEIGHT] = (const char *const[]){"weight", "weights", "w", NULL},
};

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
    const char *header; /* The line that named them, or NULL. */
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

static char separator_of(const char *line)
{
    for (const char *choice = ";\t|,"; *choice; choice++)
        if (memchr(line, *choice, strcspn(line, "{#")))
            return *choice;
    return ' ';
}

static void split(const char *line, row_t *row)
{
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
}

static int find_column(const row_t *row, int role)
{
    for (int i = 0; i < MAX_CELLS; i++)
        for (ct_headings_t title = HEADINGS[role]; *title; title++)
            if (ct_cell_is(row->cells[i], *title))
                return i;
    return -1;
}

/* If the row names both ends, it says which column is which. */
static bool take_header(reading_t *self, const char *line, const row_t *row)
{
    if (find_column(row, SENDER) < 0 || find_column(row, RECEIVER) < 0)
        return false;
    for (int role = 0; role < ROLES; role++)
        self->columns[role] = find_column(row, role);
    self->header = ct_arena_printf(self->graph->arena, "%s", line);
    return true;
}

/* Whether a line is a link whatever else the file holds, though perhaps a faulty one. */
static bool is_link(const char *line)
{
    ct_cell_t first;
    return ct_cell_next(&line, separator_of(line), &first) &&
           (ct_cell_is_number(first) || ct_cell_is(first, "leader"));
}

static ct_status_t read_header(reading_t *self, row_t *row)
{
    ct_headings_t ends[] = {HEADINGS[SENDER] + NAMELIKE_HEADINGS, HEADINGS[RECEIVER]};
    const char *line;
    CT_TRY(ct_csv_find_header(self->csv, (ct_table_kind_t){ends, CT_COUNT(ends), is_link}, &line,
                              &row->separator, self->error));
    if (line) {
        split(line, row);
        take_header(self, line, row);
    }
    return CT_OK;
}

/* For a row above all the links: a title, or a header in other words. */
static bool is_title(const row_t *row)
{
    static const char *const pairs[][2] = {{"i", "j"}, {"u", "v"}, {"s", "t"}};
    ct_cell_t first = row->cells[0], second = row->cells[1], third = row->cells[2];
    for (int i = 0; i < CT_COUNT(pairs); i++)
        if (ct_cell_is(first, pairs[i][0]) && ct_cell_is(second, pairs[i][1]))
            return true;
    bool is_prose = row->separator == ' ' && third.length > 0 && *third.text != '{' &&
                    !ct_cell_is_number(third);
    return second.length == 0 || is_prose || memchr(first.text, ' ', first.length) ||
           memchr(first.text, ':', first.length) || find_column(row, WEIGHT) == WEIGHT;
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
    CT_TRY(read_header(self, &row));
    bool began_with_words = false;
    for (int links = 0;;) { /* Counted up to 2. */
        const char *line = NULL;
        CT_TRY(ct_csv_next(self->csv, CT_SEPARATORS, &line, self->error));
        if (!line)
            break;
        line += strspn(line, " ");
        if (ct_line_is_blank(line) || strchr("#%", *line) || strncasecmp(line, "sep=", 4) == 0 ||
            (self->header && strcmp(line, self->header) == 0))
            continue;
        bool may_be_title = !self->header && links == 0;
        bool may_follow_title = links == 1 && began_with_words;
        char before = row.separator;
        if (may_be_title || (may_follow_title && before == ' '))
            row.separator = separator_of(line);
        split(line, &row);
        if (may_be_title && (take_header(self, line, &row) || (!is_link(line) && is_title(&row))))
            continue;
        if (may_be_title) {
            began_with_words = count_numbers(self, &row) == 0;
        } else if (may_follow_title &&
                   (row.separator != before || count_numbers(self, &row) == 2)) {
            start_over(self); /* They were a title or a header, in words of the user's own. */
        }
        CT_TRY(read_link(self, &row));
        links += links < 2;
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
