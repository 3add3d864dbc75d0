cotrack_test(test_reference SOURCES test_reference.c test_trajectory.c PRIVATE ct_leader)
