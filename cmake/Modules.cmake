# The compiler's flags, and the functions that declare targets and tests.

add_library(ct_flags INTERFACE)
target_compile_definitions(ct_flags INTERFACE _GNU_SOURCE)
if(CMAKE_SIZEOF_VOID_P EQUAL 4) # A trace may pass 2 GB, and the date 2038.
  target_compile_definitions(ct_flags INTERFACE _FILE_OFFSET_BITS=64 _TIME_BITS=64)
endif()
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

# cotrack_module(NAME FOLDERS pattern... [PUBLIC target...] [PRIVATE target...])
# A static library of the C files in those folders, main.c excepted, which exports their headers.
# PUBLIC names what the module's headers include; PRIVATE, what only its sources do.
function(cotrack_module name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "FOLDERS;SOURCES;PUBLIC;PRIVATE")
  if(arg_SOURCES) # A part of the current folder, as tests share.
    list(TRANSFORM arg_SOURCES PREPEND "${CMAKE_CURRENT_SOURCE_DIR}/" OUTPUT_VARIABLE files)
  else()
    list(TRANSFORM arg_FOLDERS APPEND "/*.[ch]")
    file(GLOB files CONFIGURE_DEPENDS ${arg_FOLDERS})
    list(FILTER files EXCLUDE REGEX "/main\\.c$")
  endif()
  list(TRANSFORM files REPLACE "/[^/]*$" "" OUTPUT_VARIABLE folders)
  list(REMOVE_DUPLICATES folders)
  add_library(${name} STATIC ${files})
  target_include_directories(${name} PUBLIC ${folders})
  target_link_libraries(${name} PUBLIC ${arg_PUBLIC} PRIVATE ct_flags ${arg_PRIVATE})
endfunction()

# cotrack_inline_across(MODULE...): lets the installed programs inline calls between those modules'
# files. The objects hold plain code too, which spares every test a slow link. That needs gcc.
function(cotrack_inline_across)
  if(NOT CMAKE_C_COMPILER_ID STREQUAL GNU OR COTRACK_SANITIZE)
    return()
  endif()
  foreach(module IN LISTS ARGN)
    target_compile_options(${module} PRIVATE -flto -ffat-lto-objects)
  endforeach()
  target_link_options(ct_flags INTERFACE
    "$<IF:$<BOOL:$<TARGET_PROPERTY:COTRACK_PROGRAM>>,-flto=auto,-fno-lto>")
endfunction()

# cotrack_embed(TARGET FOLDER FILE...): compiles each file into the target as a string, so that
# live.html becomes ct_live_html.
function(cotrack_embed target folder)
  set(script "${PROJECT_SOURCE_DIR}/cmake/Embed.cmake")
  file(GLOB assets CONFIGURE_DEPENDS "${folder}/*.css" "${folder}/*.html" "${folder}/*.js")
  foreach(name IN LISTS ARGN)
    string(MAKE_C_IDENTIFIER "ct_${name}" symbol)
    set(page "${CMAKE_CURRENT_SOURCE_DIR}/${folder}/${name}")
    set(output "${CMAKE_CURRENT_BINARY_DIR}/embedded/${symbol}.c")
    add_custom_command(OUTPUT "${output}"
      COMMAND "${CMAKE_COMMAND}" "-Dpage=${page}" -Dsymbol=${symbol} "-Doutput=${output}"
              -P "${script}"
      DEPENDS "${page}" ${assets} "${script}"
      COMMENT "Embedding ${name}" VERBATIM)
    target_sources(${target} PRIVATE "${output}")
  endforeach()
endfunction()

# cotrack_program(NAME SOURCES file... [PRIVATE target...]): an installed program, built in bin/.
function(cotrack_program name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;PRIVATE")
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE ct_flags ${arg_PRIVATE})
  target_link_options(${name} PRIVATE "LINKER:-z,now") # Our calls are bound before the first tick.
  # An RPATH that installing must rewrite is padded with an empty entry: the working directory.
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin"
    BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH_USE_LINK_PATH ON COTRACK_PROGRAM ON)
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
