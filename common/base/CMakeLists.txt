cotrack_module(ct_base SOURCES arena.c random.c status.c)
