# Each test_NAME.py is the CTest test realtime/NAME.
if(COTRACK_TESTS)
  file(GLOB scripts CONFIGURE_DEPENDS test_*.py)
  foreach(script IN LISTS scripts)
    string(REGEX REPLACE ".*/test_(.*)\\.py" "realtime/\\1" name "${script}")
    add_test(NAME ${name} COMMAND /usr/bin/python3 -B "${script}" -v)
    set_tests_properties(${name} PROPERTIES LABELS realtime TIMEOUT 300
      SKIP_REGULAR_EXPRESSION "OK \\(skipped="
      ENVIRONMENT "CT_BIN_DIR=${PROJECT_BINARY_DIR}/bin")
  endforeach()
  # It dials 1,500 neighbours, which takes most of a core.
  set_tests_properties(realtime/large_status PROPERTIES RUN_SERIAL ON)
endif()
