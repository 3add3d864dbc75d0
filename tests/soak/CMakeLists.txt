if(COTRACK_TESTS)
  add_test(NAME soak/short COMMAND /usr/bin/python3 -B "${CMAKE_CURRENT_SOURCE_DIR}/soak.py" 0.2
    --bin "${PROJECT_BINARY_DIR}/bin" --seed 1 --busy $<$<BOOL:${COTRACK_SANITIZE}>:--sanitized>
    COMMAND_EXPAND_LISTS)
  set_tests_properties(soak/short PROPERTIES LABELS soak TIMEOUT 300)
endif()
