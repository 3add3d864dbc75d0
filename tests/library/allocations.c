#include "allocations.h"

#include <stdlib.h>

static _Thread_local long count;

long allocations(void)
{
    return count;
}

#ifdef __SANITIZE_ADDRESS__

void __sanitizer_malloc_hook(const volatile void *memory, size_t size);

void __sanitizer_malloc_hook(const volatile void *memory, size_t size)
{
    (void)memory, (void)size;
    count++;
}

#else

/* A program's own definitions replace glibc's, which stay within reach under these names. */
void *__libc_malloc(size_t size);
void *__libc_calloc(size_t nmemb, size_t size);
void *__libc_realloc(void *ptr, size_t size);

void *malloc(size_t size)
{
    count++;
    return __libc_malloc(size);
}

void *calloc(size_t nmemb, size_t size)
{
    count++;
    return __libc_calloc(nmemb, size);
}

void *realloc(void *ptr, size_t size)
{
    count++;
    return __libc_realloc(ptr, size);
}

#endif
