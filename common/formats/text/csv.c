#include "csv.h"

#include "decode.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PIECE = 1 << 15, MAX_LINE_MB = 1, MAX_LINE = MAX_LINE_MB << 20 };
enum { DECODED_ROOM = CT_DECODED_SIZE(PIECE) + 1 };

struct ct_csv {
    FILE *file;
    ct_decoder_t decoder;
    int64_t number, passed; /* Line ends passed so far. */
    size_t at, end;         /* What is left of `decoded`. */
    bool allows_zeros;
    char *decoded, *line;
    char room[]; /* For those two. It is not cleared, since a report opens thousands of files. */
};

/* Where a character stands in its cell. */
typedef enum { CELL_START, CELL_PLAIN, CELL_QUOTED, CELL_AFTER_QUOTE } place_t;

ct_status_t ct_csv_open(const char *path, ct_csv_t **out, ct_error_t *error)
{
    ct_csv_t *self = *out = malloc(sizeof *self + DECODED_ROOM + MAX_LINE + 1);
    if (!self)
        return CT_FAIL_MEMORY(error);
    *self = (ct_csv_t){.decoded = self->room, .line = self->room + DECODED_ROOM};
    self->file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rbe");
    if (self->file)
        return CT_OK;
    ct_error_set(error, "cannot be read: %s", strerror(errno));
    ct_csv_close(out);
    return CT_ERR_INPUT;
}

void ct_csv_close(ct_csv_t **self)
{
    if (*self && (*self)->file && (*self)->file != stdin)
        fclose((*self)->file);
    free(*self);
    *self = NULL;
}

ct_status_t ct_csv_rewind(ct_csv_t *self, ct_error_t *error)
{
    if (fseek(self->file, 0, SEEK_SET) != 0)
        return CT_FAIL(error, CT_ERR_INPUT, "cannot be read twice (%s); save it as a file",
                       strerror(errno));
    *self = (ct_csv_t){.file = self->file, .decoded = self->decoded, .line = self->line};
    return CT_OK;
}

void ct_csv_allow_zeros(ct_csv_t *self)
{
    self->allows_zeros = true;
}

bool ct_csv_line_ended(const ct_csv_t *self)
{
    return self->passed >= self->number;
}

int64_t ct_csv_line_number(const ct_csv_t *self)
{
    return self->number;
}

/* Leaves `decoded` empty only at the end of the file. */
static ct_status_t refill(ct_csv_t *self, ct_error_t *error)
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

static ct_status_t unclosed_quote(const ct_csv_t *self, ct_error_t *error)
{
    return CT_FAIL(error, CT_ERR_INPUT, "row %" PRId64 ": a quote is not closed", self->number);
}

/* The usual line is already decoded and has no quotes, so it can be used where it lies. */
static const char *take_plain_line(ct_csv_t *self)
{
    char *start = self->decoded + self->at;
    self->decoded[self->end] = '\0';
    size_t length = (size_t)(strchrnul(start, '\n') - start);
    if (start[length] != '\n' || memchr(start, '"', length))
        return NULL;
    start[length] = '\0';
    self->at += length + 1;
    self->passed++;
    return start;
}

/* With NULL for `separators`, quotes are ordinary characters. */
static ct_status_t gather_line(ct_csv_t *self, const char *separators, const char **line,
                               ct_error_t *error)
{
    bool separates[256] = {false};
    for (const char *c = separators; c && *c; c++)
        separates[(unsigned char)*c] = true;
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
        if (c == '\0' && self->allows_zeros) {
            c = '?';
            length -= length > 0 && self->line[length - 1] == c;
        }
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
        place = separators ? advance(place, c, separates) : CELL_PLAIN;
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

ct_status_t ct_csv_next(ct_csv_t *self, const char *separators, const char **line,
                        ct_error_t *error)
{
    self->number = self->passed + 1;
    *line = take_plain_line(self);
    return *line ? CT_OK : gather_line(self, separators, line, error);
}

const char *ct_csv_next_intact(ct_csv_t *self)
{
    for (bool damaged = false; !ferror(self->file);) {
        const char *line = NULL;
        bool read = ct_csv_next(self, NULL, &line, NULL) == CT_OK;
        if (read && (!line || !damaged))
            return ct_csv_line_ended(self) ? line : NULL;
        damaged = !read; /* A failure stops in mid-line, so the next read is the rest of it. */
    }
    return NULL;
}

/* Skips `blanks`, and takes the text up to one of `stops`. A quote among those ends no cell, but
 * opens quotes wherever it stands. */
static inline bool split(const char **line, const char *blanks, const char *stops, ct_cell_t *cell)
{
    const char *at = *line;
    if (!at)
        return false;
    while ((*at == ' ' || *at == '\t') && strchr(blanks, *at))
        at++;
    if (*stops == ' ' && !*at)
        return false;
    const char *start = at;
    do {
        while (*at == '"') { /* A doubled quote closes the quotes and opens them again. */
            at = strchrnul(at + 1, '"');
            at += *at == '"';
        }
        at += strcspn(at, stops);
    } while (*at == '"');
    *cell = (ct_cell_t){start, (size_t)(at - start)};
    *line = *at ? at + 1 : NULL;
    return true;
}

bool ct_cell_next_raw(const char **line, char separator, ct_cell_t *cell)
{
    return split(line, separator == ' ' ? " " : "", (char[]){separator, '"', '\0'}, cell);
}

bool ct_cell_next(const char **line, char separator, ct_cell_t *cell)
{
    const char *stops = separator == ' ' ? " \t" : (char[]){separator, '\0'};
    if (!split(line, separator == '\t' ? " " : " \t", stops, cell))
        return false;
    *cell = ct_cell_trim(*cell, " \t\n\"'\x1a"); /* \x1a ends a DOS file. */
    return true;
}

ct_cell_t ct_cell_of(const char *text)
{
    return (ct_cell_t){text, strlen(text)};
}

ct_cell_t ct_cell_trim(ct_cell_t cell, const char *unwanted)
{
    while (cell.length > 0 && strchr(unwanted, *cell.text))
        cell.text++, cell.length--;
    while (cell.length > 0 && strchr(unwanted, cell.text[cell.length - 1]))
        cell.length--;
    return cell;
}

void ct_cell_unquote(char *out, ct_cell_t cell)
{
    bool quoted = false;
    for (const char *at = cell.text, *end = at + cell.length; at < end; at++) {
        if (*at != '"')
            *out++ = *at;
        else if (quoted && at + 1 < end && at[1] == '"')
            *out++ = *at++;
        else
            quoted = !quoted;
    }
    *out = '\0';
}

bool ct_cell_is(ct_cell_t cell, const char *word)
{
    return cell.length == strlen(word) && strncasecmp(cell.text, word, cell.length) == 0;
}

char ct_cell_decimal_mark(ct_cell_t cell)
{
    if (memchr(cell.text, ',', cell.length))
        return ',';
    return memchr(cell.text, '.', cell.length) ? '.' : '\0';
}

bool ct_cell_is_missing(ct_cell_t cell)
{
    static const char *const words[] = {"",     "nan",  "-nan", "na", "n/a",
                                        "#n/a", "null", "none", "-"};
    for (int i = 0; i < CT_COUNT(words); i++)
        if (ct_cell_is(cell, words[i]))
            return true;
    return false;
}
