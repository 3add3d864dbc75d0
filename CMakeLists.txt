cmake_minimum_required(VERSION 3.22)
project(cotrack VERSION 0.1.0 LANGUAGES C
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

cotrack_add_folders(proto common leader agent library cli tests examples bench packaging)
