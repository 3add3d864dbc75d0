/* What the benchmarks' programs share. They exit at the first failure. */
#ifndef CT_TEAM_H
#define CT_TEAM_H

#include <stdbool.h>
#include <stddef.h>

void ct_require(bool holds, const char *what);
int ct_positive_argument(const char *text);

/* Zeroed memory that the members of a later team share with their parent. */
void *ct_team_memory(size_t size);
/* Calls `member` in `count` new processes, and waits for them. */
void ct_team_run(int count, void (*member)(int index));
/* In a member: waits until every member has come here. */
void ct_team_meet(void);

#endif
