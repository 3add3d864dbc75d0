/* A node's report as the text of a Status, which must fit in one message. */
#ifndef CT_STATUS_TEXT_H
#define CT_STATUS_TEXT_H

#include <jansson.h>

/* The caller frees the text, which is NULL without memory. A report that is too long is abridged in
 * place. It loses `last`, and keeps the link with the newest state and those with the oldest;
 * `links_omitted` counts the others. */
char *ct_status_text(json_t *report, size_t *size);

#endif
