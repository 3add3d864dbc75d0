cotrack_module(ct_json SOURCES json_values.c PUBLIC ct_matrix PkgConfig::jansson)
