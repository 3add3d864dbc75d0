cotrack_command(health SOURCES health.c PRIVATE ct_transport)
