#include "lines.h"

#include "decode.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PIECE = 1 << 15, MAX_LINE_MB = 1, MAX_LINE = MAX_LINE_MB << 20 };

struct ct_lines {
    FILE *file;
    ct_decoder_t decoder;
    int64_t number, passed; /* Line ends passed so far. */
    size_t at, end;         /* What is left of `decoded`. */
    char decoded[CT_DECODED_SIZE(PIECE) + 1];
    char line[MAX_LINE + 1];
};

/* Where a character stands in its cell. */
typedef enum { CELL_START, CELL_PLAIN, CELL_QUOTED, CELL_AFTER_QUOTE } place_t;

ct_status_t ct_lines_open(const char *path, ct_lines_t **out, ct_error_t *error)
{
    ct_lines_t *self = *out = calloc(1, sizeof *self);
    if (!self)
        return CT_FAIL_MEMORY(error);
    self->file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (self->file)
        return CT_OK;
    ct_error_set(error, "cannot be read: %s", strerror(errno));
    ct_lines_close(out);
    return CT_ERR_INPUT;
}

void ct_lines_close(ct_lines_t **self)
{
    if (*self && (*self)->file && (*self)->file != stdin)
        fclose((*self)->file);
    free(*self);
    *self = NULL;
}

int64_t ct_lines_number(const ct_lines_t *self)
{
    return self->number;
}

/* Leaves `decoded` empty only at the end of the file. */
static ct_status_t refill(ct_lines_t *self, ct_error_t *error)
{
    while (self->at == self->end && !feof(self->file)) {
        char bytes[PIECE];
        size_t size = fread(bytes, 1, sizeof bytes, self->file);
        if (ferror(self->file))
            return CT_FAIL(error, CT_ERR_INPUT, "cannot be read: %s", strerror(errno));
        self->at = 0;
        self->end = ct_decode(&self->decoder, self->decoded, bytes, size, feof(self->file));
    }
    return CT_OK;
}

static place_t advance(place_t place, char c, const bool *separates)
{
    if (place == CELL_QUOTED)
        return c == '"' ? CELL_AFTER_QUOTE : CELL_QUOTED;
    if (separates[(unsigned char)c])
        return CELL_START;
    if (c == '"' && place != CELL_PLAIN)
        return CELL_QUOTED;
    return c == ' ' ? place : CELL_PLAIN;
}

static ct_status_t unclosed_quote(const ct_lines_t *self, ct_error_t *error)
{
    return CT_FAIL(error, CT_ERR_INPUT, "row %" PRId64 ": a quote is not closed", self->number);
}

/* The usual line is already decoded and has no quotes, so it can be used where it lies. */
static const char *take_plain_line(ct_lines_t *self)
{
    char *start = self->decoded + self->at;
    self->decoded[self->end] = '\0';
    size_t length = strcspn(start, "\n\"");
    if (start[length] != '\n')
        return NULL;
    start[length] = '\0';
    self->at += length + 1;
    self->passed++;
    return start;
}

static ct_status_t gather_line(ct_lines_t *self, const char *separators, const char **line,
                               ct_error_t *error)
{
    bool separates[256] = {false};
    for (; *separators; separators++)
        separates[(unsigned char)*separators] = true;
    place_t place = CELL_START;
    size_t length = 0;
    bool spans_lines = false;
    for (;; length++) {
        if (self->at == self->end)
            CT_TRY(refill(self, error));
        if (self->at == self->end)
            break;
        char c = self->decoded[self->at++];
        self->passed += c == '\n';
        if (c == '\n' && place != CELL_QUOTED)
            break;
        if (c == '\0')
            return CT_FAIL(error, CT_ERR_INPUT,
                           "row %" PRId64
                           ": this is not text (it holds zero bytes); save it as CSV",
                           self->number);
        if (length == MAX_LINE)
            return spans_lines ? unclosed_quote(self, error)
                               : CT_FAIL(error, CT_ERR_INPUT,
                                         "row %" PRId64 " is longer than the limit of %d MB",
                                         self->number, MAX_LINE_MB);
        self->line[length] = c;
        place = advance(place, c, separates);
        /* Two stray quotes must not swallow the rows between them. */
        spans_lines = c == '\n' || (spans_lines && place != CELL_START);
        if (spans_lines && place == CELL_PLAIN)
            return unclosed_quote(self, error);
    }
    if (place == CELL_QUOTED)
        return unclosed_quote(self, error);
    self->line[length] = '\0';
    *line = length > 0 || self->passed >= self->number ? self->line : NULL;
    return CT_OK;
}

ct_status_t ct_lines_next(ct_lines_t *self, const char *separators, const char **line,
                          ct_error_t *error)
{
    self->number = self->passed + 1;
    *line = take_plain_line(self);
    return *line ? CT_OK : gather_line(self, separators, line, error);
}
