/* The page of a sweep. */
#ifndef CT_SWEEP_PAGE_H
#define CT_SWEEP_PAGE_H

#include "status.h"

/* Reads folder/sweep.csv and writes folder/report.html. The columns are: run, one for each of the
 * `key_count` varied keys, and then those that docs/experiments.md lists, up to `message` at least.
 * The rows of a run are adjacent, and cells are quoted as in RFC 4180. `title` may be NULL. */
ct_status_t ct_sweep_page_write(const char *folder, const char *title, int key_count,
                                ct_error_t *error);

#endif
