#include "edits.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static size_t index_in(const json_t *list, const char *step)
{
    size_t size = json_array_size(list);
    return size ? strtoul(step, NULL, 10) % size : 0;
}

static const char *key_in(json_t *object, const char *step)
{
    size_t size = json_object_size(object);
    if (size == 0 || !isdigit((unsigned char)*step))
        return step;
    void *member = json_object_iter(object);
    for (size_t left = strtoul(step, NULL, 10) % size; left > 0; left--)
        member = json_object_iter_next(object, member);
    return json_object_iter_key(member);
}

/* Takes `value`. jansson's calls do nothing where the parent is missing or of another type. */
static void edit(json_t *parent, char *path, json_t *value)
{
    const char *step = strsep(&path, ".");
    for (; path; step = strsep(&path, "."))
        parent = json_is_array(parent) ? json_array_get(parent, index_in(parent, step))
                                       : json_object_get(parent, key_in(parent, step));
    if (json_is_array(parent) && value)
        json_array_set_new(parent, index_in(parent, step), value);
    else if (json_is_array(parent))
        json_array_remove(parent, index_in(parent, step));
    else if (value)
        json_object_set_new(parent, key_in(parent, step), value);
    else
        json_object_del(parent, key_in(parent, step));
}

void edits_apply(json_t *document, char *lines)
{
    for (char *line; (line = strsep(&lines, "\n"));) {
        char *path = strsep(&line, " ");
        json_t *value =
            line ? json_loads(line, JSON_DECODE_ANY | JSON_DISABLE_EOF_CHECK, NULL) : NULL;
        if (value || !line)
            edit(document, path, value);
    }
}
