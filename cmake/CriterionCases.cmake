# Run by CTest: registers each case of the Criterion `program`, so that every case has its own
# time limit and a skipped one is reported as skipped.

execute_process(COMMAND "${program}" --list OUTPUT_VARIABLE listing RESULT_VARIABLE failed)
if(failed)
  add_test("${program} cannot list its cases" "${program}" --list)
  return()
endif()
string(REPLACE "\n" ";" lines "${listing}")
foreach(line IN LISTS lines)
  if(line MATCHES "^([A-Za-z0-9_]+): [0-9]+ test")
    set(suite "${CMAKE_MATCH_1}")
  elseif(line MATCHES "^[^A-Za-z]* ([A-Za-z0-9_]+)")
    set(case "${suite}/${CMAKE_MATCH_1}")
    add_test("${case}" "${program}" --verbose --color=never --filter "${case}")
    # Criterion lists the filtered-out cases as skipped too, so match this case's own line.
    set_tests_properties("${case}" PROPERTIES TIMEOUT 120
      SKIP_REGULAR_EXPRESSION "\\[SKIP\\] ${suite}::${CMAKE_MATCH_1}:" ${properties})
  endif()
endforeach()
