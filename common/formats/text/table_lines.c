#include "table_lines.h"

#include "number.h"

#include <string.h>

enum { MAX_BARE_HEADINGS = 3 }; /* More words than this, with no row as wide, are a sentence. */

bool ct_line_is_blank(const char *line)
{
    return line[strspn(line, CT_SEPARATORS " \"\x1a")] == '\0';
}

bool ct_line_is_comment(const char *line)
{
    line += strspn(line, " \t");
    /* #N/A and #REF! are a spreadsheet's failed cells. */
    bool failed_cell = line[0] == '#' && line[1] >= 'A' && line[1] <= 'Z' && line[2] < 'a';
    return (*line == '#' && !failed_cell) || *line == '%';
}

int ct_line_width(const char *line, char separator)
{
    int width = 0;
    ct_cell_t cell;
    for (int count = 1; ct_cell_next(&line, separator, &cell); count++)
        width = cell.length ? count : width;
    return width;
}

bool ct_cell_is_number(ct_cell_t cell)
{
    double value;
    return ct_number_parse(cell.text, cell.length, ct_cell_decimal_mark(cell), &value);
}

static const char *uncommented(const char *line)
{
    return line + strspn(line, "#% ");
}

int ct_line_find_heading(const char *line, char separator, ct_headings_t names)
{
    line = uncommented(line);
    ct_cell_t cell;
    for (int column = 0; ct_cell_next(&line, separator, &cell); column++)
        for (ct_headings_t name = names; *name; name++)
            if (ct_cell_is(cell, *name))
                return column;
    return -1;
}

/* A line that names the columns. A title may do so too. */
typedef struct {
    int lines; /* Up to and with it. */
    char separator;
    int least_width; /* Of a row that fits it. */
    bool has_rows;
} candidate_t;

static bool names_columns(const char *line, ct_table_kind_t kind, candidate_t *out)
{
    for (const char *separator = "\n" CT_SEPARATORS " "; *separator; separator++) {
        int found = 0, width = 0;
        for (int column; found < kind.count; found++) {
            if ((column = ct_line_find_heading(line, *separator, kind.columns[found])) < 0)
                break;
            width = column < width ? width : column + 1;
        }
        if (found < kind.count)
            continue;
        int words = ct_line_width(uncommented(line), ' ');
        if (*separator == ' ' && (words > MAX_BARE_HEADINGS || ct_line_is_comment(line)))
            width = words;
        *out = (candidate_t){.separator = *separator, .least_width = width};
        return true;
    }
    return false;
}

/* The header is the first line with several cells to name the columns. A comment, a lone word or
 * words between spaces may be a title, and yield to a later line unless they have rows. */
static ct_status_t search(ct_csv_t *csv, ct_table_kind_t kind, candidate_t *best, ct_error_t *error)
{
    bool follows_text = false;
    for (int lines = 1; lines <= CT_MAX_TITLE_ROWS; lines++) {
        const char *line;
        CT_TRY(ct_csv_next(csv, CT_SEPARATORS, &line, error));
        if (!line)
            break;
        bool comment = ct_line_is_comment(line);
        if (ct_line_is_blank(line) || (comment && follows_text && best->separator))
            continue;
        follows_text = !comment;
        candidate_t next;
        if (names_columns(line, kind, &next)) {
            if (best->has_rows && next.separator == best->separator &&
                next.least_width == best->least_width)
                break;
            *best = next;
            best->lines = lines;
            if (!comment && next.separator != ' ' && ct_line_width(line, next.separator) > 1)
                break;
        } else if (!comment) {
            best->has_rows |=
                best->separator && ct_line_width(line, best->separator) >= best->least_width;
            if (kind.is_row(line) && (best->has_rows || !best->separator))
                break;
        }
    }
    if (best->separator == ' ' && !best->has_rows)
        *best = (candidate_t){0};
    return CT_OK;
}

ct_status_t ct_csv_find_header(ct_csv_t *csv, ct_table_kind_t kind, const char **header,
                               char *separator, ct_error_t *error)
{
    candidate_t best = {0};
    CT_TRY(search(csv, kind, &best, error));
    CT_TRY(ct_csv_rewind(csv, error));
    *header = NULL;
    *separator = best.separator;
    for (int i = 0; i < best.lines; i++)
        CT_TRY(ct_csv_next(csv, CT_SEPARATORS, header, error));
    if (*header)
        *header = uncommented(*header);
    return CT_OK;
}
