cotrack_test(test_system
  SOURCES intruder.c relay.c runs.c test_by_hand.c test_failures.c test_realtime.c test_run.c
          test_security.c
  PRIVATE ct_node ct_transport ct_wire PkgConfig::zmq)
