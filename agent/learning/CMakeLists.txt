cotrack_module(ct_learning
  SOURCES advice.c doubling.c map_estimate.c gain_store.c gradient.c iteration.c learner.c
          regression.c regulator.c samples.c trust.c
  PUBLIC ct_options)
# Adding a sample is a loop of plane rotations, which -O2 does not vectorize.
set_source_files_properties(samples.c PROPERTIES COMPILE_OPTIONS -O3)
