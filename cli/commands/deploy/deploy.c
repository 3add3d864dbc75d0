/* cotrack deploy */
#include "deployment.h"
#include "live_server.h"
#include "scenario_option.h"

#include <ctype.h>
#include <string.h>

#define DEFAULT_FOLDER "deployment"
#define DEFAULT_IMAGE "cotrack"
enum { MAX_NAME = 24 };

typedef struct {
    const char *name;
    ct_status_t (*add_files)(ct_deployment_t *deployment, ct_error_t *error);
    const char *start; /* The command to run next; the deployment's name replaces any %s. */
} target_t;

static const target_t targets[] = {
    {"compose", ct_deploy_to_compose, "docker compose up -d"},
    {"swarm", ct_deploy_to_swarm, "docker stack deploy -c stack.yaml %s"},
    {"hosts", ct_deploy_to_hosts, "./fleet copy && ./fleet start"},
};

static ct_status_t read_target(const ct_arguments_t *arguments, const target_t **out,
                               ct_error_t *error)
{
    const char *name = ct_option_value(arguments, "to", NULL);
    if (!name)
        return CT_FAIL(error, CT_ERR_INPUT, "missing --to compose, --to swarm or --to hosts");
    for (*out = targets; *out < targets + CT_COUNT(targets); ++*out)
        if (strcmp(name, (*out)->name) == 0)
            return CT_OK;
    return CT_FAIL(error, CT_ERR_INPUT, "--to: expected compose, swarm or hosts, not '%s'", name);
}

/* Keeps the letters and digits, in lower case, with a dash between runs of them. That suits
 * Compose, Swarm, systemd and the shell alike. */
static void simplify(char name[MAX_NAME + 1], const char *text, size_t size)
{
    int length = 0;
    for (size_t i = 0; i < size && length < MAX_NAME; i++) {
        if (isalnum((unsigned char)text[i]))
            name[length++] = (char)tolower(text[i]);
        else if (length > 0 && name[length - 1] != '-')
            name[length++] = '-';
    }
    name[length - (length > 0 && name[length - 1] == '-')] = '\0';
}

static ct_status_t read_name(const ct_arguments_t *arguments, char name[MAX_NAME + 1],
                             ct_error_t *error)
{
    const char *given = ct_option_value(arguments, "name", NULL);
    if (given) {
        simplify(name, given, strlen(given));
        if (strcmp(name, given) == 0)
            return CT_OK;
        return CT_FAIL(error, CT_ERR_INPUT,
                       "--name: expected up to %d lower-case letters and digits, with single "
                       "dashes between them, not '%s'",
                       MAX_NAME, given);
    }
    const char *file = basename(ct_operand(arguments)), *dot = strrchr(file, '.');
    simplify(name, file, dot ? (size_t)(dot - file) : strlen(file));
    if (!*name)
        snprintf(name, MAX_NAME + 1, "cotrack");
    return CT_OK;
}

static ct_status_t check_image(const char *image, ct_error_t *error)
{
    for (const char *c = image; *c; c++)
        if (!isalnum((unsigned char)*c) && (c == image || !strchr("._-/:@", *c)))
            return CT_FAIL(error, CT_ERR_INPUT,
                           "--image: expected an image's name, such as cotrack:1.0, not '%s'",
                           image);
    return CT_OK;
}

static ct_status_t check_control(const target_t *target, const ct_scenario_t *scenario,
                                 ct_error_t *error)
{
    if (target->add_files != ct_deploy_to_compose)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "--control is for the live page, which only --to compose starts");
    return ct_live_check_control(scenario, error);
}

static void print_outcome(const ct_deployment_t *deployment, const target_t *target)
{
    int nodes = deployment->scenario.node_count, made = deployment->new_key_count;
    printf("Wrote %s for %d nodes into %s. Keys: %d new, %d kept.\nIn that folder, run: ",
           deployment->name, nodes, deployment->folder, made, deployment->key_count - made);
    printf(target->start, deployment->name);
    putchar('\n');
    if (deployment->control)
        puts("The live page's log has its address, with the token that its controls need.");
}

static ct_status_t deploy(const ct_arguments_t *arguments, ct_deployment_t *deployment,
                          ct_scenario_t **scenario, ct_error_t *error)
{
    const target_t *target;
    CT_TRY(read_target(arguments, &target, error));
    CT_TRY(check_image(deployment->image, error));
    CT_TRY(ct_operand_scenario(arguments, "all", scenario, error));
    if (deployment->control)
        CT_TRY(check_control(target, *scenario, error));
    deployment->source = *scenario;
    CT_TRY(ct_deployment_begin(deployment, error));
    CT_TRY(target->add_files(deployment, error));
    CT_TRY(ct_bundle_write(&deployment->bundle, deployment->folder, error));
    print_outcome(deployment, target);
    return CT_OK;
}

static int run(const ct_arguments_t *arguments)
{
    char name[MAX_NAME + 1];
    ct_deployment_t deployment = {.name = name,
                                  .folder = ct_option_value(arguments, "out", DEFAULT_FOLDER),
                                  .image = ct_option_value(arguments, "image", DEFAULT_IMAGE),
                                  .control = ct_option_given(arguments, "control")};
    ct_scenario_t *scenario = NULL;
    ct_error_t error;
    ct_status_t status = read_name(arguments, name, &error);
    if (status == CT_OK)
        status = deploy(arguments, &deployment, &scenario, &error);
    ct_arena_release(&deployment.bundle.arena);
    ct_scenario_destroy(&scenario);
    return ct_exit_status(status, &error);
}

const ct_command_t ct_deploy_command = {
    .name = "cotrack deploy",
    .operand = "SCENARIO",
    .summary = "Write each node's file and key, and the means to launch them",
    .details = "A node's file holds only what that node may know. `hosts` needs an address for\n"
               "every node, `swarm` places nodes by those that are given, and `compose` needs\n"
               "none. Run again on the same folder, it keeps the keys, and replaces no file\n"
               "that you wrote or edited.\n",
    .options =
        (const ct_option_t[]){
            {"to", "compose|swarm|hosts", "Docker Compose, Docker Swarm, or ssh (required)"},
            {"out", "DIR", "folder for the files (default: " DEFAULT_FOLDER ")"},
            {"name", "NAME", "of the project, stack or units (default: the scenario's)"},
            {"image", "IMAGE", "the containers' image (default: " DEFAULT_IMAGE ")"},
            {"control", NULL, "give Compose's live page controls, and the operator's key"},
            CT_OPTION_SET,
            {0}},
    .run = run,
};
