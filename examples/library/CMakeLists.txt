# Builds by itself against an installed libcotrack, and as a part of cotrack's own tree.
cmake_minimum_required(VERSION 3.16)
project(track C)

if(NOT TARGET cotrack::cotrack)
  find_package(cotrack 0.1 REQUIRED)
endif()
foreach(example track resume)
  add_executable(${example} ${example}.c)
  target_link_libraries(${example} PRIVATE cotrack::cotrack)
endforeach()
