cotrack_test(test_check SOURCES test_check.c test_forecast.c test_redundancy.c
  PRIVATE ct_commands ct_formats ct_observer)
