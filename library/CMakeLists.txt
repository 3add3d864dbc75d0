# libcotrack: the learner, the controller and the observer behind one public header.
include(CMakePackageConfigHelpers)

add_library(libcotrack SHARED
  boundary.c public_controller.c public_gains.c public_learner.c public_method.c public_observer.c
  public_task.c saved_gains.c)
add_library(cotrack::cotrack ALIAS libcotrack)
target_link_libraries(libcotrack PRIVATE ct_flags ct_observer ct_control)
target_compile_definitions(libcotrack PRIVATE CT_VERSION="${PROJECT_VERSION}")
target_include_directories(libcotrack PUBLIC
  "$<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>" "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_link_options(libcotrack PRIVATE
  "LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
set_target_properties(libcotrack PROPERTIES OUTPUT_NAME cotrack EXPORT_NAME cotrack
  VERSION ${PROJECT_VERSION} SOVERSION 0 LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib"
  LINK_DEPENDS "${CMAKE_CURRENT_SOURCE_DIR}/exports.map")
# Debian's builds of OpenBLAS share one soname, so a process loads only one, and the host's
# libblas.so.3 needs its own. The library therefore takes whichever the system prefers, and has a
# run path only for an OpenBLAS that is installed elsewhere.
set_target_properties(libcotrack PROPERTIES
  BUILD_WITH_INSTALL_RPATH ON INSTALL_RPATH_USE_LINK_PATH ON)
if(OPENBLAS_DIR MATCHES "/openblas-(serial|pthread|openmp)$")
  set_target_properties(libcotrack PROPERTIES INSTALL_RPATH_USE_LINK_PATH OFF)
endif()

# Paths are relative to the .pc file, so that the installed tree may be moved.
file(RELATIVE_PATH pc_includedir
  "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
configure_file(cotrack.pc.in cotrack.pc @ONLY)
write_basic_package_version_file(cotrackConfigVersion.cmake COMPATIBILITY SameMajorVersion)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/cotrack")
install(TARGETS libcotrack EXPORT cotrack LIBRARY COMPONENT library)
install(DIRECTORY cotrack TYPE INCLUDE COMPONENT library)
install(EXPORT cotrack NAMESPACE cotrack:: FILE cotrackConfig.cmake DESTINATION "${package_dir}"
  COMPONENT library)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/cotrackConfigVersion.cmake" DESTINATION "${package_dir}"
  COMPONENT library)
install(FILES "${CMAKE_CURRENT_BINARY_DIR}/cotrack.pc"
  DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig" COMPONENT library)
