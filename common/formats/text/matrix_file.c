/* A matrix from a file, as text or from MATLAB. */
#include "matrix_text.h"

#include "decode.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum { MAX_FILE_MB = 64 };

static ct_matrix_reader_t *read_mat;

void ct_matrix_read_mat_with(ct_matrix_reader_t *reader)
{
    read_mat = reader;
}

bool ct_is_mat_file(const char *path)
{
    struct stat info; /* A pipe must keep its first bytes. */
    FILE *file = stat(path, &info) == 0 && S_ISREG(info.st_mode) ? fopen(path, "rbe") : NULL;
    if (!file)
        return false;
    char head[128];
    size_t size = fread(head, 1, sizeof head, file);
    fclose(file);
    /* Version 4 has no signature, but begins with small numbers, where UTF-16 never has two zero
     * bytes together. */
    const char *ending = strrchr(path, '.');
    if (ending && strcasecmp(ending, ".mat") == 0 && memmem(head, size, "\0\0", 2))
        return true;
    /* Later headers end in the version, which has a zero byte, and the byte order. */
    bool marked = size == sizeof head && (!head[124] || !head[125]) &&
                  (memcmp(head + 126, "IM", 2) == 0 || memcmp(head + 126, "MI", 2) == 0);
    return marked ||
           (size > 10 && strncmp(head, "MATLAB ", 7) == 0 && memmem(head, size, " MAT-file", 9));
}

static ct_status_t read_text(ct_arena_t *scratch, const char *path, const char *key, char **text,
                             ct_error_t *error)
{
    char *file = ct_arena_printf(scratch, "%s", path), *variable = NULL;
    if (!file)
        return CT_FAIL_MEMORY(error);
    char *colon = strrchr(file, ':');
    if (colon && colon - file > 4 && strncasecmp(colon - 4, ".mat", 4) == 0) {
        *colon = '\0';
        variable = colon + 1;
    }
    if (!variable && !ct_is_mat_file(file))
        return ct_decode_file(scratch, path, MAX_FILE_MB, text, error);
    if (!read_mat)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "%s: a node does not read MATLAB files. Start it with `cotrack run`, or on "
                       "the scenario that `cotrack deploy` writes, or save the matrix as CSV",
                       file);
    ct_error_t cause;
    ct_status_t status = read_mat(scratch, file, variable, key, text, &cause);
    return status == CT_OK ? CT_OK : CT_FAIL(error, status, "%s: %s", file, cause.text);
}

ct_status_t ct_table_load(ct_arena_t *arena, const char *path, const char *key,
                          const ct_series_t *series, ct_written_matrix_t *out, ct_error_t *error)
{
    ct_arena_t scratch = {0};
    char *text = NULL;
    ct_status_t status = read_text(&scratch, path, key, &text, error);
    if (status == CT_OK) {
        status = ct_table_parse_csv(arena, text, series, out, error);
        if (status != CT_OK && error)
            ct_error_set(error, "%s: %s", path, error->text);
    }
    ct_arena_release(&scratch);
    return status;
}

ct_status_t ct_matrix_load(ct_arena_t *arena, const char *path, const char *key,
                           ct_written_matrix_t *out, ct_error_t *error)
{
    return ct_table_load(arena, path, key, NULL, out, error);
}
