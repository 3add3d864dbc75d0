/* Writes the settings that a table declares, as YAML in block style. */
#ifndef CT_WRITE_SETTING_H
#define CT_WRITE_SETTING_H

#include "spec.h"

#include <stdio.h>

enum { CT_RECENT_MATRICES = 64 };

typedef struct {
    FILE *file;
    int indent;
    bool starts_item; /* The next key is the first of a list's item. */
    bool anchors;     /* A large matrix is written once for the agents that share it. */
    ct_mat_t recent[CT_RECENT_MATRICES]; /* Anchor k is at k modulo the size. */
    int anchor_count;
} ct_writer_t;

/* Starts a line, and returns the column of the value. */
int ct_write_key(ct_writer_t *self, const char *key);
/* What is written between these two stands under `key`. */
void ct_write_open(ct_writer_t *self, const char *key);
void ct_write_close(ct_writer_t *self);
/* Starts an item of a list, which ct_write_close ends. */
void ct_write_item(ct_writer_t *self);

/* Every value of `base` that the table describes, but for those that only absence can express
 * and the defaults of keys that are marked new. */
void ct_write_settings(ct_writer_t *self, const ct_setting_t *table, const void *base);

#endif
