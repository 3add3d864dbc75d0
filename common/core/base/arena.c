#include "arena.h"

#include <stdalign.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

/* Small allocations share a block, which keeps one object's matrices close together. Under the
 * address sanitizer each gets its own, so that an overrun is caught. */
#ifdef __SANITIZE_ADDRESS__
enum { SHARED_BLOCK_BYTES = 0 };
#else
enum { SHARED_BLOCK_BYTES = 2048 };
#endif

struct ct_arena_block {
    struct ct_arena_block *next;
    size_t used, capacity;
    alignas(max_align_t) unsigned char bytes[];
};

static struct ct_arena_block *add_block(ct_arena_t *self, size_t bytes, bool clear)
{
    bool shared = bytes < SHARED_BLOCK_BYTES / 2 + (size_t)1;
    size_t capacity = shared ? SHARED_BLOCK_BYTES : bytes;
    size_t total = sizeof(struct ct_arena_block) + capacity;
    struct ct_arena_block *block = clear || shared ? calloc(1, total) : malloc(total);
    if (!block)
        return NULL;
    block->used = 0;
    block->capacity = capacity;
    /* The first block is the one being filled; a large allocation goes behind it. */
    struct ct_arena_block **place = shared || !self->blocks ? &self->blocks : &self->blocks->next;
    block->next = *place;
    *place = block;
    return block;
}

static void *allocate(ct_arena_t *self, uint64_t count, size_t size, bool clear)
{
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2) {
        self->failed = true;
        return NULL;
    }
    bytes = (bytes + alignof(max_align_t) - 1) / alignof(max_align_t) * alignof(max_align_t);
    struct ct_arena_block *block = self->blocks;
    if (!block || block->capacity - block->used < bytes)
        block = add_block(self, bytes, clear);
    if (!block) {
        self->failed = true;
        return NULL;
    }
    block->used += bytes;
    return block->bytes + block->used - bytes;
}

void *ct_arena_alloc(ct_arena_t *self, uint64_t count, size_t size)
{
    return allocate(self, count, size, true);
}

void *ct_arena_alloc_uncleared(ct_arena_t *self, uint64_t count, size_t size)
{
    return allocate(self, count, size, false);
}

char *ct_arena_printf(ct_arena_t *self, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    char *text = ct_arena_alloc(self, size, 1);
    if (text) {
        va_start(arguments, format);
        vsnprintf(text, size, format, arguments);
        va_end(arguments);
    }
    return text;
}

void ct_arena_release(ct_arena_t *self)
{
    struct ct_arena_block *block = self->blocks;
    *self = (ct_arena_t){0};
    while (block) {
        struct ct_arena_block *next = block->next;
        free(block);
        block = next;
    }
}
