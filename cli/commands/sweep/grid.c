#include "grid.h"

#include "decode.h"
#include "log.h"
#include "progression.h"

#include <string.h>

enum { MAX_FILE_MB = 64, MAX_WARNINGS = 10 };

static char *trim(char *text)
{
    text += strspn(text, " \t\n");
    for (size_t end = strlen(text); end > 0 && strchr(" \t\n", text[end - 1]);)
        text[--end] = '\0';
    return text;
}

/* From an opening quote to its closing one, or to the last character. */
static char *skip_quoted(char *text)
{
    char quote = *text;
    while (text[1]) {
        text++;
        bool escape = quote == '"' ? *text == '\\' && text[1] : *text == quote && text[1] == quote;
        if (escape)
            text++;
        else if (*text == quote)
            break;
    }
    return text;
}

/* Like strsep, for commas outside brackets and quotes. As in YAML, a quote opens only where a
 * value begins. */
static char *next_value(char **rest)
{
    char *value = *rest, *c = value, previous = ',';
    for (int depth = 0; *c && (*c != ',' || depth > 0); c++) {
        if (strchr("'\"", *c) && strchr("[{,:", previous))
            c = skip_quoted(c);
        else if (strchr("[{", *c))
            depth++;
        else if (strchr("]}", *c))
            depth--;
        if (*c != ' ')
            previous = *c;
    }
    *rest = *c ? c + 1 : NULL;
    *c = '\0';
    return trim(value);
}

/* Makes room for `count` more values. Doubling keeps a long list of ranges linear in time. */
static bool reserve(ct_axis_t *axis, int count, ct_arena_t *arena)
{
    if (axis->count + count <= axis->room)
        return true;
    axis->room = 2 * (axis->count + count);
    const char **values = CT_ARENA_NEW(arena, const char *, axis->room);
    for (int i = 0; values && i < axis->count; i++)
        values[i] = axis->values[i];
    axis->values = values;
    return values != NULL;
}

/* Under such a key, 12:30 is a value as it stands. */
static bool takes_free_text(const char *key)
{
    return strcmp(key, "title") == 0 || strstr(key, ".plant.command") ||
           strstr(key, ".plant.directory");
}

/* An item of the list is one value, or a range of them. */
static ct_status_t add_item(ct_axis_t *axis, const char *item, ct_arena_t *arena, ct_error_t *error)
{
    ct_progression_t range;
    bool is_range = !takes_free_text(axis->key) && ct_progression_parse(item, &range);
    int count = 1;
    if (is_range && ct_progression_count(range, CT_GRID_MAX_RUNS, &count, error) != CT_OK)
        return CT_FAIL(error, CT_ERR_INPUT, "--vary %s=%.*s: %s", axis->key,
                       ct_excerpt_length(item, strlen(item)), item, error->text);
    if (axis->count + count > CT_GRID_MAX_RUNS)
        return CT_FAIL(error, CT_ERR_INPUT, "--vary %s has more than the limit of %d values",
                       axis->key, CT_GRID_MAX_RUNS);
    if (!reserve(axis, count, arena))
        return CT_FAIL_MEMORY(error);
    if (!is_range) {
        axis->values[axis->count++] = item;
        return CT_OK;
    }
    char(*texts)[CT_NUMBER_SIZE] = ct_arena_alloc(arena, count, sizeof *texts);
    if (!texts)
        return CT_FAIL_MEMORY(error);
    for (int i = 0; i < count; i++) {
        ct_progression_format(texts[i], range, i);
        axis->values[axis->count++] = texts[i];
    }
    return CT_OK;
}

static ct_status_t read_axis(ct_grid_t *self, const char *option, ct_error_t *error)
{
    char *rest;
    CT_TRY(ct_decode_all(&self->arena, "--vary", option, strlen(option), &rest, error));
    ct_axis_t axis = {.key = trim(strsep(&rest, "="))};
    if (!rest || !*axis.key)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "--vary %.*s: expected KEY=V1,V2, as in faults.0.loss=0,0.3,0.6",
                       ct_excerpt_length(option, strlen(option)), option);
    if (strcmp(axis.key, "seed") == 0)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "--vary seed: use --seeds N, and --set seed=FIRST to say where they start");
    for (int i = 0; i < self->key_count; i++)
        if (strcmp(self->axes[i].key, axis.key) == 0)
            return CT_FAIL(error, CT_ERR_INPUT,
                           "--vary %s is given twice: put all its values in one list", axis.key);
    for (int place = 1; rest; place++) {
        const char *item = next_value(&rest);
        if (!*item)
            return CT_FAIL(error, CT_ERR_INPUT,
                           "--vary %s: value %d is empty; write null to leave the key out",
                           axis.key, place);
        CT_TRY(add_item(&axis, item, &self->arena, error));
    }
    self->axes[self->key_count++] = axis;
    return CT_OK;
}

static ct_status_t lay_out(ct_grid_t *self, const ct_arguments_t *arguments, ct_error_t *error)
{
    int count;
    const char *const *options = ct_option_values(arguments, "vary", &count);
    if (count == 0 && !ct_option_given(arguments, "seeds"))
        return CT_FAIL(error, CT_ERR_INPUT, "nothing to sweep: give --vary KEY=V1,V2 or --seeds N");
    if (count > CT_GRID_MAX_KEYS)
        return CT_FAIL(error, CT_ERR_INPUT, "more than the limit of %d --vary options",
                       CT_GRID_MAX_KEYS);
    int64_t seeds = 1;
    CT_TRY(ct_option_integer(arguments, "seeds", 1, CT_GRID_MAX_RUNS, &seeds, error));
    double runs = (double)seeds;
    for (int i = 0; i < count; i++) {
        CT_TRY(read_axis(self, options[i], error));
        runs *= self->axes[i].count;
    }
    if (runs > CT_GRID_MAX_RUNS)
        return CT_FAIL(error, CT_ERR_INPUT, "the grid has %.15g runs, more than the limit of %d",
                       runs, CT_GRID_MAX_RUNS);
    self->setting_count = 1;
    for (int i = count - 1; i >= 0; i--) {
        self->axes[i].stride = self->setting_count;
        self->setting_count *= self->axes[i].count;
    }
    self->seed_count = (int)seeds;
    self->run_count = (int)runs;
    return CT_OK;
}

const char *ct_grid_value(const ct_grid_t *self, int run, int key)
{
    const ct_axis_t *axis = &self->axes[key];
    return axis->values[run / self->seed_count / axis->stride % axis->count];
}

ct_status_t ct_grid_scenario(const ct_grid_t *self, int run, ct_scenario_t **out, ct_error_t *error)
{
    *out = NULL;
    ct_arena_t arena = {0};
    int count = self->set_count + self->key_count;
    const char **sets = CT_ARENA_NEW(&arena, const char *, count);
    for (int i = 0; sets && i < self->set_count; i++)
        sets[i] = self->sets[i];
    for (int i = 0; sets && i < self->key_count; i++)
        sets[self->set_count + i] =
            ct_arena_printf(&arena, "%s=%s", self->axes[i].key, ct_grid_value(self, run, i));
    ct_scenario_request_t request = {.sets = sets,
                                     .set_count = count,
                                     .needs = "all",
                                     .seed_offset = (uint64_t)(run % self->seed_count)};
    ct_status_t status = arena.failed ? CT_FAIL_MEMORY(error)
                                      : ct_scenario_parse(self->path, self->text,
                                                          strlen(self->text), request, out, error);
    ct_arena_release(&arena);
    return status;
}

/* The reader takes every varied value for a --set. Corrects a message that blames one. */
static bool blame_varied_key(const ct_grid_t *self, ct_error_t *message)
{
    const char *label = strstr(message->text, "--set ");
    if (!label)
        return false;
    const char *rest = label + strlen("--set ");
    for (int i = 0; i < self->key_count; i++) {
        size_t length = strlen(self->axes[i].key);
        if (strncmp(rest, self->axes[i].key, length) == 0 && rest[length] == '=') {
            ct_error_set(message, "%.*s--vary %s", (int)(label - message->text), message->text,
                         rest);
            return true;
        }
    }
    return false;
}

static void name_setting(const ct_grid_t *self, int run, ct_error_t *error)
{
    if (blame_varied_key(self, error))
        return;
    for (int i = 0; i < self->key_count; i++) {
        const char *value = ct_grid_value(self, run, i);
        ct_error_set(error, "%s%s%s=%.*s%s", error->text, i == 0 ? " (with " : ", ",
                     self->axes[i].key, ct_excerpt_length(value, strlen(value)), value,
                     i == self->key_count - 1 ? ")" : "");
    }
}

typedef struct {
    int64_t rows;
    ct_error_t warnings[MAX_WARNINGS]; /* Those printed. */
    int warning_count;
} survey_t;

static void warn_once(const ct_grid_t *self, survey_t *survey, const char *text)
{
    ct_error_t warning;
    ct_error_set(&warning, "%s", text);
    blame_varied_key(self, &warning);
    for (int i = 0; i < survey->warning_count; i++)
        if (strcmp(survey->warnings[i].text, warning.text) == 0)
            return;
    if (survey->warning_count < MAX_WARNINGS) {
        survey->warnings[survey->warning_count++] = warning;
        ct_log("%s", warning.text);
    }
}

static ct_status_t admit(ct_grid_t *self, const ct_scenario_t *scenario, survey_t *survey,
                         ct_error_t *error)
{
    if (scenario->ticks == CT_FOREVER)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "%s has no `ticks`, so its runs would never end. Add --set ticks=1000, say",
                       self->path);
    for (int i = 1; i < scenario->node_count; i++) {
        const ct_plant_spec_t *plant = &scenario->nodes[i].agent->plant;
        if (plant->endpoint && !plant->command)
            return CT_FAIL(error, CT_ERR_INPUT,
                           "%s's plant is across a socket, and each run needs it fresh. Give it a "
                           "`command` that starts it, or simulate it with A and B",
                           scenario->nodes[i].name);
        self->has_fixed_endpoints |= plant->endpoint != NULL;
    }
    survey->rows += (int64_t)(scenario->node_count - 1) * self->seed_count;
    if (survey->rows > CT_GRID_MAX_ROWS)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "sweep.csv would pass the limit of %d rows, at one for each run and agent",
                       CT_GRID_MAX_ROWS);
    for (int i = 0; i < scenario->warning_count; i++)
        warn_once(self, survey, scenario->warnings[i]);
    return CT_OK;
}

static ct_status_t check_settings(ct_grid_t *self, ct_error_t *error)
{
    survey_t survey = {0};
    ct_status_t status = CT_OK;
    for (int i = 0; i < self->setting_count && status == CT_OK; i++) {
        ct_progress("checking setting", i, self->setting_count, "");
        ct_scenario_t *scenario;
        status = ct_grid_scenario(self, i * self->seed_count, &scenario, error);
        if (status == CT_OK)
            status = admit(self, scenario, &survey, error);
        else
            name_setting(self, i * self->seed_count, error);
        ct_scenario_destroy(&scenario);
    }
    ct_progress_clear();
    return status;
}

ct_status_t ct_grid_read(ct_grid_t *self, const ct_arguments_t *arguments, ct_error_t *error)
{
    *self = (ct_grid_t){.path = ct_operand(arguments)};
    self->sets = ct_option_values(arguments, "set", &self->set_count);
    CT_TRY(lay_out(self, arguments, error));
    CT_TRY(ct_decode_file(&self->arena, self->path, MAX_FILE_MB, &self->text, error));
    return check_settings(self, error);
}

void ct_grid_release(ct_grid_t *self)
{
    ct_arena_release(&self->arena);
}
