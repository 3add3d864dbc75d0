cotrack_test(test_library SOURCES allocations.c cart.c test_history.c test_installed.c
  test_library.c test_method.c test_saving.c
  PRIVATE cotrack::cotrack PkgConfig::jansson Threads::Threads)
if(TARGET test_library)
  # A sanitized library loads only into a sanitized program.
  target_compile_definitions(test_library PRIVATE CMAKE="${CMAKE_COMMAND}"
    COMPILER="${CMAKE_C_COMPILER}" GENERATOR="${CMAKE_GENERATOR}" LIBDIR="${CMAKE_INSTALL_LIBDIR}"
    USER_FLAGS="-Wall -Wextra -Werror $<$<BOOL:${COTRACK_SANITIZE}>:-fsanitize=address$<COMMA>undefined>")
endif()
