cotrack_module(ct_wire SOURCES wire.c PUBLIC ct_link PRIVATE ct_proto)
