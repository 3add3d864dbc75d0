# Builds by itself against an installed libcotrack, and as a part of cotrack's own tree.
cmake_minimum_required(VERSION 3.16)
project(track C)

if(NOT TARGET cotrack::cotrack)
  find_package(cotrack 0.1 REQUIRED)
endif()
add_executable(track track.c)
target_link_libraries(track PRIVATE cotrack::cotrack)
