function(simulator_tests script)
  foreach(class ${ARGN})
    add_test(NAME simulators/${class}
      COMMAND /usr/bin/python3 -B "${CMAKE_CURRENT_SOURCE_DIR}/${script}" ${class})
    set_tests_properties(simulators/${class} PROPERTIES LABELS simulators TIMEOUT 300
      SKIP_RETURN_CODE 77
      ENVIRONMENT "COTRACK_BIN=${PROJECT_BINARY_DIR}/bin;COTRACK_SOURCE=${PROJECT_SOURCE_DIR}")
  endforeach()
endfunction()

if(COTRACK_TESTS)
  simulator_tests(test_simulators.py CartPoles Motor TCLab Quadrotor MissingSimulator)
  simulator_tests(adapters/test_adapters.py Gym Fmi NoSimulator)
endif()
