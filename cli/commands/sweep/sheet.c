#include "sheet.h"

#include "folder.h"
#include "number.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Each of these writes a comma and then a cell. */

/* A spreadsheet would run text that starts like a formula, unless an apostrophe comes first. Some
 * also split at semicolons and tabs. */
static void put_text(FILE *file, const char *text)
{
    const char *quote = strpbrk(text, ",;\"\t\r\n") ? "\"" : "";
    fprintf(file, ",%s%s", quote, *text && strchr("=+-@", *text) ? "'" : "");
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', file);
        fputc(*text, file);
    }
    fputs(quote, file);
}

static void put_number(FILE *file, double value)
{
    char text[CT_NUMBER_SIZE] = "";
    if (isfinite(value))
        ct_number_format(text, value);
    fprintf(file, ",%s", text);
}

static void put_count(FILE *file, double value)
{
    fprintf(file, isnan(value) ? "," : ",%.0f", value);
}

static void put_flag(FILE *file, double value)
{
    put_text(file, isnan(value) ? "" : value != 0 ? "true" : "false");
}

/* A number stays as it was typed, unless that was with a typographic minus. */
static void put_value(FILE *file, const char *text)
{
    double number;
    if (!ct_number_parse(text, strlen(text), '.', &number))
        put_text(file, text);
    else if (text[strspn(text, "0123456789+-.eE")])
        put_number(file, number);
    else
        fprintf(file, ",%s", text);
}

ct_status_t ct_sheet_start(const char *folder, const ct_grid_t *grid, ct_error_t *error)
{
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    if (!file)
        return CT_FAIL_MEMORY(error);
    fputs("run", file);
    for (int i = 0; i < grid->key_count; i++)
        put_text(file, grid->axes[i].key);
    fputs(",seed,agent,status,final_error,settling_tick,gain_error,message,"
          "on_reference,rms_error,peak_error,usable,relearned,limit_violations,"
          "hops,messages,bytes\n",
          file);
    ct_status_t status = fclose(file) == 0
                             ? ct_folder_write(folder, "sweep", ".csv", text, size, error)
                             : CT_FAIL_MEMORY(error);
    free(text);
    return status;
}

static void put_row(FILE *file, const ct_grid_t *grid, int run, const ct_outcome_t *outcome)
{
    fprintf(file, "%d", run + 1);
    for (int i = 0; i < grid->key_count; i++)
        put_value(file, ct_grid_value(grid, run, i));
    fprintf(file, ",%" PRIu64, outcome->seed);
    put_text(file, outcome->agent);
    put_text(file, outcome->status);
    put_number(file, outcome->figures.final_error);
    put_count(file, outcome->figures.settling_tick);
    put_number(file, outcome->figures.gain_error);
    put_text(file, outcome->message.text);
    put_flag(file, outcome->figures.on_reference);
    put_number(file, outcome->figures.rms_error);
    put_number(file, outcome->figures.peak_error);
    put_flag(file, outcome->figures.usable);
    put_count(file, outcome->figures.relearned);
    put_count(file, outcome->figures.limit_violations);
    put_count(file, outcome->hops);
    put_count(file, outcome->figures.messages);
    put_count(file, outcome->figures.bytes);
    fputc('\n', file);
}

/* All of the text, or none of it. Returns 0, or errno. */
static int append(const char *path, const char *text, size_t size)
{
    int file = open(path, O_WRONLY | O_APPEND | O_NOFOLLOW | O_CLOEXEC);
    if (file < 0)
        return errno;
    off_t whole = lseek(file, 0, SEEK_END);
    int cause = ct_write_all(file, text, size);
    if (cause && ftruncate(file, whole) != 0)
        cause = errno;
    return close(file) != 0 && !cause ? errno : cause;
}

ct_status_t ct_sheet_add(const char *folder, const ct_grid_t *grid, int run,
                         const ct_outcome_t *outcomes, int count, ct_error_t *error)
{
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    if (!file)
        return CT_FAIL_MEMORY(error);
    for (int i = 0; i < count; i++)
        put_row(file, grid, run, &outcomes[i]);
    ct_path_t path = ct_folder_path(folder, "sweep", ".csv");
    int cause = fclose(file) == 0 ? append(path.text, text, size) : ENOMEM;
    free(text);
    if (cause)
        return CT_FAIL(error, CT_ERR_IO, "cannot write %s: %s", path.text, strerror(cause));
    return CT_OK;
}
