# These run real containers, namespaces and installs, where sanitizers have nothing to add.
if(NOT criterion_FOUND OR NOT COTRACK_TESTS OR COTRACK_SANITIZE)
  return()
endif()

# deploy_test(NAME SCRIPT [SLOW] [SECONDS limit] [ARGUMENTS word...] [PROPERTIES key value...])
function(deploy_test name script)
  cmake_parse_arguments(PARSE_ARGV 2 arg SLOW SECONDS "ARGUMENTS;PROPERTIES")
  if(NOT arg_SECONDS)
    set(arg_SECONDS 480)
  endif()
  math(EXPR with_clean_up "${arg_SECONDS} + 120")
  add_test(NAME deploy/${name}
    COMMAND /usr/bin/python3 -B -u "${CMAKE_CURRENT_SOURCE_DIR}/${script}" ${arg_ARGUMENTS})
  set_tests_properties(deploy/${name} PROPERTIES LABELS deploy SKIP_RETURN_CODE 77
    ENVIRONMENT "COTRACK_BUILD=${PROJECT_BINARY_DIR};COTRACK_TEST_SECONDS=${arg_SECONDS}"
    TIMEOUT ${with_clean_up} ${arg_PROPERTIES})
  if(arg_SLOW)
    set_property(TEST deploy/${name} APPEND PROPERTY LABELS slow)
  endif()
endfunction()

# The real image takes minutes to build, so all that needs it is slow. COST starts that chain first.
deploy_test(images images.py SLOW ARGUMENTS make SECONDS 1800
  PROPERTIES FIXTURES_SETUP images COST 1000)
deploy_test(images_removed images.py SLOW ARGUMENTS remove PROPERTIES FIXTURES_CLEANUP images)
deploy_test(compose_demo test_compose.py SLOW ARGUMENTS demo PROPERTIES FIXTURES_REQUIRED images)
deploy_test(compose_odd_names test_compose.py SLOW ARGUMENTS odd_names
  PROPERTIES FIXTURES_REQUIRED images)
deploy_test(deb test_install.py SLOW ARGUMENTS deb PROPERTIES FIXTURES_REQUIRED images)

# These start engines of their own, with a small image made from the build.
deploy_test(swarm test_swarm.py)
deploy_test(compose_reboot test_reboot.py)
deploy_test(compose_steering test_steering.py)
deploy_test(hosts test_hosts.py ARGUMENTS fleet)
deploy_test(units test_hosts.py ARGUMENTS units)
deploy_test(clone test_install.py SLOW ARGUMENTS clone SECONDS 900)
deploy_test(manuals test_install.py ARGUMENTS manuals)
deploy_test(completion test_install.py ARGUMENTS completion)
