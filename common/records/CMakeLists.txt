cotrack_module(ct_json SOURCES json_text.c json_values.c PUBLIC ct_matrix PkgConfig::jansson PRIVATE ct_text)
cotrack_module(ct_records SOURCES events.c folder.c state_file.c trace.c
               PUBLIC ct_json ct_scenario PRIVATE ct_text Threads::Threads ZLIB::ZLIB)
