/* Counts the allocations of the calling thread, in every library that the process has loaded. */
#ifndef CT_TEST_ALLOCATIONS_H
#define CT_TEST_ALLOCATIONS_H

long allocations(void);

#endif
