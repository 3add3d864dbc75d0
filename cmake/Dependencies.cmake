# The libraries that cotrack uses, as imported targets. scripts/setup installs them on Debian.

find_package(PkgConfig REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(zmq REQUIRED IMPORTED_TARGET libzmq>=4.3 libczmq>=4.2)
pkg_check_modules(sodium REQUIRED IMPORTED_TARGET libsodium>=1.0.18)
pkg_check_modules(protobuf_c REQUIRED IMPORTED_TARGET libprotobuf-c)
pkg_check_modules(yaml REQUIRED IMPORTED_TARGET yaml-0.1)
pkg_check_modules(microhttpd REQUIRED IMPORTED_TARGET libmicrohttpd>=0.9.73)
pkg_check_modules(matio REQUIRED IMPORTED_TARGET matio)
pkg_check_modules(jansson REQUIRED IMPORTED_TARGET jansson>=2.13)

# A threaded OpenBLAS starts its pool before main, in every node, and no call can prevent it.
# Debian keeps the serial build in a folder of its own, so that folder is searched first.
set(serial "${CMAKE_LIBRARY_ARCHITECTURE}/openblas-serial")
find_library(OPENBLAS_LIBRARY openblas HINTS "/usr/lib/${serial}" REQUIRED)
find_path(OPENBLAS_INCLUDE_DIR cblas.h HINTS "/usr/include/${serial}" PATH_SUFFIXES openblas REQUIRED)
# LAPACKE is a dozen thin wrappers to us. As a shared library it also loads second copies of BLAS
# and LAPACK, and adds 1 MB to every node.
find_library(LAPACKE_WRAPPERS NAMES liblapacke.a lapacke REQUIRED)
get_filename_component(OPENBLAS_DIR "${OPENBLAS_LIBRARY}" DIRECTORY)
add_library(Numerics::lapack INTERFACE IMPORTED)
target_include_directories(Numerics::lapack INTERFACE "${OPENBLAS_INCLUDE_DIR}")
target_link_libraries(Numerics::lapack INTERFACE "${LAPACKE_WRAPPERS}" "${OPENBLAS_LIBRARY}"
  Threads::Threads)
# RPATH, unlike RUNPATH, also governs the BLAS that a shared LAPACKE loads, so the system's choice
# of BLAS cannot bring the pool back.
set(is_program "$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>")
target_link_options(Numerics::lapack INTERFACE
  "$<${is_program}:LINKER:--disable-new-dtags,-rpath,${OPENBLAS_DIR}>")

if(COTRACK_TESTS)
  pkg_check_modules(criterion IMPORTED_TARGET criterion)
  if(criterion_FOUND)
    enable_testing()
  else()
    message(STATUS "Criterion is not installed: the tests will not be built")
  endif()
endif()
