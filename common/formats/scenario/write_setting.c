#include "write_setting.h"

#include "duration.h"
#include "emit.h"

#include <inttypes.h>
#include <string.h>

enum { INDENT = 2, SHARED_ENTRIES = 100 }; /* A matrix this large gets an anchor. */

int ct_write_key(ct_writer_t *self, const char *key)
{
    int column = fprintf(self->file, "%*s%s: ", self->indent, self->starts_item ? "- " : "", key);
    self->starts_item = false;
    return column;
}

void ct_write_open(ct_writer_t *self, const char *key)
{
    fprintf(self->file, "%s%*s", self->indent ? "" : "\n", self->indent, "");
    ct_emit_text(self->file, key);
    fputs(":\n", self->file);
    self->indent += INDENT;
}

void ct_write_close(ct_writer_t *self)
{
    self->indent -= INDENT;
}

void ct_write_item(ct_writer_t *self)
{
    self->starts_item = true;
    self->indent += INDENT;
}

static int find_anchor(const ct_writer_t *self, ct_mat_t M)
{
    for (int k = self->anchor_count - 1; k >= 0 && k >= self->anchor_count - CT_RECENT_MATRICES;
         k--) {
        ct_mat_t seen = self->recent[k % CT_RECENT_MATRICES];
        if (seen.data == M.data && seen.rows == M.rows && seen.cols == M.cols && seen.ld == M.ld)
            return k;
    }
    return -1;
}

static void write_matrix(ct_writer_t *self, ct_mat_t M, bool is_vector, int column)
{
    if (!M.data) {
        fputc('0', self->file);
        return;
    }
    if (is_vector) {
        ct_emit_vector(self->file, M);
        return;
    }
    if (self->anchors && M.rows * M.cols >= SHARED_ENTRIES) {
        int anchor = find_anchor(self, M);
        if (anchor >= 0) {
            fprintf(self->file, "*m%d", anchor);
            return;
        }
        self->recent[self->anchor_count % CT_RECENT_MATRICES] = M;
        column += fprintf(self->file, "&m%d ", self->anchor_count++);
    }
    ct_emit_matrix(self->file, M, column);
}

static void write_number(FILE *file, const ct_setting_t *row, double value)
{
    if (row->range.or_auto && value == CT_AUTO)
        fputs("auto", file);
    else if (row->type == CT_AS_WHOLE)
        fprintf(file, "%.0f", value); /* Exact, up to CT_MAX_TICK. */
    else
        ct_emit_number(file, value);
}

static void write_address(FILE *file, const ct_address_t *address)
{
    fprintf(file, strchr(address->host, ':') ? "\"[%s]:%d\"" : "\"%s:%d\"", address->host,
            address->port);
}

static void write_command(FILE *file, const char *const *words)
{
    for (int i = 0; words[i]; i++) {
        fputs(i ? ", " : "[", file);
        ct_emit_text(file, words[i]);
    }
    fputc(']', file);
}

static int count_changes(const ct_setting_t *row, const void *base)
{
    return *(const int *)((const char *)base + row->count_offset);
}

static bool is_default(const ct_setting_t *row, const void *value)
{
    switch (row->type) {
    case CT_AS_NUMBER:
        return *(const double *)value == row->initial;
    case CT_AS_WHOLE:
        return (double)*(const int64_t *)value == row->initial;
    case CT_AS_CHOICE:
        return *(const int *)value == row->initial;
    case CT_AS_SWITCH:
        return *(const bool *)value == (row->initial != 0);
    case CT_AS_MATRIX:
    case CT_AS_VECTOR:
        return !((const ct_mat_t *)value)->data && row->absent == CT_ABSENT_IS_ZERO;
    default:
        return false;
    }
}

static bool has_value(const ct_setting_t *row, const void *base)
{
    const void *value = ct_setting_in(row, base);
    if (row->is_new && is_default(row, value))
        return false;
    switch (row->type) {
    case CT_AS_WHOLE:
        return *(const int64_t *)value != CT_FOREVER;
    case CT_AS_SIZE:
        return *(const int *)value != 0;
    case CT_AS_MATRIX:
    case CT_AS_VECTOR:
    case CT_AS_LEADER_MATRIX:
    case CT_AS_MEASURE:
        return ((const ct_mat_t *)value)->data || row->absent != CT_ABSENT_IS_NONE;
    case CT_AS_TEXT:
    case CT_AS_PUBLIC_KEY:
    case CT_AS_ENDPOINT:
    case CT_AS_DIRECTORY:
        return *(const char *const *)value != NULL;
    case CT_AS_COMMAND:
        return *(const char *const *const *)value != NULL;
    case CT_AS_ADDRESS:
    case CT_AS_BIND:
        return ((const ct_address_t *)value)->host != NULL;
    case CT_AS_CHANGES:
        return count_changes(row, base) > 0;
    case CT_AS_BOUNDS:
    case CT_AS_MAP:
    case CT_AS_MAP_OR_OFF:
        for (const ct_setting_t *key = row->keys; key->key; key++)
            if (has_value(key, value))
                return true;
        return false;
    default:
        return row->type != CT_AS_SECTION;
    }
}

/* A value that follows its key on the same line. */
static void write_line(ct_writer_t *self, const ct_setting_t *row, const void *value)
{
    FILE *file = self->file;
    int column = ct_write_key(self, row->key);
    switch (row->type) {
    case CT_AS_NUMBER:
        write_number(file, row, *(const double *)value);
        break;
    case CT_AS_WHOLE:
        write_number(file, row, (double)*(const int64_t *)value);
        break;
    case CT_AS_SEED:
        fprintf(file, "%" PRIu64, *(const uint64_t *)value);
        break;
    case CT_AS_MILLISECONDS:
        write_number(file, row, (double)*(const int64_t *)value / CT_MS);
        break;
    case CT_AS_SIZE:
        fprintf(file, "%d", *(const int *)value);
        break;
    case CT_AS_CHOICE:
        ct_emit_text(file, row->choices[*(const int *)value]);
        break;
    case CT_AS_SWITCH:
        fputs(*(const bool *)value ? "true" : "false", file);
        break;
    case CT_AS_MATRIX:
    case CT_AS_VECTOR:
    case CT_AS_SEMIDEFINITE:
    case CT_AS_DEFINITE:
    case CT_AS_LEADER_MATRIX:
    case CT_AS_MEASURE:
        write_matrix(self, *(const ct_mat_t *)value, row->type == CT_AS_VECTOR, column);
        break;
    case CT_AS_TEXT:
    case CT_AS_PUBLIC_KEY:
    case CT_AS_ENDPOINT:
    case CT_AS_DIRECTORY:
        ct_emit_text(file, *(const char *const *)value);
        break;
    case CT_AS_COMMAND:
        write_command(file, *(const char *const *const *)value);
        break;
    case CT_AS_ADDRESS:
    case CT_AS_BIND:
        write_address(file, value);
        break;
    case CT_AS_MAP_OR_OFF:
        ct_emit_text(file, "off");
        break;
    case CT_AS_BOUNDS: /* Listed, so that the compiler asks for a new type's case. */
    case CT_AS_MAP:
    case CT_AS_CHANGES:
    case CT_AS_GROUP:
    case CT_AS_SECTION:
        break;
    }
    fputc('\n', file);
}

static void write_changes(ct_writer_t *self, const ct_setting_t *row, const void *base)
{
    const char *changes;
    memcpy(&changes, ct_setting_in(row, base), sizeof changes);
    for (int i = 0; i < count_changes(row, base); i++) {
        ct_write_item(self);
        ct_write_settings(self, row->keys, changes + i * row->item_size);
        ct_write_close(self);
    }
}

static bool is_off(const ct_setting_t *row, const void *value)
{
    return row->type == CT_AS_MAP_OR_OFF &&
           *(const int64_t *)ct_setting_in(row->keys, value) == CT_OFF;
}

void ct_write_settings(ct_writer_t *self, const ct_setting_t *table, const void *base)
{
    for (const ct_setting_t *row = table; row->key; row++) {
        const void *value = ct_setting_in(row, base);
        if (!has_value(row, base))
            continue;
        if (!row->keys || is_off(row, value)) {
            write_line(self, row, value);
        } else if (row->type == CT_AS_GROUP) {
            ct_write_settings(self, row->keys, value);
        } else {
            ct_write_open(self, row->key);
            if (row->type == CT_AS_CHANGES)
                write_changes(self, row, base);
            else
                ct_write_settings(self, row->keys, value);
            ct_write_close(self);
        }
    }
}
