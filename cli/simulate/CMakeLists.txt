cotrack_command(simulate SOURCES simulate.c PRIVATE ct_plant_commands ct_results ct_simulation)
