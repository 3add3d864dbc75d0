cotrack_test(test_link SOURCES network.c outline.c test_faults.c test_session.c test_sync.c
  test_timebase.c test_trigger.c PRIVATE ct_formats)
