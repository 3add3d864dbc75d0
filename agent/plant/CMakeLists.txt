cotrack_module(ct_plant SOURCES plant_line.c plant_open.c simulated_plant.c socket_plant.c
  PUBLIC ct_options PRIVATE ct_program ct_proto PkgConfig::zmq)
if(TARGET ct_scenario)
  target_link_libraries(ct_plant PUBLIC ct_scenario)
else()
  target_include_directories(ct_plant PUBLIC "${PROJECT_SOURCE_DIR}/common/scenario")
endif()
