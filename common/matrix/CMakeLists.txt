cotrack_module(ct_matrix SOURCES least_squares.c linalg.c mat.c workspace.c PUBLIC ct_base PRIVATE Numerics::lapack)
