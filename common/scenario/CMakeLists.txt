cotrack_module(ct_scenario
  SOURCES emit.c field.c matrix_field.c numerics.c read_agent.c read_contact.c read_faults.c
          read_graph.c read_leader.c read_plant.c scenario.c tree.c tree_override.c write.c
  PUBLIC ct_options PRIVATE ct_text PkgConfig::yaml)
