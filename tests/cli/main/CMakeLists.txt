cotrack_test(test_main SOURCES test_main.c)
