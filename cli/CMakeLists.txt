# cotrack_command(NAME SOURCES file... [PUBLIC target...] [PRIVATE target...])
# Makes `cotrack NAME` from the target ct_cli_NAME, whose sources define
# `const ct_command_t ct_NAME_command`.
function(cotrack_command name)
  cotrack_module(ct_cli_${name} ${ARGN})
  target_link_libraries(ct_cli_${name} PRIVATE ct_program)
  set_property(GLOBAL APPEND PROPERTY COTRACK_COMMANDS ${name})
endfunction()

file(GLOB folders CONFIGURE_DEPENDS *)
cotrack_add_folders(${folders})

cotrack_program(cotrack SOURCES main.c PRIVATE ct_program ct_text)
get_property(commands GLOBAL PROPERTY COTRACK_COMMANDS)
foreach(name IN LISTS commands)
  target_link_libraries(cotrack PRIVATE ct_cli_${name})
  string(APPEND command_list " X(${name})")
endforeach()
file(CONFIGURE OUTPUT command_list.h CONTENT "#define CT_COMMANDS(X)${command_list}\n")
target_include_directories(cotrack PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")
