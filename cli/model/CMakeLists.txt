cotrack_module(ct_model SOURCES assumptions.c model.c PUBLIC ct_matrix)
