cotrack_module(ct_estimate SOURCES estimate.c PUBLIC ct_matrix)
