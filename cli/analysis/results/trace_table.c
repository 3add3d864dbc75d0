#include "trace_table.h"

#include "csv.h"
#include "duration.h"
#include "number.h"
#include "power.h"
#include "reference.h"

#include <stdlib.h>
#include <string.h>

/* Some seconds of replay, and some decades at 1 MHz. More of either is likelier to come from a
 * damaged file than from a run. */
#define MAX_REPLAYED_STEPS INT64_C(200000000)
#define MAX_REPLAYED_TICK (INT64_C(1) << 50)

enum { UNUSED = -1, TICK = -2, PHASE = -3 };

typedef struct {
    int *slots; /* For each column, its place in a row of values, or one of the above. */
    int count;
} header_t;

static bool grow(ct_trace_table_t *self)
{
    size_t capacity = self->capacity ? 2 * self->capacity : 256;
    int64_t *ticks = reallocarray(self->ticks, capacity, sizeof *ticks);
    if (ticks)
        self->ticks = ticks;
    bool *exploring = reallocarray(self->exploring, capacity, sizeof *exploring);
    if (exploring)
        self->exploring = exploring;
    double *values = reallocarray(self->values, capacity, (self->q + self->p) * sizeof *values);
    if (values)
        self->values = values;
    if (!ticks || !exploring || !values)
        return false;
    self->capacity = capacity;
    return true;
}

bool ct_trace_table_add(ct_trace_table_t *self, int64_t tick)
{
    if (self->count == self->capacity && !grow(self))
        return false;
    self->ticks[self->count] = tick;
    self->exploring[self->count++] = false;
    return true;
}

/* k - 1, if `name` is `prefix` followed by a k from 1 to `count`; else -1. */
static int numbered(ct_cell_t name, const char *prefix, int count)
{
    size_t length = strlen(prefix);
    uint64_t k;
    if (strncmp(name.text, prefix, length) != 0 ||
        !ct_number_parse_whole(name.text + length, name.length - length, &k) || k > (uint64_t)count)
        return -1;
    return (int)k - 1;
}

static int slot_of(const ct_trace_table_t *self, ct_cell_t name, bool leader)
{
    int state = numbered(name, leader ? "v" : "zeta", self->q);
    int output = numbered(name, self->stem ? self->stem : leader ? "yd" : "y", self->p);
    if (state >= 0 || output >= 0)
        return state >= 0 ? state : self->q + output;
    return ct_cell_is(name, "t") ? TICK : ct_cell_is(name, "phase") ? PHASE : UNUSED;
}

static bool has_slot(const header_t *header, int slot)
{
    for (int column = 0; column < header->count; column++)
        if (header->slots[column] == slot)
            return true;
    return false;
}

/* False unless the line names the tick and every value. */
static bool read_header(header_t *header, const ct_trace_table_t *self, const char *line,
                        bool leader)
{
    for (ct_cell_t name; ct_cell_next_raw(&line, ',', &name);)
        header->slots[header->count++] = slot_of(self, name, leader);
    for (int slot = 0; slot < self->q + self->p; slot++)
        if (!has_slot(header, slot))
            return false;
    return has_slot(header, TICK);
}

/* Fills in the last row. */
static bool read_row(ct_trace_table_t *self, const header_t *header, const char *line)
{
    size_t row = self->count - 1;
    uint64_t tick = 0;
    for (int column = 0; column < header->count; column++) {
        ct_cell_t cell;
        int slot = header->slots[column];
        if (!ct_cell_next_raw(&line, ',', &cell))
            return false;
        if (slot >= 0 &&
            !ct_number_parse(cell.text, cell.length, '.', &ct_trace_table_state(self, row)[slot]))
            return false;
        if (slot == TICK && !ct_number_parse_whole(cell.text, cell.length, &tick))
            return false;
        if (slot == PHASE)
            self->exploring[row] = ct_cell_is(cell, "exploring") || ct_cell_is(cell, "refining");
    }
    self->ticks[row] = (int64_t)tick;
    return !line && tick < INT64_MAX && (row == 0 || self->ticks[row] > self->ticks[row - 1]);
}

bool ct_trace_table_load(ct_trace_table_t *self, const char *path, bool leader)
{
    self->count = 0;
    ct_csv_t *csv;
    ct_status_t status = ct_csv_open(path, &csv, NULL);
    if (status != CT_OK)
        return status != CT_ERR_MEMORY;
    const char *line = ct_csv_next_intact(csv);
    header_t header = {.slots = calloc(line ? strlen(line) + 1 : 1, sizeof(int))};
    bool fits = header.slots;
    if (fits && line && read_header(&header, self, line, leader)) {
        while ((line = ct_csv_next_intact(csv)) && (fits = ct_trace_table_add(self, 0)))
            if (!read_row(self, &header, line))
                self->count--;
    }
    free(header.slots);
    ct_csv_close(&csv);
    return fits;
}

bool ct_trace_table_replay(ct_trace_table_t *self, const ct_leader_spec_t *leader)
{
    ct_arena_t arena = {0};
    ct_reference_t reference;
    bool started = ct_reference_start(&reference, leader, &arena);
    size_t row = 0;
    for (int64_t steps = 0; started && row < self->count; row++) {
        steps += ct_min(self->ticks[row] - reference.now.tick, CT_POWER_MAX_STEPS);
        if (steps > MAX_REPLAYED_STEPS || self->ticks[row] > MAX_REPLAYED_TICK ||
            !ct_reference_run_to(&reference, self->ticks[row]))
            break;
        memcpy(ct_trace_table_state(self, row), ct_estimate_zeta(&reference.now).data,
               self->q * sizeof(double));
        ct_reference_output(&reference, ct_trace_table_outputs(self, row));
    }
    self->count = row;
    ct_arena_release(&arena);
    return started;
}

bool ct_trace_table_find(const ct_trace_table_t *self, size_t *row, int64_t tick)
{
    while (*row < self->count && self->ticks[*row] < tick)
        ++*row;
    return *row < self->count && self->ticks[*row] == tick;
}

void ct_trace_table_release(ct_trace_table_t *self)
{
    free(self->ticks);
    free(self->exploring);
    free(self->values);
    *self = (ct_trace_table_t){.q = self->q, .p = self->p};
}
