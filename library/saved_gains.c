#include "saved_gains.h"

#include "rejection.h"

#include <inttypes.h>
#include <limits.h>
#include <string.h>

enum { WORD = 8, FORMAT = 1, LONGEST_TEXT = sizeof(ct_error_t) };
static const unsigned char MAGIC[WORD] = "cotrack";

/* Another machine may round a weight such as C'C differently. */
static const double SAME_MATRIX = 1e-12;

/* Reads, writes, or with neither pointer only counts. So the members are listed once. */
typedef struct {
    const unsigned char *from;
    unsigned char *to;
    size_t at, end; /* Reading stops at `end`. */
    ct_arena_t *arena;
    bool malformed;
} codec_t;

static uint64_t word_at(const unsigned char *bytes)
{
    uint64_t word = 0;
    for (int i = 0; i < WORD; i++)
        word |= (uint64_t)bytes[i] << (CHAR_BIT * i);
    return word;
}

static uint64_t checksum(const unsigned char *bytes, size_t size)
{
    uint64_t hash = UINT64_C(0xcbf29ce484222325);
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ bytes[i]) * UINT64_C(0x100000001b3);
    return hash;
}

/* Each of these returns the value that was read, or the one that it was given to write. */
static uint64_t word(codec_t *self, uint64_t value)
{
    self->malformed |= self->from && self->end - self->at < WORD;
    if (self->malformed)
        return 0;
    if (self->from)
        value = word_at(self->from + self->at);
    for (int i = 0; self->to && i < WORD; i++)
        self->to[self->at + i] = (unsigned char)(value >> (CHAR_BIT * i));
    self->at += WORD;
    return value;
}

static int64_t whole(codec_t *self, int64_t value, int64_t least, int64_t most)
{
    value = (int64_t)word(self, (uint64_t)value);
    self->malformed |= self->from && (value < least || value > most);
    return self->malformed ? 0 : value;
}

static int count(codec_t *self, int value)
{
    return (int)whole(self, value, 0, INT_MAX);
}

static double real(codec_t *self, double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    bits = word(self, bits);
    memcpy(&value, &bits, sizeof bits);
    return value;
}

static ct_mat_t matrix(codec_t *self, ct_mat_t A)
{
    int rows = count(self, A.data ? A.rows : 0), cols = count(self, A.data ? A.cols : 0);
    self->malformed |= self->from && (uint64_t)rows * cols > (self->end - self->at) / WORD;
    if (self->malformed || rows == 0 || cols == 0)
        return (ct_mat_t){0};
    if (self->from)
        A = ct_mat_new(self->arena, rows, cols);
    for (int j = 0; A.data && j < cols; j++)
        for (int i = 0; i < rows; i++) {
            double entry = real(self, CT_AT(A, i, j));
            self->malformed |= self->from && !isfinite(entry);
            if (self->from)
                CT_AT(A, i, j) = entry;
        }
    return A;
}

static const char *text(codec_t *self, const char *value)
{
    int64_t length = whole(self, value ? (int64_t)strlen(value) : 0, 0, LONGEST_TEXT);
    char *read = self->from ? CT_ARENA_NEW(self->arena, char, length + 1) : NULL;
    for (int i = 0; i < length; i++) {
        char letter = (char)whole(self, value ? (unsigned char)value[i] : 0, 1, UCHAR_MAX);
        if (read)
            read[i] = letter;
    }
    return self->from ? read : value;
}

static void transfer_diagnostics(codec_t *self, ct_gains_t *gains)
{
    ct_diagnostics_t *found = &gains->diagnostics;
    gains->samples = whole(self, gains->samples, 0, INT64_MAX / 2);
    gains->stabilizing_iterations = count(self, gains->stabilizing_iterations);
    gains->improving_iterations = count(self, gains->improving_iterations);
    gains->descent.steps = whole(self, gains->descent.steps, 0, INT64_MAX);
    gains->last_gamma = real(self, gains->last_gamma);
    found->rank = count(self, found->rank);
    found->condition = real(self, found->condition);
    found->residual = real(self, found->residual);
    found->rho = real(self, found->rho);
    found->gain_error = real(self, found->gain_error);
    found->instruments = count(self, found->instruments);
    found->usable = count(self, found->usable);
    gains->doubt = text(self, gains->doubt);
    gains->feedforward_doubt = text(self, gains->feedforward_doubt);
    gains->accuracy = text(self, gains->accuracy);
}

static bool has_shape(ct_mat_t A, int rows, int64_t cols)
{
    return A.rows == rows && A.cols == cols;
}

static void transfer_observer(codec_t *self, ct_saved_gains_t *saved)
{
    ct_rejection_t *design = &saved->gains.rejection;
    ct_mat_t *matrices[] = {&design->E, &design->h, &design->L, &design->G, &saved->progress.eta};
    for (int i = 0; i < CT_COUNT(matrices); i++)
        *matrices[i] = matrix(self, *matrices[i]);
    design->constant = count(self, design->constant);
    design->uncertainty = real(self, design->uncertainty);
    design->memory = real(self, design->memory);

    int n = saved->task.n, d = design->E.rows;
    ct_mat_t eta = saved->progress.eta;
    if (self->from && d > 0)
        self->malformed |= !has_shape(design->E, d, d) || !has_shape(design->h, d, 1) ||
                           !has_shape(design->L, d, 1) ||
                           !has_shape(design->G, saved->task.m, (int64_t)n * d) ||
                           (eta.data && !has_shape(eta, n, d));
}

static void transfer(codec_t *self, ct_saved_gains_t *saved)
{
    ct_task_t *task = &saved->task;
    ct_gains_t *gains = &saved->gains;
    ct_fit_t *fit = &gains->fit;
    ct_progress_t *progress = &saved->progress;
    int *sizes[] = {&task->n, &task->m, &task->p, &task->q, &fit->history};
    for (int i = 0; i < CT_COUNT(sizes); i++)
        *sizes[i] = count(self, *sizes[i]);
    ct_mat_t *matrices[] = {&task->Q,    &task->R,    &task->C,       &task->S,  &task->offset,
                            &gains->K,   &gains->P,   &gains->u_hold, &gains->T, &gains->X,
                            &gains->U,   &gains->u0,  &fit->AB,       &fit->c,   &fit->error,
                            &fit->scale, &fit->noise, &progress->u};
    for (int i = 0; i < CT_COUNT(matrices); i++)
        *matrices[i] = matrix(self, *matrices[i]);
    transfer_observer(self, saved);
    transfer_diagnostics(self, gains);
    /* The counts leave room to count on. */
    progress->learned_at = whole(self, progress->learned_at, -1, INT64_MAX);
    progress->relearned = whole(self, progress->relearned, 0, INT64_MAX / 2);
    progress->limit_violations = whole(self, progress->limit_violations, 0, INT64_MAX / 2);
}

static size_t encode(ct_saved_gains_t saved, codec_t codec)
{
    word(&codec, word_at(MAGIC));
    word(&codec, FORMAT);
    transfer(&codec, &saved);
    word(&codec, codec.to ? checksum(codec.to, codec.at) : 0);
    return codec.at;
}

size_t ct_saved_gains_write(ct_saved_gains_t saved, void *buffer, size_t capacity)
{
    size_t size = encode(saved, (codec_t){0});
    return size <= capacity ? encode(saved, (codec_t){.to = buffer}) : size;
}

static ct_status_t decode(const unsigned char *bytes, size_t size, ct_arena_t *arena,
                          ct_saved_gains_t *out, ct_error_t *error)
{
    if (!bytes || size < WORD || memcmp(bytes, MAGIC, WORD) != 0)
        return CT_FAIL(error, CT_ERR_INPUT, "these bytes are not gains that libcotrack saved");
    codec_t codec = {.from = bytes, .at = WORD, .end = size - WORD, .arena = arena};
    if (codec.end < codec.at || word_at(bytes + codec.end) != checksum(bytes, codec.end))
        return CT_FAIL(error, CT_ERR_INPUT,
                       "the saved gains are damaged, or their size is wrong: the checksum differs");
    uint64_t format = word(&codec, 0);
    if (format > FORMAT)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "the gains were saved in format %" PRIu64
                       ", and this libcotrack reads up to %d; use a newer one",
                       format, FORMAT);
    *out = (ct_saved_gains_t){0};
    transfer(&codec, out);
    if (arena->failed)
        return CT_FAIL_MEMORY(error);
    if (codec.malformed || codec.at != codec.end)
        return CT_FAIL(error, CT_ERR_INPUT, "the saved gains are malformed");
    return CT_OK;
}

/* No matrix is the same as zeros. */
static bool is_same(ct_mat_t A, ct_mat_t B)
{
    if (!A.data || !B.data)
        return ct_mat_norm(A) == 0 && ct_mat_norm(B) == 0;
    return A.rows == B.rows && A.cols == B.cols &&
           ct_mat_distance(A, B) <= SAME_MATRIX * ct_mat_norm(B);
}

ct_status_t ct_saved_gains_read(const void *bytes, size_t size, const ct_task_t *task,
                                ct_history_t longest, ct_arena_t *arena, ct_saved_gains_t *out,
                                ct_error_t *error)
{
    CT_TRY(decode(bytes, size, arena, out, error));
    const ct_task_t *saved = &out->task;
    if (saved->n != task->n || saved->m != task->m)
        return CT_FAIL(
            error, CT_ERR_INPUT,
            "the saved gains are for %d states and %d inputs, but the task has %d and %d", saved->n,
            saved->m, task->n, task->m);
    if (!is_same(saved->Q, task->Q) || !is_same(saved->R, task->R))
        return CT_FAIL(error, CT_ERR_INPUT,
                       "the saved gains are for another %s than the task's; give the weights that "
                       "they were learned with, or learn again",
                       is_same(saved->Q, task->Q) ? "R" : "Q");
    if (out->gains.fit.history > longest.h)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "the saved gains need a `history` of %d, but the controller's is at most %d",
                       out->gains.fit.history, longest.h);
    /* A longer history leaves less room for the disturbance observer. It is then designed anew. */
    if (out->gains.rejection.E.rows >
        ct_rejection_max_order(ct_history_states(longest), task->m, task->q))
        out->gains.rejection = (ct_rejection_t){0};
    if (saved->q != task->q || !is_same(saved->C, task->C) || !is_same(saved->S, task->S) ||
        !is_same(saved->offset, task->offset))
        out->gains.T = (ct_mat_t){0};
    return CT_OK;
}
