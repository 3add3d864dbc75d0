cotrack_module(ct_link SOURCES admission.c faults.c inbox.c session.c stream.c timebase.c
               PUBLIC ct_estimate ct_scenario)
