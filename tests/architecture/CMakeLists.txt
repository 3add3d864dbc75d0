if(criterion_FOUND AND COTRACK_TESTS)
  foreach(check no_files_call_each_other a_planted_cycle_is_found)
    add_test(NAME architecture/${check}
      COMMAND /usr/bin/python3 -B "${CMAKE_CURRENT_SOURCE_DIR}/test_calls.py" Calls.test_${check})
    set_tests_properties(architecture/${check} PROPERTIES TIMEOUT 120 ENVIRONMENT
      "COTRACK_BUILD=${PROJECT_BINARY_DIR};NM=${CMAKE_NM};CC=${CMAKE_C_COMPILER}")
  endforeach()
  add_test(NAME architecture/the_papers_table_names_functions_that_exist
    COMMAND /usr/bin/python3 -B "${CMAKE_CURRENT_SOURCE_DIR}/test_paper_table.py")
  add_test(NAME architecture/the_manuals_links_lead_somewhere
    COMMAND /usr/bin/python3 -B "${CMAKE_CURRENT_SOURCE_DIR}/test_links.py")
endif()
