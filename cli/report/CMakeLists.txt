cotrack_command(report SOURCES census.c report_command.c views.c PRIVATE ct_results ct_records)
