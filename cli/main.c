/* cotrack: finds the subcommand and runs it. */
#include "command.h"
#include "log.h"
#include "matfile.h"
#include "suggest.h"

#include <stdio.h>
#include <string.h>

/* Each is defined in cli/commands. */
extern const ct_command_t ct_check_command, ct_deploy_command, ct_health_command, ct_learn_command,
    ct_report_command, ct_run_command, ct_simulate_command, ct_sweep_command, ct_tell_command,
    ct_watch_command;
static const ct_command_t *const commands[] = {&ct_check_command,
                                               &ct_deploy_command,
                                               &ct_health_command,
                                               &ct_learn_command,
                                               &ct_report_command,
                                               &ct_run_command,
                                               &ct_simulate_command,
                                               &ct_sweep_command,
                                               &ct_tell_command,
                                               &ct_watch_command,
                                               NULL};

static const char *short_name(const ct_command_t *command)
{
    return command->name + strlen("cotrack ");
}

static void print_usage(FILE *file)
{
    fputs("Usage: cotrack COMMAND ...\n\n"
          "Cooperative optimal output tracking: followers learn their own optimal gains\n"
          "and track a leader over a network.\n\nCommands:\n",
          file);
    for (int i = 0; commands[i]; i++)
        fprintf(file, "  %-9s  %s\n", short_name(commands[i]), commands[i]->summary);
    fputs("\n'cotrack COMMAND --help' describes one. cotrack-leader and cotrack-agent each run\n"
          "a single node.\n",
          file);
}

static int run_command(int argc, char **argv)
{
    const char *names[sizeof commands / sizeof commands[0]] = {NULL};
    for (int i = 0; commands[i]; i++) {
        names[i] = short_name(commands[i]);
        if (strcmp(argv[0], names[i]) == 0)
            return ct_command_main(commands[i], argc, argv);
    }
    const char *nearest = ct_suggest(argv[0], names);
    if (nearest)
        ct_log("unknown command '%s'; did you mean '%s'?", argv[0], nearest);
    else
        ct_log("unknown command '%s'. Try 'cotrack --help'.", argv[0]);
    return CT_EXIT_USAGE;
}

int main(int argc, char **argv)
{
    ct_matrix_read_mat_with(ct_matfile_read_matrix);
    if (argc < 2) {
        print_usage(stderr);
        return CT_EXIT_USAGE;
    }
    const char *word = argv[1];
    if (strcmp(word, "help") == 0 && argc > 2)
        return run_command(2, (char *[]){argv[2], (char[]){"--help"}, NULL});
    if (strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0) {
        print_usage(stdout);
        return CT_EXIT_OK;
    }
    if (strcmp(word, "--version") == 0) {
        puts("cotrack " CT_VERSION);
        return CT_EXIT_OK;
    }
    return run_command(argc - 1, argv + 1);
}
