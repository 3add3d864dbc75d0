cotrack_module(ct_reference SOURCES reference.c PUBLIC ct_estimate ct_scenario)
