#include "spawn_node.h"

#include "command.h"
#include "folder.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <unistd.h>

enum { MAX_WORDS = 12 };

typedef struct {
    int view, link;
    int key, operator_key; /* Or -1. */
} handover_t;

static ct_status_t hand_key(const ct_key_pair_t *pair, int *file, ct_error_t *error)
{
    if ((*file = memfd_create("key", MFD_CLOEXEC)) < 0 || !ct_key_pair_print(pair, *file))
        return CT_FAIL(error, CT_ERR_IO, "cannot hand a node its key: %s", strerror(errno));
    return CT_OK;
}

static ct_status_t prepare(const ct_placement_t *placement, int node, handover_t *files,
                           ct_error_t *error)
{
    int owner = node == CT_EVERY_NODE ? placement->scenario.node_count : node;
    if (placement->keys)
        CT_TRY(hand_key(&placement->keys[owner], &files->key, error));
    files->view = memfd_create("scenario", MFD_CLOEXEC);
    FILE *file = files->view < 0 ? NULL : fdopen(dup(files->view), "w");
    ct_status_t status = file ? ct_scenario_write(&placement->scenario, node, file, error) : CT_OK;
    if (!file || fclose(file) != 0 || lseek(files->view, 0, SEEK_SET) != 0)
        return CT_FAIL(error, CT_ERR_IO, "cannot hand a node its scenario: %s", strerror(errno));
    return status;
}

static bool inherit(int file)
{
    return file < 0 || fcntl(file, F_SETFD, 0) == 0;
}

/* In the child, where only async-signal-safe calls are allowed. A signal that came since the fork
 * is pending, and acts as soon as the mask is lifted. */
static _Noreturn void become(const char *const *argv, handover_t files, pid_t parent,
                             const sigset_t *mask)
{
    signal(SIGTERM, SIG_DFL);
    signal(SIGINT, SIG_DFL);
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    sigprocmask(SIG_SETMASK, mask, NULL);
    if (getppid() == parent && dup2(files.view, STDIN_FILENO) >= 0 && inherit(files.link) &&
        inherit(files.key) && inherit(files.operator_key))
        execv(argv[0], (char *const *)argv);
    _exit(CT_EXIT_FAILED);
}

static ct_status_t start(const char *const *argv, handover_t files, pid_t *out, ct_error_t *error)
{
    sigset_t all, mask;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &mask);
    pid_t parent = getpid(), child = fork();
    if (child == 0)
        become(argv, files, parent, &mask);
    int cause = errno;
    pthread_sigmask(SIG_SETMASK, &mask, NULL);
    if (child < 0)
        return CT_FAIL(error, CT_ERR_IO, "cannot start a process: %s", strerror(cause));
    *out = child;
    return CT_OK;
}

/* `argv` has the program's name first. The program reads the view of `reader` from standard input,
 * and finds `files.link` after `link_option`. This adds the view and the key to `files`. */
static ct_status_t spawn(const ct_placement_t *placement, int reader, const char *const *argv,
                         const char *link_option, handover_t files, pid_t *out, ct_error_t *error)
{
    ct_path_t program;
    CT_TRY(ct_find_program(argv[0], &program, error));
    files.view = files.key = -1;
    ct_status_t status = prepare(placement, reader, &files, error);

    char link_text[16], key[32];
    snprintf(link_text, sizeof link_text, "%d", files.link);
    snprintf(key, sizeof key, "/proc/self/fd/%d", files.key);
    const char *words[MAX_WORDS] = {program.text};
    int count = 1;
    for (; argv[count]; count++)
        words[count] = argv[count];
    words[count++] = link_option;
    words[count++] = link_text;
    if (files.key >= 0) {
        words[count++] = "--key";
        words[count++] = key;
    }
    if (status == CT_OK)
        status = start(words, files, out, error);
    if (files.view >= 0)
        close(files.view);
    if (files.key >= 0)
        close(files.key);
    return status;
}

ct_status_t ct_spawn_node(const ct_placement_t *placement, int node, const char *folder, int link,
                          pid_t *out, ct_error_t *error)
{
    const char *name = placement->scenario.nodes[node].name;
    const char *leader[] = {"cotrack-leader", "-", "--out", folder, NULL};
    const char *agent[] = {"cotrack-agent", "-", "--out", folder, "--name", name, NULL};
    return spawn(placement, node, node == CT_LEADER ? leader : agent, "--launcher",
                 (handover_t){.link = link, .operator_key = -1}, out, error);
}

ct_status_t ct_spawn_watcher(const ct_placement_t *placement, int listener, bool control,
                             pid_t *out, ct_error_t *error)
{
    handover_t files = {.link = listener, .operator_key = -1};
    bool has_key = control && placement->operator_seed;
    ct_status_t status =
        has_key ? hand_key(placement->operator_seed, &files.operator_key, error) : CT_OK;
    char key[48];
    snprintf(key, sizeof key, "--operator-key=/proc/self/fd/%d", files.operator_key);
    const char *argv[] = {
        "cotrack", "watch", "-", control ? "--control" : NULL, has_key ? key : NULL, NULL};
    if (status == CT_OK)
        status = spawn(placement, CT_EVERY_NODE, argv, "--listener", files, out, error);
    if (files.operator_key >= 0)
        close(files.operator_key);
    return status;
}
