cotrack_module(ct_options SOURCES options.c PUBLIC ct_matrix)
