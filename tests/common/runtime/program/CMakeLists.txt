cotrack_test(test_program SOURCES test_command.c test_log_queue.c test_signals.c PRIVATE ct_program)
