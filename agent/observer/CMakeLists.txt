cotrack_module(ct_observer SOURCES observer.c PUBLIC ct_estimate ct_options)
