#include "matrix_text.h"

#include "decode.h"
#include "matrix_rows.h"
#include "number.h"

#include <string.h>

enum { MAX_FILE_MB = 64 };

typedef struct {
    const char *at, *end; /* `at` is NULL once the last cell has been taken. */
} span_t;

typedef struct {
    char separator; /* A space stands for any run of spaces. */
    char point;
    bool labelled; /* The first column names the rows. */
    ct_rows_t rows;
} table_t;

static size_t length_of(span_t span)
{
    return (size_t)(span.end - span.at);
}

static bool holds(span_t span, char c)
{
    return memchr(span.at, c, length_of(span)) != NULL;
}

static span_t trim(span_t span, const char *unwanted)
{
    while (span.at < span.end && strchr(unwanted, *span.at))
        span.at++;
    while (span.at < span.end && strchr(unwanted, span.end[-1]))
        span.end--;
    return span;
}

/* The first `c` outside quotes, or the end. */
static const char *find_unquoted(span_t span, char c)
{
    for (bool quoted = false; span.at < span.end && (quoted || *span.at != c); span.at++)
        quoted ^= *span.at == '"';
    return span.at;
}

/* The next line, without any comment. */
static span_t take_line(const char **text)
{
    span_t line = {*text, *text + strcspn(*text, "\n")};
    *text = line.end + (*line.end == '\n');
    const char *first = line.at + strspn(line.at, " \t");
    if (*first == '%' || (*first == '#' && !(first[1] >= 'A' && first[1] <= 'Z')))
        line.end = line.at; /* But #N/A and #REF! are a spreadsheet's failed cells. */
    return line;
}

static span_t take_cell(span_t *line, char separator)
{
    if (separator == ' ')
        *line = trim(*line, " ");
    span_t cell = {line->at, find_unquoted(*line, separator)};
    line->at = cell.end < line->end ? cell.end + 1 : NULL;
    return trim(cell, " \t\"");
}

static bool is_empty(span_t line)
{
    return length_of(trim(line, " \t,;\"\x1a")) == 0;
}

/* A comma between digits may be a decimal one, so every other separator comes first. */
static char separator_of(span_t line)
{
    line = trim(line, " \t");
    for (const char *c = ";\t"; *c; c++)
        if (find_unquoted(line, *c) < line.end && !memmem(line.at, length_of(line), ",\t", 2))
            return *c;
    return find_unquoted(line, ',') < line.end ? ',' : ' ';
}

/* Whether a line is a row of the matrix, perhaps a faulty one, rather than a title or header. */
static bool is_data(span_t line)
{
    char separator = separator_of(line);
    int numbers = 0, words = 0;
    while (line.at) {
        span_t cell = take_cell(&line, separator);
        double value = 0;
        if (ct_number_parse(cell.at, length_of(cell), holds(cell, ',') ? ',' : '.', &value) ||
            strstr(ct_number_problem(cell.at, length_of(cell)), "finite"))
            numbers++;
        else if (length_of(cell) > 0 && numbers + words == 0 && strchr("+-.#0123456789", *cell.at))
            return true;
        else
            words += length_of(cell) > 0;
    }
    return numbers > 0 && (separator != ' ' || numbers > words);
}

/* pandas and R head a column of row labels with an empty cell. */
static bool heads_labels(span_t line)
{
    char separator = separator_of(line);
    if (separator == ' ' && line.at < line.end && *line.at == '\t')
        separator = '\t';
    if (length_of(take_cell(&line, separator)) > 0 || !line.at)
        return false;
    for (int column = 0; line.at; column++) {
        span_t cell = take_cell(&line, separator);
        double value = 0;
        if (ct_number_parse(cell.at, length_of(cell), '.', &value) && value != column)
            return false;
    }
    return true;
}

static ct_status_t read_row(table_t *self, span_t line, ct_error_t *error)
{
    while (line.end > line.at && strchr(" \t,;", line.end[-1]))
        line.end--;
    if (self->separator == '\t' && !self->labelled)
        line = trim(line, " ");
    if (self->labelled)
        take_cell(&line, self->separator);
    while (line.at) {
        span_t cell = take_cell(&line, self->separator);
        /* The first decimal mark sets the file's, so 1.234 beside 0,5 is refused, not guessed. */
        if (!self->point && (holds(cell, ',') || holds(cell, '.')))
            self->point = holds(cell, ',') ? ',' : '.';
        CT_TRY(ct_rows_add(&self->rows, cell.at, length_of(cell), self->point, error));
    }
    return ct_rows_end(&self->rows, error);
}

static ct_status_t read_table(table_t *self, const char *text, ct_error_t *error)
{
    for (int number = 1; *text; number++) {
        span_t line = take_line(&text);
        if (is_empty(line))
            continue;
        if (!self->separator) {
            bool header = !self->labelled && heads_labels(line);
            self->labelled |= header;
            if (header || !is_data(line))
                continue;
            /* In "1, 2;" the semicolon ends a MATLAB row. */
            span_t cells = trim(line, " ;");
            bool matlab = memmem(cells.at, length_of(cells), ", ", 2) || holds(cells, '.');
            self->separator = separator_of(matlab || !holds(cells, ',') ? cells : line);
        }
        ct_status_t status = read_row(self, line, error);
        if (status != CT_OK)
            return CT_FAIL(error, status, "line %d: %s", number, error ? error->text : "");
    }
    return CT_OK;
}

ct_status_t ct_matrix_parse_csv(ct_arena_t *arena, const char *text, ct_written_matrix_t *out,
                                ct_error_t *error)
{
    if (text[strspn(text, " \t\n")] == '[')
        return ct_matrix_parse(arena, text, out, error);
    table_t table = {0};
    ct_status_t status = read_table(&table, text, error);
    if (status == CT_OK)
        status = ct_rows_finish(&table.rows, arena, false, &out->M, error);
    /* NumPy saves any vector as a column. */
    out->flat = table.rows.rows == 1 || table.rows.cols == 1;
    ct_rows_release(&table.rows);
    return status;
}

ct_status_t ct_matrix_load(ct_arena_t *arena, const char *path, ct_written_matrix_t *out,
                           ct_error_t *error)
{
    ct_arena_t scratch = {0};
    char *text = NULL;
    ct_status_t status = ct_decode_file(&scratch, path, MAX_FILE_MB, &text, error);
    if (status == CT_OK) {
        status = ct_matrix_parse_csv(arena, text, out, error);
        if (status != CT_OK && error)
            ct_error_set(error, "%s: %s", path, error->text);
    }
    ct_arena_release(&scratch);
    return status;
}
