# What is installed beside the programs and the library, and the Debian package of it all.

set(manuals "${CMAKE_CURRENT_BINARY_DIR}/man1")
if(NOT CMAKE_CROSSCOMPILING) # The pages come from running the programs.
  add_custom_command(OUTPUT "${manuals}/cotrack.1.gz"
    COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/write-manuals" "${PROJECT_BINARY_DIR}/bin" "${manuals}"
    DEPENDS cotrack cotrack-leader cotrack-agent write-manuals manual.awk
    COMMENT "Writing the man pages" VERBATIM)
  install(DIRECTORY "${manuals}" TYPE MAN)
  set(written "${manuals}/cotrack.1.gz")
endif()
add_custom_target(installable ALL DEPENDS ${written})
add_dependencies(installable cotrack cotrack-leader cotrack-agent libcotrack)

foreach(program cotrack cotrack-leader cotrack-agent)
  install(FILES completion.bash RENAME ${program}
    DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
endforeach()
# The examples find the Python module beside their own folder, as they do in the source.
install(DIRECTORY ../examples ../python DESTINATION "${CMAKE_INSTALL_DATADIR}/cotrack"
  REGEX "/(__pycache__|results|deployment|python/build|[^/]*\\.egg-info)$" EXCLUDE)
install(DIRECTORY ../docs/ TYPE DOC)
# LAPACKE is linked in, and its licence asks that its notice go with it.
install(FILES /usr/share/doc/liblapacke-dev/copyright TYPE DOC RENAME copyright.lapacke OPTIONAL)

add_subdirectory(wheel)

set(CPACK_GENERATOR DEB)
set(CPACK_SOURCE_GENERATOR "")
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The cotrack maintainers")
set(CPACK_PACKAGE_DESCRIPTION
  "A leader process generates a reference. Follower processes estimate it from
their neighbours over ZeroMQ, learn their own optimal gains from their own
data, and track it. This package has the programs, the C library and the
examples.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, docker-compose, openssh-client")
# dpkg-shlibdeps would settle for any OpenBLAS, but the programs' RPATH names the serial one.
if(OPENBLAS_DIR MATCHES "openblas-serial$")
  set(CPACK_DEBIAN_PACKAGE_DEPENDS libopenblas0-serial)
endif()
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
  OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
include(CPack)
