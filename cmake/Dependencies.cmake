# The libraries that cotrack uses, as imported targets. scripts/setup installs them on Debian.

# cotrack_need(FOUND WHAT PACKAGE...): notes what is missing, so that one message can name it all.
macro(cotrack_need found what)
  if(NOT ${found})
    string(APPEND missing "    ${what}\n")
    list(APPEND missing_packages ${ARGN})
  endif()
endmacro()

# cotrack_find(NAME MODULE PACKAGE): a module of pkg-config, as the target PkgConfig::NAME.
macro(cotrack_find name module package)
  if(PKG_CONFIG_FOUND)
    pkg_check_modules(${name} QUIET IMPORTED_TARGET "${module}")
    cotrack_need(${name}_FOUND "${module}" ${package})
  else()
    list(APPEND missing_packages ${package})
  endif()
endmacro()

set(missing "")
set(missing_packages "")
find_package(Threads REQUIRED)
find_package(PkgConfig QUIET)
cotrack_need(PKG_CONFIG_FOUND "pkg-config, without which most libraries cannot be looked for"
  pkg-config)
cotrack_find(libzmq libzmq>=4.3 libzmq3-dev)
cotrack_find(czmq libczmq>=4.2 libczmq-dev)
cotrack_find(sodium libsodium>=1.0.18 libsodium-dev)
cotrack_find(protobuf_c libprotobuf-c libprotobuf-c-dev)
cotrack_find(yaml yaml-0.1 libyaml-dev)
cotrack_find(microhttpd libmicrohttpd>=0.9.73 libmicrohttpd-dev)
cotrack_find(matio matio libmatio-dev)
cotrack_find(jansson jansson>=2.13 libjansson-dev)
find_package(ZLIB QUIET)
cotrack_need(ZLIB_FOUND zlib zlib1g-dev)

# protobuf-c 1.5 may come as a plugin of protoc alone. Before it, protoc-c needed no protoc.
find_program(PROTOC protoc)
find_program(PROTOC_GEN_C protoc-gen-c)
find_program(PROTOC_C protoc-c)
if(PROTOC AND PROTOC_GEN_C)
  set(PROTO_COMPILER "${PROTOC}" "--plugin=protoc-gen-c=${PROTOC_GEN_C}")
elseif(PROTOC_C)
  set(PROTO_COMPILER "${PROTOC_C}")
else()
  cotrack_need(PROTOC protoc protobuf-compiler)
  cotrack_need(PROTOC_GEN_C protoc-gen-c protobuf-c-compiler)
endif()

# A threaded OpenBLAS starts its pool before main, in every node, and no call can prevent it.
# Debian keeps the serial build in a folder of its own, so that folder is searched first.
set(serial "${CMAKE_LIBRARY_ARCHITECTURE}/openblas-serial")
find_library(OPENBLAS_LIBRARY openblas HINTS "/usr/lib/${serial}")
find_path(OPENBLAS_INCLUDE_DIR openblas_config.h HINTS "/usr/include/${serial}"
  PATH_SUFFIXES openblas)
cotrack_need(OPENBLAS_LIBRARY OpenBLAS libopenblas-serial-dev)
cotrack_need(OPENBLAS_INCLUDE_DIR "OpenBLAS's headers" libopenblas-serial-dev)
# LAPACKE is a dozen thin wrappers to us. As a shared library it also loads second copies of BLAS
# and LAPACK, and adds 1 MB to every node.
find_library(LAPACKE_WRAPPERS NAMES liblapacke.a lapacke)
find_path(LAPACKE_INCLUDE_DIR lapacke.h PATH_SUFFIXES openblas lapacke)
cotrack_need(LAPACKE_WRAPPERS LAPACKE liblapacke-dev)
cotrack_need(LAPACKE_INCLUDE_DIR "LAPACKE's headers" liblapacke-dev)

if(missing)
  list(REMOVE_DUPLICATES missing_packages)
  list(JOIN missing_packages " " missing_packages)
  message(FATAL_ERROR "cotrack needs these, and did not find them:\n${missing}"
    "On Debian, Ubuntu or Raspberry Pi OS, install them with:\n"
    "    sudo apt-get install ${missing_packages}\n"
    "If one is under a prefix of its own, add that prefix to CMAKE_PREFIX_PATH.")
endif()

add_library(PkgConfig::zmq INTERFACE IMPORTED)
target_link_libraries(PkgConfig::zmq INTERFACE PkgConfig::czmq PkgConfig::libzmq)

get_filename_component(OPENBLAS_DIR "${OPENBLAS_LIBRARY}" DIRECTORY)
add_library(Numerics::lapack INTERFACE IMPORTED)
target_include_directories(Numerics::lapack INTERFACE
  "${OPENBLAS_INCLUDE_DIR}" "${LAPACKE_INCLUDE_DIR}")
target_link_libraries(Numerics::lapack INTERFACE "${LAPACKE_WRAPPERS}" "${OPENBLAS_LIBRARY}"
  Threads::Threads)
# RPATH, unlike RUNPATH, also governs the BLAS that a shared LAPACKE loads, so the system's choice
# of BLAS cannot bring the pool back.
file(RELATIVE_PATH folder_on_target "${CMAKE_SYSROOT}/" "${OPENBLAS_DIR}")
set(is_program "$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>")
target_link_options(Numerics::lapack INTERFACE
  "$<${is_program}:LINKER:--disable-new-dtags,-rpath,/${folder_on_target}>")

if(COTRACK_TESTS)
  pkg_check_modules(criterion IMPORTED_TARGET criterion)
  if(criterion_FOUND)
    enable_testing()
  else()
    message(STATUS "Criterion is not installed: the tests will not be built")
  endif()
endif()
