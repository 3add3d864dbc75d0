#include "memory_use.h"

#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

int64_t ct_max_rss_kb(void)
{
    FILE *file = fopen("/proc/self/status", "re");
    if (!file)
        return 0;
    int64_t kb = 0;
    for (char line[256]; !kb && fgets(line, sizeof line, file);)
        if (strncmp(line, "VmHWM:", strlen("VmHWM:")) == 0)
            kb = strtoll(line + strlen("VmHWM:"), NULL, 10);
    fclose(file);
    return kb;
}

/* Where code is kept apart from data, an object begins with a read-only segment that holds its
 * symbols and relocations. Nothing has written there, so the file can supply any page again. */
static int release_tables(struct dl_phdr_info *object, size_t size, void *context)
{
    (void)size;
    (void)context;
    for (int i = 0; i < object->dlpi_phnum; i++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[i];
        if (segment->p_type != PT_LOAD || segment->p_offset != 0 || segment->p_flags != PF_R)
            continue;
        /* NOLINTNEXTLINE(performance-no-int-to-ptr): the loader gives addresses as integers. */
        madvise((void *)(object->dlpi_addr + segment->p_vaddr), segment->p_filesz, MADV_DONTNEED);
    }
    return 0;
}

void ct_release_loader_pages(void)
{
    dl_iterate_phdr(release_tables, NULL);
}
