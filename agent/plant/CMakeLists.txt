cotrack_module(ct_plant SOURCES plant_line.c plant_open.c simulated_plant.c socket_plant.c
  PUBLIC ct_scenario PRIVATE ct_program ct_proto PkgConfig::zmq)
