cotrack_test(test_host_blas SOURCES test_host_blas.c)
if(NOT TARGET test_host_blas)
  return()
endif()
add_dependencies(test_host_blas libcotrack)
target_compile_definitions(test_host_blas PRIVATE COMPILER="${CMAKE_C_COMPILER}"
  SOURCE_DIR="${PROJECT_SOURCE_DIR}" BLAS_HEADERS="${OPENBLAS_INCLUDE_DIR}"
  SYSTEM_LIBRARIES="/usr/lib/${CMAKE_LIBRARY_ARCHITECTURE}"
  USER_FLAGS="-O2 $<$<BOOL:${COTRACK_SANITIZE}>:-fsanitize=address$<COMMA>undefined>")
