cotrack_test(test_released SOURCES test_released.c PRIVATE ct_follower ct_leader ct_transport)
