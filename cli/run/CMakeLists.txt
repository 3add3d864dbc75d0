cotrack_command(run SOURCES launcher.c placement.c run.c spawn_node.c
                PRIVATE ct_cli_watch ct_plant_commands ct_results ct_shell ct_transport)
