#include "state_file.h"

#include "folder.h"
#include "json_text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <zlib.h>

#define VERSION "1"
#define FIRST_LINE CT_STATE_MARK VERSION " %08lx\n"
enum { FIRST_LINE_SIZE = sizeof(CT_STATE_MARK VERSION " 12345678\n") - 1 };

static void first_line(char line[FIRST_LINE_SIZE + 1], const char *body, size_t size)
{
    snprintf(line, FIRST_LINE_SIZE + 1, FIRST_LINE, crc32_z(0, (const Bytef *)body, size));
}

ct_status_t ct_state_file_write(const char *folder, const char *name, const json_t *state,
                                ct_error_t *error)
{
    size_t size = 0;
    char *body = ct_json_print(state, &size);
    char *text = body ? malloc(FIRST_LINE_SIZE + size + 1) : NULL;
    ct_status_t status = text ? CT_OK : CT_FAIL_MEMORY(error);
    if (text) {
        first_line(text, body, size);
        memcpy(text + FIRST_LINE_SIZE, body, size + 1);
        status = ct_folder_write(folder, name, ".state", text, FIRST_LINE_SIZE + size, error);
    }
    free(body);
    free(text);
    return status;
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
    first_line(line, bytes + FIRST_LINE_SIZE, size - FIRST_LINE_SIZE);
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
