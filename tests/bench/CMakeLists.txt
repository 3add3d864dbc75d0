# Tiny sizes. This fails if cotrack and a baseline disagree, and never on a timing, so it leaves out
# the rows that run in real time or need a package from PyPI.
if(criterion_FOUND AND COTRACK_TESTS)
  add_test(NAME bench/agrees_with_the_baselines
    COMMAND /usr/bin/python3 -B "${PROJECT_SOURCE_DIR}/bench/main.py" --quick
            --build "${PROJECT_BINARY_DIR}" lockstep python learning regression simulate growth
            plants)
  set_tests_properties(bench/agrees_with_the_baselines PROPERTIES TIMEOUT 300)
endif()
