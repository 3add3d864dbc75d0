if(criterion_FOUND AND COTRACK_TESTS)
  add_test(NAME python/serve COMMAND /usr/bin/python3 -B "${CMAKE_CURRENT_SOURCE_DIR}/test_serve.py")
  set_tests_properties(python/serve PROPERTIES TIMEOUT 120)
endif()
