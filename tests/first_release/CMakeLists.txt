if(COTRACK_TESTS)
  add_test(NAME first_release
    COMMAND /usr/bin/python3 -B "${CMAKE_CURRENT_SOURCE_DIR}/test_mixed_fleets.py" -v)
  set_tests_properties(first_release PROPERTIES LABELS slow TIMEOUT 1800
    SKIP_REGULAR_EXPRESSION "OK \\(skipped="
    ENVIRONMENT "CT_BIN_DIR=${PROJECT_BINARY_DIR}/bin;PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/realtime")
endif()
