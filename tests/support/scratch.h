/* A test's own folder and memory. Both go when the test's process exits. */
#ifndef CT_SCRATCH_H
#define CT_SCRATCH_H

#include "arena.h"

#include <stdbool.h>

ct_arena_t *scratch_arena(void);
#define TEXT(...) ct_arena_printf(scratch_arena(), __VA_ARGS__)

/* `name` inside the folder; an absolute `name` stays as it is. The calls below take either. */
const char *scratch_path(const char *name);
/* Creates or replaces a file, and returns its path. */
const char *scratch_write(const char *name, const char *text);
const char *scratch_write_bytes(const char *name, const void *bytes, size_t size);
/* The whole file, or NULL if it is not there. */
char *scratch_read(const char *name);
bool scratch_exists(const char *name);

#endif
