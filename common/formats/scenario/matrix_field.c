#include "matrix_field.h"

#include "matrix_text.h"
#include "number.h"
#include "numerics.h"

#include <math.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

typedef enum { WRITTEN, ZEROS, DIAGONAL, FILLED, WEIGHT, DEFINITE_WEIGHT, SAMPLED } recipe_t;

/* A matrix, filed under how it was made. */
typedef struct {
    struct {
        const void *from, *and_from;
        double number;
        int64_t recipe, size; /* Wide, so that the key has no padding. */
    } key;
    ct_mat_t M, second;
    bool flat; /* Written as a plain run of numbers. */
    bool lost_column;
    bool scalar; /* Written as one number, with no brackets. */
} memo_t;

static int compare_memos(const void *a, const void *b)
{
    return memcmp(a, b, offsetof(memo_t, M));
}

static bool recall(const ct_reader_t *reader, memo_t *memo)
{
    memo_t **found = tfind(memo, &reader->memos, compare_memos);
    if (found)
        *memo = **found;
    return found != NULL;
}

static ct_status_t remember(ct_reader_t *reader, const memo_t *memo)
{
    memo_t *kept = CT_ARENA_NEW(&reader->scratch, memo_t, 1);
    if (kept)
        *kept = *memo;
    if (!kept || !tsearch(kept, &reader->memos, compare_memos))
        return CT_FAIL_MEMORY(reader->error);
    return CT_OK;
}

static void keep_memo(void *memo)
{
    (void)memo; /* The arena owns it. */
}

void ct_reader_forget_matrices(ct_reader_t *reader)
{
    tdestroy(reader->memos, keep_memo);
    tdestroy(reader->replays, keep_memo);
    reader->memos = reader->replays = NULL;
}

static ct_status_t allocate(ct_field_t field, int rows, int cols, ct_mat_t *out)
{
    CT_TRY(ct_field_reserve(field, (int64_t)rows * cols));
    *out = ct_mat_new(&field.reader->scenario->arena, rows, cols);
    return out->data ? CT_OK : CT_FAIL_MEMORY(field.reader->error);
}

static ct_status_t parse_text(ct_field_t field, const char *text, const ct_series_t *series,
                              ct_written_matrix_t *out)
{
    ct_error_t cause;
    return ct_field_relay(
        field, ct_table_parse(&field.reader->scenario->arena, text, series, out, &cause), &cause);
}

static ct_status_t parse_file(ct_field_t field, const ct_series_t *series, ct_written_matrix_t *out)
{
    ct_reader_t *reader = field.reader;
    field.fallback = NULL;
    CT_TRY(ct_field_keys(field, series ? CT_WORDS("file", "columns") : CT_WORDS("file")));
    ct_field_t file = ct_field_at(&field, "file");
    const char *path = NULL;
    CT_TRY(ct_field_path(file, &path));
    ct_error_t cause;
    const char *key = field.key ? field.key : "";
    return ct_field_relay(
        file, ct_table_load(&reader->scenario->arena, path, key, series, out, &cause), &cause);
}

/* An item with one word in it is refused where it stands; the rest is for the matrix parser. */
static ct_status_t check_item(ct_field_t item)
{
    if (!ct_value_is_scalar(item.value))
        return CT_EXPECTED(item, "a number");
    const char *text = item.value->text;
    double value = 0;
    if (strpbrk(text, " \t\n;[") || ct_number_parse(text, strlen(text), '.', &value))
        return CT_OK;
    return CT_REFUSE(item, "`%.*s` %s", CT_EXCERPT(text), ct_number_problem(text, strlen(text)));
}

/* Lines such as `- 0 1` are rows, though they have no brackets. */
static bool items_are_rows(const ct_value_t *list)
{
    for (int i = 0; i < list->count; i++) {
        const ct_value_t *item = &list->items[i];
        if (!ct_value_is_scalar(item) || item->column != list->items[0].column ||
            !strpbrk(item->text, " ,") || strpbrk(item->text, ";[\n"))
            return false;
    }
    return true;
}

/* Prints a list back as text. YAML splits MATLAB's [0, 1; 2, 3] at the commas only, so the matrix
 * parser must see it whole. */
static ct_status_t print_list(FILE *text, ct_field_t list, bool outermost)
{
    int count = list.value->count;
    const char *separator = outermost && items_are_rows(list.value) ? "; " : ", ";
    fputc('[', text);
    for (int i = 0; i < count; i++) {
        ct_field_t item = ct_field_item(&list, i);
        fputs(i ? separator : "", text);
        if (outermost && ct_field_is(item, CT_VALUE_LIST)) {
            if (item.value->count == 0)
                return CT_REFUSE(item, "the row is empty");
            CT_TRY(print_list(text, item, false));
            continue;
        }
        CT_TRY(check_item(item));
        fputs(item.value->text, text);
    }
    fputs("\n]", text); /* On a line of its own, in case the last one ends in a comment. */
    return CT_OK;
}

static ct_status_t parse_list(ct_field_t field, const ct_series_t *series, ct_written_matrix_t *out)
{
    const ct_value_t *list = field.value;
    for (int i = 0; !series && i < list->count; i++)
        if (list->items[i].kind == CT_VALUE_LIST &&
            (list->count > CT_MAX_MATRIX_SIDE || list->items[i].count > CT_MAX_MATRIX_SIDE))
            return CT_REFUSE(field, "a %dx%d matrix is past the limit of %d rows or columns",
                             list->count, list->items[i].count, CT_MAX_MATRIX_SIDE);
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (!stream)
        return CT_FAIL_MEMORY(field.reader->error);
    ct_status_t status = print_list(stream, field, true);
    if (fclose(stream) != 0 || !text)
        status = CT_FAIL_MEMORY(field.reader->error);
    if (status == CT_OK)
        status = parse_text(field, text, series, out);
    free(text);
    return status;
}

static ct_status_t parse(ct_field_t field, const ct_series_t *series, ct_written_matrix_t *out)
{
    if (ct_field_is(field, CT_VALUE_MAP))
        CT_TRY(parse_file(field, series, out));
    else if (ct_field_is(field, CT_VALUE_LIST))
        CT_TRY(parse_list(field, series, out));
    else
        CT_TRY(parse_text(field, field.value->text, series, out));
    return ct_field_reserve(field, (int64_t)out->M.rows * out->M.cols);
}

/* The numbers as they were written. They may be shared, and must not be changed. */
static ct_status_t read_written(ct_field_t field, memo_t *out)
{
    *out = (memo_t){.key = {.from = field.value->items, .recipe = WRITTEN}};
    if (ct_field_is(field, CT_VALUE_MAP)) /* One MATLAB file gives each key its own matrix. */
        out->key.and_from = field.key;
    if (recall(field.reader, out))
        return CT_OK;
    ct_written_matrix_t written = {0};
    CT_TRY(parse(field, NULL, &written));
    out->M = written.M;
    out->flat = written.flat;
    out->lost_column = written.lost_column;
    out->scalar = ct_field_is(field, CT_VALUE_TEXT) && !strchr(field.value->text, '[') &&
                  written.M.rows * written.M.cols == 1;
    return remember(field.reader, out);
}

static bool is_zero(const memo_t *written)
{
    return written->scalar && written->M.data[0] == 0;
}

ct_status_t ct_field_zeros(ct_field_t field, int rows, int cols, ct_mat_t *out)
{
    memo_t memo = {.key = {.number = rows, .recipe = ZEROS, .size = cols}};
    if (!recall(field.reader, &memo)) {
        CT_TRY(allocate(field, rows, cols, &memo.M));
        CT_TRY(remember(field.reader, &memo));
    }
    *out = memo.M;
    return CT_OK;
}

/* One number spread down a DIAGONAL, or down a FILLED column. */
static ct_status_t spread(ct_field_t field, recipe_t recipe, double number, int size, ct_mat_t *out)
{
    memo_t memo = {.key = {.number = number, .recipe = recipe, .size = size}};
    if (!recall(field.reader, &memo)) {
        CT_TRY(allocate(field, size, recipe == DIAGONAL ? size : 1, &memo.M));
        for (int i = 0; i < size; i++)
            CT_AT(memo.M, i, recipe == DIAGONAL ? i : 0) = number;
        CT_TRY(remember(field.reader, &memo));
    }
    *out = memo.M;
    return CT_OK;
}

static const char *plural(int count)
{
    return count == 1 ? "" : "s";
}

static ct_status_t refuse_shape(ct_field_t field, ct_shape_t shape, const memo_t *written)
{
    ct_error_t what;
    if (shape.rows && shape.cols == 1)
        ct_error_set(&what, "%d number%s", shape.rows, plural(shape.rows));
    else if (shape.rows && shape.cols)
        ct_error_set(&what, "a %dx%d matrix", shape.rows, shape.cols);
    else if (shape.rows)
        ct_error_set(&what, "a matrix with %d row%s", shape.rows, plural(shape.rows));
    else if (shape.cols)
        ct_error_set(&what, "a matrix with %d column%s", shape.cols, plural(shape.cols));
    else
        ct_error_set(&what, "a square matrix");
    ct_error_set(&what, "%s (%s)", what.text, shape.meaning);
    if (!written)
        return CT_EXPECTED(field, what.text);
    int count = written->M.rows * written->M.cols;
    if (written->flat)
        return CT_REFUSE(field, "expected %s, not %d number%s", what.text, count, plural(count));
    return CT_REFUSE(field, "expected %s, not a %dx%d matrix", what.text, written->M.rows,
                     written->M.cols);
}

static bool fits(ct_mat_t M, ct_shape_t shape)
{
    if (!shape.rows && !shape.cols)
        return M.rows == M.cols;
    return (!shape.rows || M.rows == shape.rows) && (!shape.cols || M.cols == shape.cols);
}

ct_status_t ct_field_matrix(ct_field_t field, ct_shape_t shape, ct_mat_t *out)
{
    *out = (ct_mat_t){0};
    if (!field.value)
        return shape.required ? refuse_shape(field, shape, NULL) : CT_OK;
    memo_t written;
    CT_TRY(read_written(field, &written));
    if (is_zero(&written) && shape.rows && shape.cols)
        return shape.required ? ct_field_zeros(field, shape.rows, shape.cols, out) : CT_OK;
    if (written.scalar && shape.rows && shape.rows == shape.cols)
        return spread(field, DIAGONAL, written.M.data[0], shape.rows, out);
    *out = written.M;
    if (!fits(*out, shape) && written.flat)
        *out = ct_mat_view(out->data, out->cols, out->rows);
    return fits(*out, shape) ? CT_OK : refuse_shape(field, shape, &written);
}

ct_status_t ct_field_vector(ct_field_t field, ct_shape_t shape, ct_mat_t *out)
{
    *out = (ct_mat_t){0};
    shape.cols = 1;
    if (!field.value)
        return shape.required ? refuse_shape(field, shape, NULL) : CT_OK;
    if (!shape.rows && ct_field_is(field, CT_VALUE_LIST) && field.value->count == 0)
        return CT_OK;
    memo_t written;
    CT_TRY(read_written(field, &written));
    if (is_zero(&written) && shape.rows && !shape.required)
        return CT_OK;
    if (written.scalar && shape.rows)
        return spread(field, FILLED, written.M.data[0], shape.rows, out);
    *out = written.M.rows == 1 ? ct_mat_view(written.M.data, written.M.cols, 1) : written.M;
    return fits(*out, shape) ? CT_OK : refuse_shape(field, shape, &written);
}

static ct_status_t make_weight(ct_field_t field, const memo_t *written, int size, bool definite,
                               ct_mat_t *out)
{
    CT_TRY(allocate(field, size, size, out));
    if (written->M.rows == size && written->M.cols == size)
        ct_mat_copy(*out, written->M);
    else
        for (int i = 0; i < size; i++)
            CT_AT(*out, i, i) = written->M.data[written->scalar ? 0 : i];
    int row = 0, col = 0;
    if (!ct_weight_symmetrize(*out, &row, &col))
        return CT_REFUSE(field, "must be symmetric, but entries (%d, %d) and (%d, %d) differ",
                         row + 1, col + 1, col + 1, row + 1);
    ct_status_t status = ct_weight_check(*out, definite);
    if (status == CT_ERR_NUMERIC)
        return CT_REFUSE(field, "must be positive %s",
                         definite ? "definite: every input needs a cost above 0"
                                  : "semidefinite: no state may have a cost below 0");
    return status == CT_OK ? CT_OK : CT_FAIL_MEMORY(field.reader->error);
}

ct_status_t ct_field_weight(ct_field_t field, int size, const char *meaning, bool definite,
                            ct_mat_t *out)
{
    if (!field.value)
        return spread(field, DIAGONAL, 1, size, out);
    memo_t written;
    CT_TRY(read_written(field, &written));
    ct_shape_t shape = {.rows = size, .cols = size, .meaning = meaning};
    bool diagonal = written.flat && written.M.rows * written.M.cols == size;
    if (diagonal && written.lost_column)
        return CT_REFUSE(field, CT_LOST_COLUMN);
    if (!written.scalar && !diagonal && !fits(written.M, shape))
        return refuse_shape(field, shape, &written);

    memo_t memo = {.key = {.from = written.scalar ? NULL : written.M.data,
                           .number = written.M.data[0],
                           .recipe = definite ? DEFINITE_WEIGHT : WEIGHT,
                           .size = size}};
    if (!recall(field.reader, &memo)) {
        CT_TRY(make_weight(field, &written, size, definite, &memo.M));
        CT_TRY(remember(field.reader, &memo));
    }
    *out = memo.M;
    return CT_OK;
}

static ct_status_t read_columns(ct_field_t list, const char **names)
{
    int count = 0;
    CT_TRY(ct_field_list(list, "a list such as [t, x, y]", CT_MAX_SERIES_COLUMNS, &count));
    for (int i = 0; i < count; i++) {
        ct_field_t item = ct_field_item(&list, i);
        if (!ct_field_is(item, CT_VALUE_TEXT))
            return CT_EXPECTED(item, "a heading, or a number from 1");
        names[i] = item.value->text;
    }
    return CT_OK;
}

ct_status_t ct_field_series(ct_field_t field, const char *meaning, ct_mat_t *out)
{
    const char *text = ct_field_is(field, CT_VALUE_TEXT) ? field.value->text : NULL;
    if (!field.value || (text && !strpbrk(text, " \t\n,;"))) {
        ct_error_t what;
        ct_error_set(&what, "%s, or {file: NAME}", meaning);
        return CT_EXPECTED(field, what.text);
    }
    const char *columns[CT_MAX_SERIES_COLUMNS + 1] = {0};
    CT_TRY(read_columns(ct_field_at(&field, "columns"), columns));
    ct_series_t series = {*columns ? columns : NULL};
    ct_written_matrix_t written = {0};
    CT_TRY(parse(field, &series, &written));
    *out = written.M;
    ct_error_t warning;
    ct_error_set(&warning, "left out %d column%s of text, starting at column %d",
                 written.text_columns, plural(written.text_columns), written.first_text_column);
    if (written.text_columns > 0)
        CT_TRY(ct_field_warn(field, warning.text));
    if (written.gaps == 0)
        return CT_OK;
    ct_error_set(&warning, "left out %d row%s with a missing value, starting at line %d",
                 written.gaps, plural(written.gaps), written.first_gap_line);
    return ct_field_warn(field, warning.text);
}

ct_status_t ct_field_discretize(ct_field_t period, ct_mat_t *A, ct_mat_t *B)
{
    if (!period.value)
        return CT_OK;
    ct_mat_t input = B ? *B : (ct_mat_t){0};
    memo_t memo = {.key = {.from = A->data, .and_from = input.data, .recipe = SAMPLED}};
    CT_TRY(ct_field_number(period, (ct_range_t){.max = INFINITY, .above_min = true},
                           &memo.key.number));
    if (!recall(period.reader, &memo)) {
        CT_TRY(allocate(period, A->rows, A->cols, &memo.M));
        if (B)
            CT_TRY(allocate(period, B->rows, B->cols, &memo.second));
        ct_status_t status = ct_zero_order_hold(memo.M, memo.second, *A, input, memo.key.number);
        if (status == CT_ERR_NUMERIC)
            return CT_REFUSE(period, "the sampled model overflows: use a shorter period");
        if (status != CT_OK)
            return CT_FAIL_MEMORY(period.reader->error);
        CT_TRY(remember(period.reader, &memo));
    }
    *A = memo.M;
    if (B)
        *B = memo.second;
    return CT_OK;
}
