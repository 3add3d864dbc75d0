cotrack_module(ct_matrix SOURCES blas_memory.c hidden_modes.c least_squares.c linalg.c mat.c workspace.c PUBLIC ct_base PRIVATE Numerics::lapack)
# -O2 does not vectorize the loops over entries.
set_source_files_properties(mat.c PROPERTIES COMPILE_OPTIONS -O3)
