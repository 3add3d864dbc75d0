if(NOT criterion_FOUND OR NOT COTRACK_TESTS)
  return()
endif()

function(python_test name)
  add_test(NAME python/${name}
    COMMAND /usr/bin/python3 -B "${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.py")
  set_tests_properties(python/${name} PROPERTIES TIMEOUT 120
    ENVIRONMENT "COTRACK_BUILD=${PROJECT_BINARY_DIR}" ${ARGN})
endfunction()

python_test(serve)
if(NOT COTRACK_SANITIZE) # Python cannot load a sanitized library.
  python_test(binding)
  python_test(pip TIMEOUT 1800 LABELS slow)
endif()
