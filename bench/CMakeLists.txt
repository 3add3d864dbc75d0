# The benchmarks' programs in C. They are not installed.
function(bench_program name)
  add_executable(${name} programs/${name}.c programs/team.c)
  target_link_libraries(${name} PRIVATE ct_flags ct_program Threads::Threads ${ARGN})
endfunction()

bench_program(zmq_ring PkgConfig::zmq)
bench_program(timer_loop)
bench_program(time_learner ct_learning)
bench_program(piped_controller cotrack::cotrack)
