cotrack_command(report SOURCES report_command.c views.c PRIVATE ct_results ct_records)
