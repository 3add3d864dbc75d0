cotrack_program(cotrack-agent SOURCES main.c PRIVATE ct_follower ct_shell)
