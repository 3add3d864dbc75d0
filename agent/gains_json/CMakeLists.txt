cotrack_module(ct_gains_json SOURCES gains_json.c PUBLIC ct_learning ct_json)
