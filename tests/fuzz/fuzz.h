/* What the fuzz targets share. */
#ifndef CT_FUZZ_H
#define CT_FUZZ_H

#include "scenario.h"

#include <jansson.h>
#include <stdlib.h>

/* Each target defines this. It returns 0. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* A promise of the product's, which no input may break. */
#define REQUIRE(condition) ((condition) ? (void)0 : fuzz_fail(#condition, __FILE__, __LINE__))
_Noreturn void fuzz_fail(const char *condition, const char *file, int line);

/* The input as a string, which ends at its first zero byte. */
char *fuzz_text(ct_arena_t *arena, const uint8_t *data, size_t size);

/* This process's own folder, under TMPDIR. It is removed at exit. */
const char *fuzz_folder(void);
/* Creates or replaces a file there. The path lasts until the next call. */
const char *fuzz_write(const char *name, const void *bytes, size_t size);

/* a1 and a2, which hear the leader and each other. `head` gives the other keys. */
ct_scenario_t *fuzz_scenario(const char *head);

/* Fails unless `json` prints as text that jansson reads back. */
void fuzz_require_printable(const json_t *json);

/* Stands in for a clock, so that an input always does the same. */
int64_t fuzz_no_clock(void);

#endif
