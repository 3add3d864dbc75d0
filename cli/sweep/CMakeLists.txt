cotrack_command(sweep SOURCES grid.c overview.c sheet.c sweep.c trial.c workers.c
  PRIVATE ct_model ct_plant_commands ct_results ct_simulation ct_text)
