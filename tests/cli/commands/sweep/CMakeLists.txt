cotrack_test(test_sweep SOURCES sweep_file.c test_ranges.c test_stopping.c test_sweep.c
  PRIVATE PkgConfig::jansson)
if(TARGET test_sweep)
  add_dependencies(test_sweep cotrack)
endif()

if(COTRACK_TESTS)
  add_test(NAME sweep/terminal
    COMMAND /usr/bin/python3 -B "${CMAKE_CURRENT_SOURCE_DIR}/test_terminal.py" -v)
  set_tests_properties(sweep/terminal PROPERTIES TIMEOUT 120
    ENVIRONMENT "CT_BIN_DIR=${PROJECT_BINARY_DIR}/bin")
endif()
