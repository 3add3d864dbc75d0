/* What the benchmarks' programs share. They exit at the first failure. */
#ifndef CT_TEAM_H
#define CT_TEAM_H

#include <stdbool.h>
#include <stddef.h>

void ct_require(bool holds, const char *what);
int ct_positive_argument(const char *text);

/* Zeroed memory that the members of a later team share with their parent. */
void *ct_team_memory(size_t size);
/* Calls `member` in `count` forked processes, and waits for them. Given this program's `argv`, each
 * starts it anew, at addresses of its own, and must come here by the same ct_team_memory calls. */
void ct_team_run(int count, void (*member)(int index), char **argv);
/* In a member: waits until every member has come here. */
void ct_team_meet(void);

#endif
