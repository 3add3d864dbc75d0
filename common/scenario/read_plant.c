/* An agent's plant: a model to simulate, or an endpoint and the command that serves it. */
#include "sections.h"

#include "matrix_field.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_ARGUMENTS = 1000 };

#define MODEL_KEYS "A", "B", "x0", "discretize", "process_noise", "measurement_noise"
#define SOCKET_KEYS "endpoint", "command", "directory"

static ct_status_t check_size(ct_field_t field, int n, int m)
{
    if (n + m > CT_MAX_PLANT_SIZE)
        return CT_REFUSE(field, "%d states and %d inputs are more than the limit of n + m <= %d", n,
                         m, CT_MAX_PLANT_SIZE);
    return CT_OK;
}

static ct_status_t read_noise(ct_field_t field, int n, ct_mat_t *out)
{
    CT_TRY(ct_field_vector(field, (ct_shape_t){n, 1, "one per state, or one for all", false}, out));
    for (int i = 0; i < out->rows; i++)
        if (out->data[i] < 0)
            return CT_REFUSE(field, "a standard deviation cannot be negative");
    return CT_OK;
}

static ct_status_t read_model(ct_field_t field, ct_task_t *task, ct_plant_spec_t *plant)
{
    CT_TRY(ct_field_matrix(ct_field_at(&field, "A"),
                           (ct_shape_t){task->n, task->n, "a row and a column per state", true},
                           &plant->A));
    int n = task->n = plant->A.rows;
    CT_TRY(ct_field_matrix(ct_field_at(&field, "B"),
                           (ct_shape_t){n, task->m, "a row per state, a column per input", true},
                           &plant->B));
    task->m = plant->B.cols;
    CT_TRY(check_size(field, n, task->m));
    CT_TRY(ct_field_discretize(ct_field_at(&field, "discretize"), &plant->A, &plant->B));
    CT_TRY(ct_field_vector(ct_field_at(&field, "x0"), (ct_shape_t){n, 1, "one per state", false},
                           &plant->x0));
    if (!plant->x0.data)
        CT_TRY(ct_field_zeros(field, n, 1, &plant->x0));
    CT_TRY(read_noise(ct_field_at(&field, "process_noise"), n, &plant->process_noise));
    return read_noise(ct_field_at(&field, "measurement_noise"), n, &plant->measurement_noise);
}

/* Splits `line` in place into words, as a shell would, but expands nothing. */
static ct_status_t split_words(ct_field_t field, char *line, const char **words)
{
    for (char *in = line + strspn(line, " \t\n"); *in; in += strspn(in, " \t\n")) {
        char *out = in, quote = 0;
        *words++ = out;
        for (; *in && (quote || !strchr(" \t\n", *in)); in++) {
            if (*in == quote)
                quote = 0;
            else if (!quote && strchr("'\"", *in))
                quote = *in;
            else if (*in == '\\' && in[1] && (!quote || (quote == '"' && strchr("\"\\", in[1]))))
                *out++ = *++in;
            else if (!quote && strchr("|&;<>$`", *in))
                return CT_REFUSE(field,
                                 "no shell runs this, so `%c` would do nothing: write "
                                 "[sh, -c, \"...\"] to use one",
                                 *in);
            else
                *out++ = *in;
        }
        if (quote)
            return CT_REFUSE(field, "a quote (%c) is never closed", quote);
        in += *in != '\0';
        *out = '\0';
    }
    return CT_OK;
}

static ct_status_t read_command(ct_field_t field, ct_plant_spec_t *plant)
{
    static const char what[] = "a program and its arguments, as in [python3, plant.py]";
    ct_arena_t *arena = &field.reader->scenario->arena;
    bool is_line = ct_field_is(field, CT_VALUE_TEXT);
    int room = is_line ? (int)strlen(field.value->text) / 2 + 1 : 0;
    if (!is_line)
        CT_TRY(ct_field_list(field, what, MAX_ARGUMENTS, &room));
    CT_TRY(ct_field_reserve(field, 2 * (int64_t)room));
    const char **words = CT_ARENA_NEW(arena, const char *, room + 1);
    char *line = ct_arena_printf(arena, "%s", is_line ? field.value->text : "");
    if (!words || !line)
        return CT_FAIL_MEMORY(field.reader->error);
    CT_TRY(split_words(field, line, words));
    for (int i = 0; !is_line && i < room; i++)
        CT_TRY(ct_field_text(ct_field_item(&field, i), "a word", &words[i]));
    if (!words[0] || !*words[0])
        return CT_REFUSE(field, "is empty: expected %s", what);
    plant->command = words;
    return CT_OK;
}

/* The folder need not exist here: the command may be meant for another host. */
static ct_status_t read_directory(ct_field_t field, ct_plant_spec_t *plant)
{
    ct_reader_t *reader = field.reader;
    plant->directory = "";
    CT_TRY(ct_field_text(field, "a folder", &plant->directory));
    if (*plant->directory == '/')
        return CT_OK;
    char *base = realpath(*reader->folder ? reader->folder : ".", NULL);
    if (!base)
        return CT_REFUSE(field, "cannot find the scenario's folder: %s", strerror(errno));
    plant->directory = ct_arena_printf(&reader->scenario->arena, "%s%s%s", base,
                                       *plant->directory ? "/" : "", plant->directory);
    free(base);
    return plant->directory ? CT_OK : CT_FAIL_MEMORY(reader->error);
}

static ct_status_t read_socket(ct_field_t field, const ct_task_t *task, ct_plant_spec_t *plant)
{
    CT_TRY(ct_read_endpoint(ct_field_at(&field, "endpoint"), &plant->endpoint));
    if (!task->n || !task->m)
        return CT_EXPECTED(ct_field_at(&field, task->n ? "inputs" : "states"),
                           "how many the plant at the endpoint has");
    CT_TRY(check_size(field, task->n, task->m));
    if (!ct_field_has(&field, "command"))
        return CT_OK;
    CT_TRY(read_command(ct_field_at(&field, "command"), plant));
    return read_directory(ct_field_at(&field, "directory"), plant);
}

/* Keys of the other kind of plant are ignored in `defaults`, and refused anywhere else. */
static ct_status_t refuse_others(ct_field_t plant, const char *const *keys, const char *reason)
{
    for (; *keys; keys++) {
        ct_field_t field = ct_field_at(&plant, *keys);
        if (field.value && !field.inherited)
            return CT_REFUSE(field, "%s", reason);
    }
    return CT_OK;
}

ct_status_t ct_read_plant(ct_field_t plant, ct_agent_spec_t *agent)
{
    if (!plant.value)
        return CT_EXPECTED(plant, "a map with A and B, or with endpoint, states and inputs");
    CT_TRY(ct_field_keys(plant, CT_WORDS(MODEL_KEYS, SOCKET_KEYS, "states", "inputs")));
    ct_field_t A = ct_field_at(&plant, "A"), endpoint = ct_field_at(&plant, "endpoint");
    if (A.value && endpoint.value && A.inherited == endpoint.inherited)
        return CT_REFUSE(A, "a plant has either A and B or an `endpoint`, not both");
    bool outside = endpoint.value && (!A.value || A.inherited);

    ct_field_t states = ct_field_at(&plant, "states"), inputs = ct_field_at(&plant, "inputs");
    bool own_model = A.value && !A.inherited; /* Sizes in `defaults` are then for others. */
    if (!own_model || !states.inherited)
        CT_TRY(ct_field_int(states, 1, CT_MAX_PLANT_SIZE, &agent->task.n));
    if (!own_model || !inputs.inherited)
        CT_TRY(ct_field_int(inputs, 1, CT_MAX_PLANT_SIZE, &agent->task.m));
    if (outside) {
        CT_TRY(refuse_others(plant, CT_WORDS(MODEL_KEYS),
                             "belongs to a simulated plant, and this one has an `endpoint`"));
        return read_socket(plant, &agent->task, &agent->plant);
    }
    CT_TRY(refuse_others(plant, CT_WORDS(SOCKET_KEYS), "needs the `endpoint` that it serves"));
    return read_model(plant, &agent->task, &agent->plant);
}
