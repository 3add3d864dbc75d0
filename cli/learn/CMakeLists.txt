add_subdirectory(recording)
cotrack_command(learn SOURCES gains_text.c learn.c learn_outcome.c learn_request.c matrix_option.c
  PRIVATE ct_gains_json ct_recording ct_scenario ct_text)
