# Every schema here becomes NAME.pb-c.h and NAME.pb-c.c in the build tree.
file(GLOB schemas CONFIGURE_DEPENDS *.proto)
foreach(schema IN LISTS schemas)
  get_filename_component(name "${schema}" NAME_WE)
  set(stem "${CMAKE_CURRENT_BINARY_DIR}/${name}.pb-c")
  add_custom_command(OUTPUT "${stem}.c" "${stem}.h"
    COMMAND ${PROTO_COMPILER} "--proto_path=${CMAKE_CURRENT_SOURCE_DIR}"
            "--c_out=${CMAKE_CURRENT_BINARY_DIR}" "${schema}"
    DEPENDS ${schemas} COMMENT "Generating ${name}.pb-c.c" VERBATIM)
  list(APPEND generated "${stem}.c" "${stem}.h")
endforeach()

add_library(ct_proto STATIC ${generated})
# As system headers, generated code is left alone by warnings and linters.
target_include_directories(ct_proto SYSTEM PUBLIC "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(ct_proto PUBLIC PkgConfig::protobuf_c)
