cotrack_module(ct_node SOURCES node.c node_report.c role.c PUBLIC ct_link ct_records)
