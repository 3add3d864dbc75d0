# What a wheel holds besides the Python package. It is installed only as the component `wheel`.
# python/cotrack/_installation.py and the launcher find it from where pip has put them.

if(SKBUILD)
  set(prefix "${SKBUILD_DATA_DIR}")
  set(scripts "${SKBUILD_SCRIPTS_DIR}")
else()
  set(prefix .)
  set(scripts bin)
endif()
set(wheel_only COMPONENT wheel EXCLUDE_FROM_ALL)
set(native DESTINATION "${prefix}/libexec/cotrack" ${wheel_only})

install(TARGETS cotrack cotrack-leader cotrack-agent cotrack-mat RUNTIME ${native})
install(FILES "$<TARGET_FILE:libcotrack>" RENAME libcotrack.so ${native}) # Wheels hold no links.
install(FILES ../../library/cotrack/cotrack.h ${native})
install(PROGRAMS missing-libraries ${native})
foreach(program cotrack cotrack-leader cotrack-agent)
  install(PROGRAMS launcher RENAME ${program} DESTINATION "${scripts}" ${wheel_only})
endforeach()
install(DIRECTORY ../../examples DESTINATION "${prefix}/share/cotrack" ${wheel_only}
  REGEX "/(__pycache__|results|deployment)$" EXCLUDE)
install(FILES /usr/share/doc/liblapacke-dev/copyright RENAME copyright.lapacke OPTIONAL ${native})
