cotrack_test(test_physics SOURCES test_physics.c PRIVATE ct_model ct_records ct_scenario)
