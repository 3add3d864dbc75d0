cotrack_test(test_host_blas SOURCES test_host_blas.c)
if(NOT TARGET test_host_blas)
  return()
endif()
add_dependencies(test_host_blas libcotrack)
target_compile_definitions(test_host_blas PRIVATE COMPILER="${CMAKE_C_COMPILER}"
  SOURCE_DIR="${PROJECT_SOURCE_DIR}" BLAS_HEADERS="${OPENBLAS_INCLUDE_DIR}"
  SYSTEM_LIBRARIES="/usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}"
  USER_FLAGS="-O2 -D_GNU_SOURCE $<$<BOOL:${COTRACK_SANITIZE}>:-fsanitize=address$<COMMA>undefined>")
# The tests compile this as a user would. Here it meets our warnings and linters.
add_library(learning_threads OBJECT learning_threads.c)
target_link_libraries(learning_threads PRIVATE ct_flags cotrack::cotrack Numerics::lapack)

# The rest make builds of their own, which the sanitizers do not reach.
if(COTRACK_SANITIZE)
  return()
endif()
foreach(check
    all_that_is_missing_is_named_at_once a_bare_machine_is_told_every_library_that_setup_installs
    schemas_compile_without_protoc_c schemas_compile_without_protoc
    each_library_may_have_its_own_prefix)
  add_test(NAME builds/${check}
    COMMAND /usr/bin/python3 -B "${CMAKE_CURRENT_SOURCE_DIR}/test_configure.py"
            Configure.test_${check})
  set_tests_properties(builds/${check} PROPERTIES TIMEOUT 600 ENVIRONMENT "CMAKE=${CMAKE_COMMAND}"
    SKIP_REGULAR_EXPRESSION "OK \\(skipped=")
endforeach()

add_test(NAME builds/armhf COMMAND /usr/bin/python3 -B "${CMAKE_CURRENT_SOURCE_DIR}/test_cross.py"
  armhf "${CMAKE_CURRENT_BINARY_DIR}/armhf")
set_tests_properties(builds/armhf PROPERTIES TIMEOUT 1800 SKIP_RETURN_CODE 77
  ENVIRONMENT "CMAKE=${CMAKE_COMMAND}")
set_tests_properties(builds/armhf builds/each_library_may_have_its_own_prefix
  PROPERTIES LABELS slow)
