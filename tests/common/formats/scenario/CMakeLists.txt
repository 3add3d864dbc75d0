cotrack_test(test_scenario
  SOURCES fixture.c test_errors.c test_graph.c test_limits.c test_matrices.c test_overrides.c test_reading.c
    test_replay.c test_rig.c test_settings.c test_told.c test_trajectory.c test_writing.c
  PRIVATE ct_formats)
