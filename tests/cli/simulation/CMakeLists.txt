cotrack_test(test_simulation
  SOURCES test_bad_links.c test_fault_examples.c test_liars.c test_on_change.c
    test_outputs_alone.c test_schedules.c
    test_waypoints.c world.c
  PRIVATE ct_model ct_simulation)
add_subdirectory(plants)
