#include "scratch.h"

#include <criterion/criterion.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static ct_arena_t arena;
static char folder[] = "/tmp/cotrack-test-XXXXXX";
static pid_t owner; /* A forked child must not remove the folder. */

static int remove_entry(const char *path, const struct stat *info, int kind, struct FTW *walk)
{
    (void)info, (void)kind, (void)walk;
    return remove(path);
}

static void clean_up(void)
{
    if (getpid() == owner)
        nftw(folder, remove_entry, 16, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}

ct_arena_t *scratch_arena(void)
{
    return &arena;
}

const char *scratch_path(const char *name)
{
    if (name[0] == '/')
        return name;
    if (!owner) {
        cr_assert(mkdtemp(folder));
        owner = getpid();
        atexit(clean_up);
    }
    return TEXT("%s/%s", folder, name);
}

const char *scratch_write(const char *name, const char *text)
{
    return scratch_write_bytes(name, text, strlen(text));
}

const char *scratch_write_bytes(const char *name, const void *bytes, size_t size)
{
    const char *path = scratch_path(name);
    FILE *file = fopen(path, "wb");
    cr_assert(file, "cannot create %s", path);
    size_t written = fwrite(bytes, 1, size, file);
    cr_assert(fclose(file) == 0 && written == size, "cannot write %s", path);
    return path;
}

char *scratch_read(const char *name)
{
    FILE *file = fopen(scratch_path(name), "rb");
    if (!file)
        return NULL;
    /* Files under /proc report a size of 0. */
    struct stat info;
    size_t size = fstat(fileno(file), &info) == 0 && info.st_size > 0 ? info.st_size : 1 << 14;
    char *text = CT_ARENA_NEW(&arena, char, size + 1);
    if (text)
        text[fread(text, 1, size, file)] = '\0';
    fclose(file);
    return text;
}

bool scratch_exists(const char *name)
{
    return access(scratch_path(name), F_OK) == 0;
}
