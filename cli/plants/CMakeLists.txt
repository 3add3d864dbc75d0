cotrack_module(ct_plant_commands SOURCES plant_commands.c plant_keeper.c
  PUBLIC ct_scenario PRIVATE ct_plant ct_program)
