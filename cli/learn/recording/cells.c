#include "cells.h"

#include "status.h"

#include <string.h>

ct_cell_t ct_cell_trim(ct_cell_t cell, const char *unwanted)
{
    while (cell.length > 0 && strchr(unwanted, *cell.text))
        cell.text++, cell.length--;
    while (cell.length > 0 && strchr(unwanted, cell.text[cell.length - 1]))
        cell.length--;
    return cell;
}

bool ct_cell_next(const char **line, char separator, ct_cell_t *cell)
{
    const char *at = *line;
    if (!at)
        return false;
    while (*at == ' ' || (*at == '\t' && separator != '\t'))
        at++;
    if (separator == ' ' && !*at)
        return false;

    const char *start = at;
    while (*at == '"') { /* A doubled quote closes the quotes and opens them again. */
        at = strchrnul(at + 1, '"');
        at += *at == '"';
    }
    at = separator == ' ' ? at + strcspn(at, " \t") : strchrnul(at, separator);
    /* \x1a ends a DOS file. */
    *cell = ct_cell_trim((ct_cell_t){start, (size_t)(at - start)}, " \t\n\"'\x1a");
    *line = *at ? at + 1 : NULL;
    return true;
}

bool ct_cell_is(ct_cell_t cell, const char *word)
{
    return cell.length == strlen(word) && strncasecmp(cell.text, word, cell.length) == 0;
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
