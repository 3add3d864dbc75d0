cotrack_test(test_wire SOURCES test_wire.c PRIVATE ct_formats)
