cotrack_command(check SOURCES check.c forecast.c verdict.c PUBLIC ct_scenario PRIVATE ct_model)
