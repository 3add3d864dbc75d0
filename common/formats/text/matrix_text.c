#include "matrix_text.h"

#include "decode.h"
#include "matrix_rows.h"

#include <string.h>

typedef struct {
    const char *at;
    ct_rows_t rows;
    bool nested; /* Rows have brackets of their own. */
    ct_error_t *error;
} parser_t;

/* Passes over spaces, comments and continuations; and line ends too, if asked. */
static void skip_space(parser_t *self, bool line_ends)
{
    for (;;) {
        self->at += strspn(self->at, line_ends ? " \t\n" : " \t");
        bool continues = strncmp(self->at, "...", 3) == 0;
        if (!continues && *self->at != '%' && *self->at != '#')
            return;
        self->at = strchrnul(self->at, '\n');
        self->at += continues && *self->at;
    }
}

static bool take(parser_t *self, char c)
{
    bool found = *self->at == c;
    self->at += found;
    return found;
}

static ct_status_t unexpected(const parser_t *self)
{
    if (!*self->at)
        return CT_FAIL(self->error, CT_ERR_INPUT, "the matrix lacks a closing `]`");
    return CT_FAIL(self->error, CT_ERR_INPUT, "unexpected `%.*s` in the matrix",
                   ct_excerpt_length(self->at, strlen(self->at)), self->at);
}

/* Reads numbers up to a bracket or the end. With `one_row`, line ends are only space. */
static ct_status_t read_numbers(parser_t *self, bool one_row)
{
    for (skip_space(self, one_row); !strchr("[]", *self->at); skip_space(self, one_row)) {
        if (take(self, ';') || take(self, '\n')) {
            CT_TRY(ct_rows_end(&self->rows, self->error));
            continue;
        }
        size_t length = strcspn(self->at, " \t\n,;[]%#");
        const char *dots = memmem(self->at, length, "...", 3);
        length = dots ? (size_t)(dots - self->at) : length;
        CT_TRY(ct_rows_add(&self->rows, self->at, length, '.', self->error));
        self->at += length;
        skip_space(self, one_row);
        if (take(self, ','))
            skip_space(self, true);
    }
    return CT_OK;
}

static ct_status_t read_bracketed_rows(parser_t *self)
{
    while (take(self, '[')) {
        CT_TRY(read_numbers(self, true));
        if (self->rows.filled == 0 || !take(self, ']'))
            return unexpected(self);
        CT_TRY(ct_rows_end(&self->rows, self->error));
        skip_space(self, true);
        if (take(self, ',') || take(self, ';'))
            skip_space(self, true);
    }
    return CT_OK;
}

static ct_status_t read_matrix(parser_t *self, ct_arena_t *arena, ct_written_matrix_t *out)
{
    bool transposed = false;
    skip_space(self, true);
    if (take(self, '[')) {
        skip_space(self, true);
        self->nested = *self->at == '[';
        CT_TRY(self->nested ? read_bracketed_rows(self) : read_numbers(self, false));
        if (!take(self, ']'))
            return unexpected(self);
        transposed = take(self, '\'');
        take(self, ';');
        skip_space(self, true);
    } else {
        CT_TRY(read_numbers(self, false));
    }
    if (*self->at)
        return unexpected(self);
    CT_TRY(ct_rows_finish(&self->rows, arena, transposed, &out->M, self->error));
    out->flat = !self->nested && out->M.rows == 1;
    return CT_OK;
}

ct_status_t ct_table_parse(ct_arena_t *arena, const char *text, const ct_series_t *series,
                           ct_written_matrix_t *out, ct_error_t *error)
{
    parser_t parser = {.at = text, .rows.series = series, .error = error};
    ct_status_t status = read_matrix(&parser, arena, out);
    ct_rows_release(&parser.rows);
    return status;
}

ct_status_t ct_matrix_parse(ct_arena_t *arena, const char *text, ct_written_matrix_t *out,
                            ct_error_t *error)
{
    return ct_table_parse(arena, text, NULL, out, error);
}
