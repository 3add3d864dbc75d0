#include "status_text.h"

#include "json_text.h"
#include "json_values.h"

#include <stdlib.h>

/* Watchers read 256 kB, of which the envelope takes a little. */
enum { MAX_SIZE = 255 * 1024, KEPT_LINKS = 128 };

typedef struct {
    int64_t newest;
    size_t index;
} rank_t;

static int oldest_first(const void *left, const void *right)
{
    const rank_t *a = left, *b = right;
    if (a->newest != b->newest)
        return a->newest < b->newest ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

/* The newest shows `cotrack health` that the node hears someone. The oldest are those in trouble.
 */
static json_t *telling_links(const json_t *links)
{
    size_t count = json_array_size(links);
    rank_t *ranks = calloc(count, sizeof *ranks);
    if (!ranks)
        return NULL;
    for (size_t i = 0; i < count; i++)
        ranks[i] = (rank_t){ct_json_integer_at(json_array_get(links, i), "newest", -1), i};
    qsort(ranks, count, sizeof *ranks, oldest_first);
    json_t *kept = json_array();
    json_array_append(kept, json_array_get(links, ranks[count - 1].index));
    for (size_t i = 0; i < KEPT_LINKS - 1; i++)
        json_array_append(kept, json_array_get(links, ranks[i].index));
    free(ranks);
    return kept;
}

static json_t *lost_among(const json_t *lost, const json_t *links)
{
    json_t *senders = json_object(), *kept = json_array(), *each;
    size_t i;
    json_array_foreach (links, i, each)
        json_object_set_new(senders, ct_json_text_at(each, "from", ""), json_true());
    json_array_foreach (lost, i, each)
        if (json_object_get(senders, json_string_value(each)))
            json_array_append(kept, each);
    json_decref(senders);
    return kept;
}

static void abridge(json_t *report)
{
    json_object_del(report, "last"); /* That makes room for the outputs, which say the same. */
    size_t count = json_array_size(json_object_get(report, "links"));
    if (count <= KEPT_LINKS)
        return;
    json_t *links = telling_links(json_object_get(report, "links"));
    json_object_set_new(report, "lost", lost_among(json_object_get(report, "lost"), links));
    json_object_set_new(report, "links", links);
    json_object_set_new(report, "links_omitted", json_integer((json_int_t)count - KEPT_LINKS));
}

char *ct_status_text(json_t *report, size_t *size)
{
    char *text = ct_json_print(report, size);
    if (!text || *size <= MAX_SIZE)
        return text;
    free(text);
    abridge(report);
    return ct_json_print(report, size);
}
