# Each source folder is one target that exports only its own headers, so including a header from
# a folder that is not among the target's dependencies fails to build.

add_library(ct_flags INTERFACE)
target_compile_definitions(ct_flags INTERFACE _GNU_SOURCE)
target_compile_options(ct_flags INTERFACE
  -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wformat=2 -Wvla
  -Wno-format-nonliteral
  -ffp-contract=off # Fused multiply-adds would make traces differ between processors.
  $<$<BOOL:${COTRACK_WERROR}>:-Werror>)
target_link_libraries(ct_flags INTERFACE m)
if(COTRACK_SANITIZE)
  set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
  target_compile_options(ct_flags INTERFACE ${sanitizers} -O1 -fno-omit-frame-pointer)
  target_link_options(ct_flags INTERFACE ${sanitizers})
  if(CMAKE_C_COMPILER_ID MATCHES Clang) # The code asks for gcc's macro.
    target_compile_definitions(ct_flags INTERFACE __SANITIZE_ADDRESS__=1)
  endif()
endif()
if(COTRACK_FUZZ)
  target_compile_options(ct_flags INTERFACE -fsanitize=fuzzer-no-link)
endif()

# cotrack_add_folders(FOLDER...): adds each folder that has a CMakeLists.txt. A folder without
# one only groups others, and is searched in turn.
function(cotrack_add_folders)
  foreach(folder IN LISTS ARGN)
    get_filename_component(path "${folder}" ABSOLUTE)
    if(EXISTS "${path}/CMakeLists.txt")
      add_subdirectory("${path}")
    elseif(IS_DIRECTORY "${path}")
      file(GLOB children CONFIGURE_DEPENDS "${path}/*")
      cotrack_add_folders(${children})
    endif()
  endforeach()
endfunction()

# cotrack_module(NAME SOURCES file... [PUBLIC target...] [PRIVATE target...])
# PUBLIC names what the module's headers include; PRIVATE, what only its sources do.
function(cotrack_module name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;PUBLIC;PRIVATE")
  add_library(${name} STATIC ${arg_SOURCES})
  target_include_directories(${name} PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}")
  target_link_libraries(${name} PUBLIC ${arg_PUBLIC} PRIVATE ct_flags ${arg_PRIVATE})
endfunction()

# cotrack_program(NAME SOURCES file... [PRIVATE target...]): an installed program, built in bin/.
function(cotrack_program name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;PRIVATE")
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE ct_flags ${arg_PRIVATE})
  target_link_options(${name} PRIVATE "LINKER:-z,now") # Our calls are bound before the first tick.
  # An RPATH that installing must rewrite is padded with an empty entry: the working directory.
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin"
    BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS ${name})
endfunction()

# cotrack_test(NAME SOURCES file... [PRIVATE target...] [PROPERTIES key value...])
# A Criterion program. Each of its cases becomes the CTest test `suite/case`, with PROPERTIES.
function(cotrack_test name)
  if(NOT criterion_FOUND OR NOT COTRACK_TESTS)
    return()
  endif()
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;PRIVATE;PROPERTIES")
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE ct_flags ct_test_support ${arg_PRIVATE})
  set(script "${CMAKE_CURRENT_BINARY_DIR}/${name}_cases.cmake")
  file(GENERATE OUTPUT "${script}" CONTENT "
    set(program \"$<TARGET_FILE:${name}>\")
    set(properties \"${arg_PROPERTIES}\")
    include(\"${PROJECT_SOURCE_DIR}/cmake/CriterionCases.cmake\")\n")
  set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES "${script}")
endfunction()
