#include "overview.h"

#include "decode.h"
#include "duration.h"

#include <ctype.h>
#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum {
    MAX_LINES = 40,
    GAP = 2,
    LEAST_ROOM = 36, /* For figures, however wide the keys are: else each would be a part. */
};
enum {
    RUNS,
    FAILED,
    SETTLED,
    FINAL_ERROR,
    SETTLING_TICK,
    GAIN_ERROR,
    RMS_ERROR,
    OFF_REFERENCE,
    PEAK_ERROR,
    MESSAGES,
    BYTES,
    COLUMNS
};

/* A setting's cell is a count of its runs, or their median as an error or a whole number. */
static const struct {
    const char *title;
    int width;
    enum { COUNT, ERROR, WHOLE } kind;
} columns[COLUMNS] = {
    [RUNS] = {"runs", 6, COUNT},
    [FAILED] = {"failed", 6, COUNT},
    [SETTLED] = {"settled", 7, COUNT},
    [FINAL_ERROR] = {"final error", 11, ERROR},
    [SETTLING_TICK] = {"settling tick", 13, WHOLE},
    [GAIN_ERROR] = {"gain error", 10, ERROR},
    [RMS_ERROR] = {"RMS error", 9, ERROR},
    [OFF_REFERENCE] = {"off", 3, COUNT},
    [PEAK_ERROR] = {"peak error", 10, ERROR},
    [MESSAGES] = {"messages", 8, WHOLE},
    [BYTES] = {"bytes", 9, WHOLE},
};

typedef struct ct_overview_run {
    double cells[COLUMNS]; /* A count is 0 or 1. All are 0 until the run is done. */
} run_t;

ct_overview_t ct_overview_new(const ct_grid_t *grid, ct_arena_t *arena)
{
    return (ct_overview_t){.grid = grid,
                           .runs = CT_ARENA_NEW(arena, run_t, grid->run_count),
                           .sorted = CT_ARENA_NEW(arena, double, grid->seed_count)};
}

/* As fmax does, it passes over NaN. */
static double add_known(double sum, double value)
{
    return isnan(sum) ? value : isnan(value) ? sum : sum + value;
}

static void take_agent(double *cells, const ct_figures_t *figures, bool failed)
{
    cells[FAILED] = fmax(cells[FAILED], failed);
    cells[OFF_REFERENCE] = fmax(cells[OFF_REFERENCE], !failed && figures->on_reference == 0);
    cells[SETTLED] = fmin(cells[SETTLED], !isnan(figures->settling_tick));
    cells[FINAL_ERROR] = fmax(cells[FINAL_ERROR], figures->final_error);
    cells[SETTLING_TICK] = fmax(cells[SETTLING_TICK], figures->settling_tick);
    cells[GAIN_ERROR] = fmax(cells[GAIN_ERROR], figures->gain_error);
    cells[RMS_ERROR] = fmax(cells[RMS_ERROR], figures->rms_error);
    cells[PEAK_ERROR] = fmax(cells[PEAK_ERROR], figures->peak_error);
}

void ct_overview_add(ct_overview_t *self, int run, const ct_outcome_t *outcomes, int count)
{
    double *cells = self->runs[run].cells;
    for (int i = 0; i < COLUMNS; i++)
        cells[i] = columns[i].kind == COUNT ? 0 : NAN;
    cells[RUNS] = 1;
    cells[SETTLED] = NAN; /* Until there is an agent to judge by. */
    for (const ct_outcome_t *outcome = outcomes; outcome < outcomes + count; outcome++) {
        cells[MESSAGES] = add_known(cells[MESSAGES], outcome->figures.messages);
        cells[BYTES] = add_known(cells[BYTES], outcome->figures.bytes);
        if (strcmp(outcome->status, "crashed") == 0)
            continue;
        bool failed = strcmp(outcome->status, "tracking") != 0;
        if (failed && !self->first_failure.text[0])
            ct_error_set(&self->first_failure, "run %d, %s: %s", run + 1, outcome->agent,
                         outcome->message.text);
        take_agent(cells, &outcome->figures, failed);
    }
    if (cells[SETTLED] != 1)
        cells[SETTLING_TICK] = NAN;
    self->done++;
    self->failed += cells[FAILED] == 1;
    self->off_reference += cells[OFF_REFERENCE] == 1;
}

static int by_value(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static int count_runs(const ct_overview_t *self, const run_t *runs, int column)
{
    int count = 0;
    for (int i = 0; i < self->grid->seed_count; i++)
        count += runs[i].cells[column] == 1;
    return count;
}

/* Over those of a setting's runs that have the figure; NaN if none has. */
static double median(const ct_overview_t *self, const run_t *runs, int column)
{
    int count = 0;
    for (int i = 0; i < self->grid->seed_count; i++)
        if (runs[i].cells[RUNS] == 1 && !isnan(runs[i].cells[column]))
            self->sorted[count++] = runs[i].cells[column];
    qsort(self->sorted, count, sizeof(double), by_value);
    return count ? self->sorted[(count - 1) / 2] / 2 + self->sorted[count / 2] / 2 : NAN;
}

static void print_figure(const ct_overview_t *self, const run_t *runs, int column, int width)
{
    double value =
        columns[column].kind == COUNT ? count_runs(self, runs, column) : median(self, runs, column);
    if (isnan(value))
        printf("%*s", width, "-");
    else if (columns[column].kind == ERROR || value >= pow(10, columns[column].width))
        printf("%*.1e", width, value);
    else
        printf("%*.0f", width, value);
}

/* Prints the first `length` bytes, but no control character. Returns how many characters. */
static int print_plainly(const char *text, int length)
{
    int characters = 0;
    for (int i = 0; i < length; i++) {
        unsigned char c = (unsigned char)text[i];
        putchar(c < ' ' || c == 0x7f ? ' ' : c);
        characters += (c & 0xc0) != 0x80;
    }
    return characters;
}

static int shown_length(const char *value)
{
    return ct_excerpt_length(value, strlen(value));
}

/* The columns of the varied keys, with which every line begins. */
typedef struct {
    const char *titles[CT_GRID_MAX_KEYS];
    int widths[CT_GRID_MAX_KEYS];
    int width; /* Of them all. */
} stub_t;

/* The key's last part, if that is a word and ends no other key. */
static const char *short_title(const ct_grid_t *grid, int key)
{
    const char *whole = grid->axes[key].key, *end = strrchr(whole, '.');
    if (!end || !isalpha((unsigned char)end[1]))
        return whole;
    for (int i = 0; i < grid->key_count; i++) {
        const char *other = strrchr(grid->axes[i].key, '.');
        if (i != key && strcmp(other ? other + 1 : grid->axes[i].key, end + 1) == 0)
            return whole;
    }
    return end + 1;
}

static stub_t lay_out_stub(const ct_grid_t *grid, bool brief)
{
    stub_t stub = {0};
    for (int key = 0; key < grid->key_count; key++) {
        const ct_axis_t *axis = &grid->axes[key];
        stub.titles[key] = brief ? short_title(grid, key) : axis->key;
        int64_t width = (int64_t)strlen(stub.titles[key]);
        for (int i = 0; i < ct_min(axis->count, MAX_LINES); i++)
            width = ct_max(width, shown_length(axis->values[i]));
        stub.widths[key] = (int)width + GAP;
        stub.width += stub.widths[key];
    }
    return stub;
}

static void print_cell(const char *text, int length, int width)
{
    printf("%*s", width - print_plainly(text, length), "");
}

/* The stub ends with a gap, so the column after it needs none. */
static int column_width(int column, int first)
{
    return columns[column].width + (column == first ? 0 : GAP);
}

/* Where the columns from `first` on must end, to fit in `room`. */
static int end_of_part(int first, int room)
{
    int end = first;
    while (end < COLUMNS && (room -= column_width(end, first)) >= 0)
        end++;
    return end;
}

static void print_part(const ct_overview_t *self, const stub_t *stub, int first, int end)
{
    const ct_grid_t *grid = self->grid;
    for (int key = 0; key < grid->key_count; key++)
        print_cell(stub->titles[key], (int)strlen(stub->titles[key]), stub->widths[key]);
    for (int column = first; column < end; column++)
        printf("%*s", column_width(column, first), columns[column].title);
    putchar('\n');
    for (int setting = 0; setting < ct_min(grid->setting_count, MAX_LINES); setting++) {
        int run = setting * grid->seed_count;
        if (count_runs(self, &self->runs[run], RUNS) == 0)
            continue;
        for (int key = 0; key < grid->key_count; key++) {
            const char *value = ct_grid_value(grid, run, key);
            print_cell(value, shown_length(value), stub->widths[key]);
        }
        for (int column = first; column < end; column++)
            print_figure(self, &self->runs[run], column, column_width(column, first));
        putchar('\n');
    }
}

/* A file or a pipe has room for any line. */
static int line_width(void)
{
    struct winsize size;
    return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : INT_MAX;
}

/* A table too wide for the terminal gets shorter titles, and goes on in parts, one under another.
 */
static void print_table(const ct_overview_t *self)
{
    int width = line_width();
    stub_t stub = lay_out_stub(self->grid, false);
    if (end_of_part(0, width - stub.width) < COLUMNS)
        stub = lay_out_stub(self->grid, true);
    int room = (int)ct_max(width - stub.width, LEAST_ROOM);
    for (int first = 0, end; first < COLUMNS; first = end) {
        end = end_of_part(first, room);
        if (first > 0)
            putchar('\n');
        print_part(self, &stub, first, end);
    }
}

void ct_overview_print(const ct_overview_t *self)
{
    const ct_grid_t *grid = self->grid;
    print_table(self);
    if (grid->setting_count > MAX_LINES)
        printf("These are the first %d of %d settings.\n", MAX_LINES, grid->setting_count);
    printf("\nFigures are each run's worst agent and total traffic%s.\n",
           grid->seed_count > 1 ? ", as medians over the seeds" : "");
    if (self->done < grid->run_count)
        printf("Stopped after %d of %d runs.\n", self->done, grid->run_count);
    if (self->off_reference > 0)
        printf("In %d of %d runs, an agent ended off the reference.\n", self->off_reference,
               self->done);
    if (self->failed > 0) {
        printf("%d of %d runs failed. The first was ", self->failed, self->done);
        print_plainly(self->first_failure.text, (int)strlen(self->first_failure.text));
        putchar('\n');
    }
}
