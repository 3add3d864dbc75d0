cotrack_module(ct_leader SOURCES leader.c PUBLIC ct_node PRIVATE ct_reference)
