cotrack_test(test_wire SOURCES test_wire.c PRIVATE ct_formats)
cotrack_test(test_state_packing SOURCES test_state_packing.c PRIVATE ct_formats ct_proto)
