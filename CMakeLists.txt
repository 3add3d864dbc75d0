cmake_minimum_required(VERSION 3.22)
# The version is stated in the Python package, which can be installed without the rest.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS python/cotrack/__init__.py)
file(STRINGS python/cotrack/__init__.py version REGEX "^__version__")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(cotrack VERSION ${version} LANGUAGES C
        DESCRIPTION "Cooperative optimal output tracking with learned gains")

option(COTRACK_TESTS "Build the tests, where Criterion is installed" ON)
option(COTRACK_WERROR "Treat warnings as errors" OFF)
option(COTRACK_SANITIZE "Build with the address and undefined-behaviour sanitizers" OFF)
option(COTRACK_FUZZ "Build tests/fuzz with libFuzzer; needs clang" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# Asserts guard our own invariants and cost little, so they stay in optimized builds.
set(CMAKE_C_FLAGS_RELWITHDEBINFO "-O2 -g")

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/Modules.cmake)

# Every target, in dependency order. Each sees its own headers and those of the targets that it
# names, so an include that points the wrong way fails to build.

# The cores. They open no socket or file, read no clock, and parse no text.
cotrack_module(ct_base
  FOLDERS common/core/base common/core/matrix common/core/options common/core/estimate
  PRIVATE Numerics::lapack)
cotrack_module(ct_learning FOLDERS agent/learning agent/learning/* PUBLIC ct_base)
cotrack_module(ct_control FOLDERS agent/control PUBLIC ct_learning)
cotrack_module(ct_observer FOLDERS agent/observer PUBLIC ct_base)
cotrack_module(ct_spec FOLDERS common/core/spec PUBLIC ct_base)
cotrack_module(ct_link FOLDERS common/core/link PUBLIC ct_spec)
cotrack_module(ct_plant FOLDERS agent/plant PUBLIC ct_spec)
cotrack_module(ct_node FOLDERS common/core/node PUBLIC ct_link PkgConfig::jansson)
cotrack_module(ct_leader FOLDERS leader PUBLIC ct_node)
cotrack_module(ct_follower FOLDERS agent/follower PUBLIC ct_learning ct_node ct_plant
  PRIVATE ct_control ct_observer)

# The formats: bytes to values, and back.
add_subdirectory(proto) # ct_proto
cotrack_module(ct_formats FOLDERS common/formats/* PUBLIC ct_node
  PRIVATE ct_proto PkgConfig::yaml Threads::Threads ZLIB::ZLIB)

# The runtime: sockets, clocks, threads and signals.
cotrack_module(ct_program FOLDERS common/runtime/program PUBLIC ct_formats Threads::Threads)
target_compile_definitions(ct_program PUBLIC CT_VERSION="${PROJECT_VERSION}")
cotrack_module(ct_socket_plant FOLDERS agent/plant/socket PUBLIC ct_plant
  PRIVATE ct_program ct_proto PkgConfig::zmq)
cotrack_module(ct_agent FOLDERS agent/runtime PUBLIC ct_node PRIVATE ct_follower ct_socket_plant)
cotrack_module(ct_transport FOLDERS common/runtime/transport PUBLIC ct_formats PkgConfig::zmq
  PRIVATE ct_program PkgConfig::sodium)
cotrack_module(ct_shell FOLDERS common/runtime/shell PUBLIC ct_program
  PRIVATE ct_transport Threads::Threads)

# The parts of `cotrack`.
cotrack_module(ct_simulation FOLDERS cli/simulation cli/simulation/* PUBLIC ct_formats
  PRIVATE ct_agent ct_leader ct_program ct_socket_plant)
cotrack_module(ct_model FOLDERS cli/analysis/model PUBLIC ct_spec)
cotrack_module(ct_results FOLDERS cli/analysis/results PUBLIC ct_formats
  PRIVATE ct_leader ct_program)
cotrack_module(ct_pages FOLDERS cli/pages cli/pages/live cli/pages/report PUBLIC ct_results
  PRIVATE ct_leader ct_model ct_program ct_transport PkgConfig::microhttpd)
cotrack_embed(ct_pages cli/pages/web learn.html live.html report.html sweep.html)
cotrack_module(ct_matfile FOLDERS cli/matfile PUBLIC ct_formats)
cotrack_module(ct_mat_converter FOLDERS cli/matfile/converter PUBLIC ct_formats PkgConfig::matio
  PRIVATE ZLIB::ZLIB)
cotrack_module(ct_commands FOLDERS cli/commands cli/commands/* cli/commands/learn/recording
  PRIVATE ct_follower ct_matfile ct_model ct_pages ct_shell ct_simulation ct_transport ZLIB::ZLIB)
cotrack_embed(ct_commands cli/commands/deploy/templates
  compose.yaml stack.yaml tell.sh fleet.sh host.sh node.service)

# What is installed.
cotrack_program(cotrack-leader SOURCES leader/main.c PRIVATE ct_leader ct_shell)
cotrack_program(cotrack-agent SOURCES agent/main.c PRIVATE ct_agent ct_shell)
cotrack_program(cotrack SOURCES cli/main.c PRIVATE ct_commands ct_matfile ct_program)
cotrack_program(cotrack-mat SOURCES cli/matfile/converter/main.c PRIVATE ct_mat_converter)
add_dependencies(cotrack cotrack-mat)
add_subdirectory(library) # libcotrack

# -O2 does not vectorize the loops over a matrix's entries, nor the Givens rotations.
set_source_files_properties(agent/learning/identification/factor.c common/core/matrix/mat.c
  PROPERTIES COMPILE_OPTIONS -O3)

# A tick is a hundred calls on tiny matrices, which cost more than their arithmetic.
cotrack_inline_across(ct_base ct_control ct_observer ct_link ct_plant ct_node ct_follower
  ct_simulation)

cotrack_add_folders(tests examples bench packaging)
