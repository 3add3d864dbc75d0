cotrack_module(ct_transport
  SOURCES dialer.c keys.c listener.c resolver.c sockets.c transport.c watcher.c
  PUBLIC ct_link ct_json PRIVATE ct_wire PkgConfig::zmq)
