cotrack_module(ct_matrix SOURCES mat.c PUBLIC ct_base PRIVATE Numerics::lapack)
