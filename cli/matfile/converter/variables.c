#include "variables.h"

#include <ctype.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

enum { MAX_ELEMENTS = 64, MAX_DESCRIBED = 12 }; /* Of a struct array; in a message. */
enum { MAX_DEFLATION = 1032 };                  /* zlib's best ratio. */

/* libmatio reports most faults only to its log. */
static ct_error_t complaint;

static void note_complaint(int level, const char *message)
{
    bool fault = level & (MATIO_LOG_LEVEL_ERROR | MATIO_LOG_LEVEL_CRITICAL) ||
                 strstr(message, "end-of-file");
    if (fault && !*complaint.text && !strstr(message, "not a supported class"))
        ct_error_set(&complaint, "%.*s", (int)strcspn(message, "\n"), message);
}

static ct_status_t unreadable(const char *what, ct_error_t *error)
{
    return CT_FAIL(error, CT_ERR_INPUT, "libmatio cannot read %s, so the file may be damaged%s%s",
                   what, *complaint.text ? ": " : "", complaint.text);
}

static bool is_real_matrix(const matvar_t *var)
{
    return var->class_type >= MAT_C_DOUBLE && var->class_type <= MAT_C_UINT64 && !var->isComplex &&
           var->rank == 2 && var->dims && var->dims[0] > 0 && var->dims[1] > 0;
}

static void extend_path(ct_variable_t *variable, const char *before, const char *name)
{
    size_t at = strlen(variable->path);
    snprintf(variable->path + at, sizeof variable->path - at, "%s%s", before, name ? name : "");
    for (char *c = variable->path + at; *c; c++)
        if (!isalnum((unsigned char)*c) && !strchr("().", *c))
            *c = '_';
}

static size_t element_count(const matvar_t *var)
{
    bool small =
        var->rank == 2 && var->dims && var->dims[0] <= MAX_ELEMENTS && var->dims[1] <= MAX_ELEMENTS;
    return var->class_type == MAT_C_STRUCT && small ? var->dims[0] * var->dims[1] : 0;
}

static void list(ct_variables_t *self, matvar_t *var, const ct_variable_t *place)
{
    if (is_real_matrix(var) && self->count < CT_MAX_VARIABLES) {
        ct_variable_t *variable = &self->all[self->count++];
        *variable = *place;
        const char *dot = strrchr(variable->path, '.');
        variable->name = dot ? dot + 1 : variable->path;
        variable->rows = var->dims[0];
        variable->cols = var->dims[1];
        return;
    }
    size_t elements = place->depth < CT_MAX_NESTING ? element_count(var) : 0;
    if (elements == 0 && *place->path && strlen(self->passed_over.text) < 100)
        ct_error_set(&self->passed_over, "%s%s%s", self->passed_over.text,
                     *self->passed_over.text ? ", " : "", place->path);
    for (size_t element = 0; element < elements; element++) {
        char *const *names = Mat_VarGetStructFieldnames(var), before[32] = ".";
        if (elements > 1)
            snprintf(before, sizeof before, "(%zu).", element + 1);
        for (size_t field = 0; names && field < Mat_VarGetNumberOfFields(var); field++) {
            ct_variable_t inner = *place;
            inner.route[inner.depth].field = field;
            inner.route[inner.depth++].element = element;
            extend_path(&inner, before, names[field]);
            matvar_t *value = Mat_VarGetStructFieldByIndex(var, field, element);
            if (value)
                list(self, value, &inner);
        }
    }
}

ct_status_t ct_variables_open(ct_variables_t *self, const char *path, double file_size,
                              ct_error_t *error)
{
    /* The message is const in libmatio 1.5.28 and not in 1.5.23. The cast suits both. */
    Mat_LogInitFunc("cotrack-mat", (void *)note_complaint);
    self->max_values = MAX_DEFLATION * file_size;
    self->file = Mat_Open(path, MAT_ACC_RDONLY);
    if (!self->file)
        return unreadable("its header", error);
    for (matvar_t *var;
         self->top_count < CT_MAX_VARIABLES && (var = Mat_VarReadNextInfo(self->file));
         Mat_VarFree(var)) {
        if (!var->name || !*var->name) /* MATLAB's own store for objects has no name. */
            continue;
        ct_variable_t place = {.top = self->top_count++};
        if (!(self->tops[place.top].name = strdup(var->name)))
            return CT_FAIL_MEMORY(error);
        extend_path(&place, "", var->name);
        list(self, var, &place);
    }
    return *complaint.text && self->count == 0 ? unreadable("its variables", error) : CT_OK;
}

static int likeness(const ct_variable_t *variable, const char *name)
{
    if (strcmp(variable->path, name) == 0)
        return 3;
    if (strcmp(variable->name, name) == 0)
        return 2;
    return strcasecmp(variable->path, name) == 0 || strcasecmp(variable->name, name) == 0;
}

ct_status_t ct_variables_find(ct_variables_t *self, const char *name, ct_variable_t **out,
                              ct_error_t *error)
{
    const ct_variable_t *rival = NULL;
    *out = NULL;
    for (int i = 0, best = 0; i < self->count; i++) {
        int like = likeness(&self->all[i], name);
        if (like > best)
            best = like, *out = &self->all[i], rival = NULL;
        else if (like > 0 && like == best)
            rival = &self->all[i];
    }
    return rival ? CT_FAIL(error, CT_ERR_INPUT, "'%s' may be %s or %s; give the whole name", name,
                           (*out)->path, rival->path)
                 : CT_OK;
}

ct_error_t ct_variables_describe(const ct_variables_t *self)
{
    ct_error_t text;
    ct_error_set(&text, "it has%s", self->count ? "" : " no real matrix");
    for (int i = 0; i < self->count && i < MAX_DESCRIBED; i++)
        ct_error_set(&text, "%s%s %.40s (%zux%zu)", text.text, i ? "," : "", self->all[i].path,
                     self->all[i].rows, self->all[i].cols);
    if (self->count > MAX_DESCRIBED)
        ct_error_set(&text, "%s and %d more", text.text, self->count - MAX_DESCRIBED);
    if (*self->passed_over.text)
        ct_error_set(&text, "%s. Not read, as they are not full, real matrices: %s", text.text,
                     self->passed_over.text);
    return text;
}

ct_status_t ct_variables_load(ct_variables_t *self, ct_variable_t *variable, ct_error_t *error)
{
    if ((double)variable->rows * (double)variable->cols > self->max_values)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "it is damaged: %s is said to be %zux%zu, which is more than it can hold",
                       variable->path, variable->rows, variable->cols);
    *complaint.text = '\0';
    matvar_t **top = &self->tops[variable->top].loaded;
    if (!*top)
        *top = Mat_VarRead(self->file, self->tops[variable->top].name);
    matvar_t *var = *top;
    for (int i = 0; var && i < variable->depth; i++)
        var =
            Mat_VarGetStructFieldByIndex(var, variable->route[i].field, variable->route[i].element);
    if (*complaint.text || !var || !is_real_matrix(var) || !var->data ||
        var->dims[0] != variable->rows || var->dims[1] != variable->cols ||
        var->nbytes < variable->rows * variable->cols * Mat_SizeOfClass(var->class_type))
        return unreadable(variable->path, error);
    variable->loaded = var;
    return CT_OK;
}

double ct_variable_at(const ct_variable_t *self, size_t row, size_t col)
{
    const void *data = self->loaded->data;
    size_t at = row + col * self->rows;
    switch (self->loaded->class_type) {
    case MAT_C_SINGLE:
        return ((const float *)data)[at];
    case MAT_C_INT8:
        return ((const int8_t *)data)[at];
    case MAT_C_UINT8:
        return ((const uint8_t *)data)[at];
    case MAT_C_INT16:
        return ((const int16_t *)data)[at];
    case MAT_C_UINT16:
        return ((const uint16_t *)data)[at];
    case MAT_C_INT32:
        return ((const int32_t *)data)[at];
    case MAT_C_UINT32:
        return ((const uint32_t *)data)[at];
    case MAT_C_INT64:
        return (double)((const int64_t *)data)[at];
    case MAT_C_UINT64:
        return (double)((const uint64_t *)data)[at];
    default:
        return ((const double *)data)[at];
    }
}
