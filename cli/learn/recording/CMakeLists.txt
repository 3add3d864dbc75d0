cotrack_module(ct_recording SOURCES cells.c columns.c lines.c recording.c rows.c times.c
  PUBLIC ct_base PRIVATE ct_options ct_text)
