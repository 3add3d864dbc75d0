#include "state_file.h"

#include "folder.h"
#include "json_text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <zlib.h>

#define VERSION "1"
#define FIRST_LINE CT_STATE_MARK VERSION " %08lx\n"
enum { FIRST_LINE_SIZE = sizeof(CT_STATE_MARK VERSION " 12345678\n") - 1 };

static void first_line(char line[FIRST_LINE_SIZE + 1], uLong checksum)
{
    snprintf(line, FIRST_LINE_SIZE + 1, FIRST_LINE, checksum & UINT32_MAX);
}

typedef struct {
    int file, cause;
    uLong checksum;
} body_t;

static ssize_t add_to_body(void *context, const char *bytes, size_t size)
{
    body_t *body = context;
    body->checksum = crc32_z(body->checksum, (const Bytef *)bytes, size);
    if (!body->cause)
        body->cause = ct_write_all(body->file, bytes, size);
    return (ssize_t)size;
}

/* The text is never whole in memory: a buffer grown anew at each save fragments the heap, to many
 * times the size of the file. So the first line, with the checksum, is written last. */
static int fill_with_state(int file, const void *state)
{
    if (lseek(file, FIRST_LINE_SIZE, SEEK_SET) < 0)
        return errno;
    body_t body = {.file = file};
    FILE *stream = fopencookie(&body, "w", (cookie_io_functions_t){.write = add_to_body});
    if (!stream)
        return ENOMEM;
    ct_json_write(stream, state);
    fclose(stream);
    if (body.cause)
        return body.cause;
    char line[FIRST_LINE_SIZE + 1];
    first_line(line, body.checksum);
    int cause = lseek(file, 0, SEEK_SET) < 0 ? errno : ct_write_all(file, line, FIRST_LINE_SIZE);
    return cause ? cause : ct_sync(file);
}

ct_status_t ct_state_file_write(const char *folder, const char *name, const json_t *state,
                                ct_error_t *error)
{
    CT_TRY(ct_folder_fill(folder, name, ".state", fill_with_state, state, error));
    return ct_folder_sync(folder, "", "", error);
}

ct_status_t ct_state_file_parse(const char *bytes, size_t size, json_t **out, ct_error_t *error)
{
    *out = NULL;
    if (size < FIRST_LINE_SIZE)
        return CT_FAIL(error, CT_ERR_INPUT, "it is torn: its first line is cut short");
    if (!ct_bytes_begin(bytes, size, CT_STATE_MARK))
        return CT_FAIL(error, CT_ERR_INPUT, "it is not a saved state of cotrack's");
    if (!ct_bytes_begin(bytes, size, CT_STATE_MARK VERSION " "))
        return CT_FAIL(error, CT_ERR_INPUT, "it is from a later version of cotrack");
    char line[FIRST_LINE_SIZE + 1];
    first_line(line, crc32_z(0, (const Bytef *)bytes + FIRST_LINE_SIZE, size - FIRST_LINE_SIZE));
    if (!ct_bytes_begin(bytes, size, line))
        return CT_FAIL(error, CT_ERR_INPUT, "it is torn or corrupt: its checksum is wrong");
    *out = json_loadb(bytes + FIRST_LINE_SIZE, size - FIRST_LINE_SIZE, 0, NULL);
    return *out ? CT_OK : CT_FAIL(error, CT_ERR_INPUT, "it is not valid JSON");
}

ct_status_t ct_state_file_read(const char *folder, const char *name, json_t **out,
                               ct_error_t *error)
{
    *out = NULL;
    int file = open(ct_folder_path(folder, name, ".state").text, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (file < 0)
        return errno == ENOENT ? CT_OK : CT_FAIL(error, CT_ERR_INPUT, "%s", strerror(errno));
    off_t size = lseek(file, 0, SEEK_END);
    char *bytes = size > 0 ? mmap(NULL, (size_t)size, PROT_READ, MAP_PRIVATE, file, 0) : MAP_FAILED;
    close(file);
    if (bytes == MAP_FAILED)
        return CT_FAIL(error, CT_ERR_INPUT, "it is torn: there is nothing in it");
    ct_status_t status = ct_state_file_parse(bytes, (size_t)size, out, error);
    munmap(bytes, (size_t)size);
    return status;
}
