/* Memory that is allocated piece by piece and released at once. A failed allocation is
 * remembered, so a constructor can ask for everything it needs and check one flag. */
#ifndef CT_ARENA_H
#define CT_ARENA_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    struct ct_arena_block *blocks;
    bool failed;
} ct_arena_t; /* All zeros is an empty arena. */

/* Zeroed room for `count` items, or NULL with `failed` set. Never NULL for count 0. The count
 * is wider than a 32-bit size_t, so that too large a one fails instead of wrapping. */
void *ct_arena_alloc(ct_arena_t *self, uint64_t count, size_t size);
/* For scratch memory, which is written before it is read, and much of which is never touched. */
void *ct_arena_alloc_uncleared(ct_arena_t *self, uint64_t count, size_t size);
char *ct_arena_printf(ct_arena_t *self, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
/* Frees everything, and leaves the arena empty and usable. */
void ct_arena_release(ct_arena_t *self);

#define CT_ARENA_NEW(arena, type, count) ((type *)ct_arena_alloc((arena), (count), sizeof(type)))

#endif
