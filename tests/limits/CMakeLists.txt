cotrack_test(test_limits SOURCES test_limits.c PROPERTIES LABELS limits)
