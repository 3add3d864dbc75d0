if(COTRACK_TESTS)
  add_test(NAME docs/tutorial
    COMMAND /usr/bin/python3 -B "${CMAKE_CURRENT_SOURCE_DIR}/test_tutorial.py")
  set_tests_properties(docs/tutorial PROPERTIES TIMEOUT 300
    ENVIRONMENT "CT_BIN_DIR=${PROJECT_BINARY_DIR}/bin")
endif()
