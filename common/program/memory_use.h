#ifndef CT_MEMORY_USE_H
#define CT_MEMORY_USE_H

#include <stdint.h>

/* This program's peak resident size. Unlike getrusage, it leaves out what ran before the exec. */
int64_t ct_max_rss_kb(void);

/* Takes out of the resident set the tables that were read to link the shared libraries: they are
 * seldom needed again, and a page that is needed comes back by itself. */
void ct_release_loader_pages(void);

#endif
