#include "role.h"

#include "random.h"

#include <string.h>

const char *ct_header_extend(ct_arena_t *arena, const char *header, const char *stem, int count)
{
    if (!header)
        return NULL;
    size_t size = strlen(header) + (size_t)count * (strlen(stem) + sizeof ",9999") + 1;
    char *text = CT_ARENA_NEW(arena, char, size);
    if (!text)
        return NULL;
    char *end = stpcpy(text, header);
    for (int i = 1; i <= count; i++)
        end += snprintf(end, size - (size_t)(end - text), ",%s%d", stem, i);
    return text;
}

uint64_t ct_fingerprint_add(uint64_t fingerprint, ct_mat_t A)
{
    fingerprint = ct_random_derive(fingerprint, A.data ? (uint64_t)A.rows : 0);
    for (int j = 0; A.data && j < A.cols; j++) {
        for (int i = 0; i < A.rows; i++) {
            uint64_t bits;
            memcpy(&bits, &CT_AT(A, i, j), sizeof bits);
            fingerprint = ct_random_derive(fingerprint, bits);
        }
    }
    return fingerprint;
}
