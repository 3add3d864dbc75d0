set(embed "${CMAKE_CURRENT_SOURCE_DIR}/../pages/Embed.cmake")
foreach(name compose.yaml stack.yaml fleet.sh host.sh node.service)
  string(MAKE_C_IDENTIFIER "${name}" symbol)
  set(template "${CMAKE_CURRENT_SOURCE_DIR}/templates/${name}")
  add_custom_command(OUTPUT ${symbol}.c
    COMMAND "${CMAKE_COMMAND}" "-Dpage=${template}" -Dsymbol=ct_${symbol} -Doutput=${symbol}.c
            -P "${embed}"
    DEPENDS "${template}" "${embed}"
    COMMENT "Embedding ${name}" VERBATIM)
  list(APPEND embedded "${CMAKE_CURRENT_BINARY_DIR}/${symbol}.c")
endforeach()

cotrack_command(deploy
  SOURCES bundle.c containers.c deploy.c deployment.c hosts.c template.c ${embedded}
  PUBLIC ct_records ct_transport PRIVATE ZLIB::ZLIB)
