cotrack_program(cotrack-leader SOURCES main.c PRIVATE ct_leader ct_shell)
