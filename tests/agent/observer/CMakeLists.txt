cotrack_test(test_observer SOURCES test_observer.c PRIVATE ct_observer)
