#include "folder.h"

#include "duration.h"
#include "json_text.h"
#include "random.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

const char *const ct_node_suffixes[] = {".csv", CT_DISTURBANCE_SUFFIX, ".json", ".state",
                                        ".scenario.yaml"};
#define JSON_START "{\n  \"format\": 1,\n  \"cotrack\":"
/* On a file still being written. */
#define PARTIAL ".cotrack-partial"

ct_path_t ct_folder_path(const char *folder, const char *name, const char *suffix)
{
    ct_path_t path;
    if (snprintf(path.text, sizeof path.text, "%s/%s%s", folder, name, suffix) >= PATH_MAX)
        path.text[0] = '\0';
    return path;
}

ct_status_t ct_folder_create(const char *folder, ct_error_t *error)
{
    if (!folder[0])
        return CT_FAIL(error, CT_ERR_INPUT, "--out needs the name of a folder");
    ct_path_t path = ct_folder_path(folder, "", "");
    for (char *slash = path.text; *slash && (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        if (mkdir(path.text, 0777) != 0 && errno != EEXIST)
            return CT_FAIL(error, errno == ENOSPC || errno == EDQUOT ? CT_ERR_IO : CT_ERR_INPUT,
                           "cannot create the folder %s: %s", path.text, strerror(errno));
        *slash = '/';
    }
    if (access(path.text, W_OK | X_OK) != 0)
        return CT_FAIL(error, CT_ERR_INPUT, "cannot write into the folder %s: %s", folder,
                       strerror(errno));
    return CT_OK;
}

bool ct_bytes_begin(const char *bytes, size_t size, const char *start)
{
    return size >= strlen(start) && memcmp(bytes, start, strlen(start)) == 0;
}

static bool ends(const char *text, const char *end)
{
    size_t length = strlen(text), end_length = strlen(end);
    return length >= end_length && strcmp(text + length - end_length, end) == 0;
}

/* How a file of ours begins, where its name settles that; else NULL. */
static const char *mark_of(const char *path)
{
    if (ends(path, "/leader.csv"))
        return "t,v1,";
    if (ends(path, CT_DISTURBANCE_SUFFIX))
        return CT_DISTURBANCE_HEADER;
    if (ends(path, ".csv"))
        return "t,phase,x1,";
    if (ends(path, ".state"))
        return CT_STATE_MARK;
    return ends(path, "/scenario.yaml") || ends(path, ".scenario.yaml") ? CT_SCENARIO_BANNER : NULL;
}

static bool has_our_keys(const char *head)
{
    int end = 0;
    sscanf(head, " { \"format\" : %*[0-9] , \"cotrack\" :%n", &end);
    return end > 0;
}

static bool is_ours(const char *path)
{
    char head[2048] = "";
    struct stat info;
    if (lstat(path, &info) != 0 || !S_ISREG(info.st_mode))
        return false;
    if (ends(path, PARTIAL))
        return true;
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    ssize_t size = read(file, head, sizeof head - 1);
    close(file);
    if (size <= 0)
        return false;
    if (ends(path, "/sweep.csv"))
        return ct_bytes_begin(head, (size_t)size, "run,") && strstr(head, "seed,agent,status,");
    if (ends(path, ".json"))
        return has_our_keys(head);
    if (mark_of(path))
        return ct_bytes_begin(head, (size_t)size, mark_of(path));
    return (ends(path, "/report.html") || ends(path, "/learn.html")) && strstr(head, CT_PAGE_MARK);
}

/* The size without the zeros at the end, or -1. */
static off_t size_before_zeros(int file, off_t size)
{
    char block[4096];
    while (size > 0) {
        off_t start = ct_max(size - (off_t)sizeof block, 0);
        if (pread(file, block, (size_t)(size - start), start) != size - start)
            return -1;
        for (; size > start; size--)
            if (block[size - start - 1])
                return size;
    }
    return 0;
}

bool ct_folder_is_damaged(const char *folder, const char *name, const char *suffix)
{
    ct_path_t path = ct_folder_path(folder, name, suffix);
    struct stat info;
    if (lstat(path.text, &info) != 0 || !S_ISREG(info.st_mode))
        return false;
    int file = open(path.text, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    char head[256] = "";
    off_t size = read(file, head, sizeof head - 1) < 0 ? -1 : size_before_zeros(file, info.st_size);
    close(file);
    if (size <= 0 || size == info.st_size)
        return size == 0;
    if (is_ours(path.text))
        return !ends(path.text, ".csv");
    const char *mark = ends(path.text, ".json") ? JSON_START : mark_of(path.text);
    return mark && size == (off_t)strlen(head) && ct_bytes_begin(mark, strlen(mark), head);
}

bool ct_folder_has(const char *folder, const char *name, const char *suffix)
{
    return lstat(ct_folder_path(folder, name, suffix).text, &(struct stat){0}) == 0;
}

ct_status_t ct_folder_check(const char *folder, const char *name, const char *suffix,
                            ct_error_t *error)
{
    ct_path_t path = ct_folder_path(folder, name, suffix);
    struct stat info;
    if (lstat(path.text, &info) != 0 || is_ours(path.text))
        return CT_OK;
    return CT_FAIL(error, CT_ERR_INPUT,
                   "%s is in the way, and is not a file that cotrack wrote. Move it, or choose "
                   "another --out",
                   path.text);
}

ct_status_t ct_folder_check_node(const char *folder, const char *name, ct_error_t *error)
{
    CT_TRY(ct_folder_check(folder, name, ".csv", error));
    CT_TRY(ct_folder_check(folder, name, CT_DISTURBANCE_SUFFIX, error));
    return ct_folder_check(folder, name, ".json", error);
}

void ct_folder_remove(const char *folder, const char *name, const char *suffix)
{
    ct_path_t path = ct_folder_path(folder, name, suffix);
    if (is_ours(path.text))
        unlink(path.text);
}

/* Only the node that has claimed the name sets its files aside, so a free name stays free. */
ct_status_t ct_folder_set_aside(const char *folder, const char *name, const char *suffix,
                                ct_path_t *aside, ct_error_t *error)
{
    struct stat info;
    unsigned number = 0;
    do {
        char numbered[64];
        snprintf(numbered, sizeof numbered, "%s.aside-%u", suffix, ++number);
        *aside = ct_folder_path(folder, name, numbered);
    } while (lstat(aside->text, &info) == 0);

    ct_path_t path = ct_folder_path(folder, name, suffix);
    if (rename(path.text, aside->text) == 0)
        return CT_OK;
    aside->text[0] = '\0';
    return errno == ENOENT
               ? CT_OK
               : CT_FAIL(error, CT_ERR_IO, "cannot set %s aside: %s", path.text, strerror(errno));
}

/* A node's files are left over only if NAME.json is that node's own. So a trace or a result that
 * the user copied to another name, to keep it, is kept. */
static void remove_if_node(const char *folder, const char *file_name)
{
    if (!ends(file_name, ".json") || !is_ours(ct_folder_path(folder, file_name, "").text))
        return;
    char name[NAME_MAX + 1], owner[CT_MAX_NAME + 1] = "";
    snprintf(name, sizeof name, "%.*s", (int)(strlen(file_name) - strlen(".json")), file_name);
    FILE *file = fopen(ct_folder_path(folder, name, ".json").text, "re");
    if (!file)
        return;
    int found = fscanf(file, " { %*[^,], %*[^,], \"name\" : \"%63[^\"]", owner);
    fclose(file);
    if (found == 1 && strcmp(owner, name) == 0)
        for (int i = 0; i < CT_COUNT(ct_node_suffixes); i++)
            ct_folder_remove(folder, name, ct_node_suffixes[i]);
}

static void remove_earlier_runs(const char *folder, const ct_scenario_t *scenario)
{
    DIR *listing = opendir(folder);
    for (struct dirent *entry; listing && (entry = readdir(listing));) {
        if (ends(entry->d_name, PARTIAL))
            ct_folder_remove(folder, entry->d_name, "");
        remove_if_node(folder, entry->d_name);
    }
    if (listing)
        closedir(listing);
    for (int i = 0; scenario && i < scenario->node_count; i++) {
        ct_folder_remove(folder, scenario->nodes[i].name, ".csv");
        ct_folder_remove(folder, scenario->nodes[i].name, CT_DISTURBANCE_SUFFIX);
    }
    ct_folder_remove(folder, "summary", ".json");
    ct_folder_remove(folder, "report", ".html");
    ct_folder_remove(folder, "sweep", ".csv");
}

/* A file that cannot be set aside is then found to be in the way. */
static void set_aside_if_damaged(const char *folder, const char *name, const char *suffix)
{
    if (ct_folder_is_damaged(folder, name, suffix))
        ct_folder_set_aside(folder, name, suffix, &(ct_path_t){""}, NULL);
}

static void set_damaged_run_aside(const char *folder, const ct_scenario_t *scenario)
{
    set_aside_if_damaged(folder, "scenario", ".yaml");
    set_aside_if_damaged(folder, "summary", ".json");
    set_aside_if_damaged(folder, "report", ".html");
    for (int node = 0; node < scenario->node_count; node++)
        for (int i = 0; i < CT_COUNT(ct_node_suffixes); i++)
            set_aside_if_damaged(folder, scenario->nodes[node].name, ct_node_suffixes[i]);
}

static ct_status_t check_run(const char *folder, const ct_scenario_t *scenario, ct_error_t *error)
{
    CT_TRY(ct_folder_check(folder, "scenario", ".yaml", error));
    CT_TRY(ct_folder_check(folder, "report", ".html", error));
    if (!scenario)
        return ct_folder_check(folder, "sweep", ".csv", error);
    for (int i = 0; i < scenario->node_count; i++)
        CT_TRY(ct_folder_check_node(folder, scenario->nodes[i].name, error));
    return ct_folder_check(folder, "summary", ".json", error);
}

/* Locks live on the folder itself, so there is no lock file to leave behind. A folder opens only
 * for reading and so takes only shared byte locks: a node marks the byte that its name hashes to,
 * and then looks for another mark there. A whole run holds the folder's flock. */
static bool is_marked(int folder, off_t start, off_t length)
{
    struct flock probe = {.l_type = F_WRLCK, .l_start = start, .l_len = length};
    return fcntl(folder, F_OFD_GETLK, &probe) == 0 && probe.l_type != F_UNLCK;
}

static ct_status_t open_folder(const char *folder, int *lock, ct_error_t *error)
{
    *lock = -1;
    CT_TRY(ct_folder_create(folder, error));
    *lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (*lock < 0)
        return CT_FAIL(error, CT_ERR_INPUT, "cannot open the folder %s: %s", folder,
                       strerror(errno));
    return CT_OK;
}

static ct_status_t unlock_on_failure(ct_status_t status, int *lock)
{
    if (status != CT_OK) {
        close(*lock);
        *lock = -1;
    }
    return status;
}

ct_status_t ct_folder_claim(const char *folder, const ct_scenario_t *scenario, int *lock,
                            ct_error_t *error)
{
    CT_TRY(open_folder(folder, lock, error));
    bool busy =
        (flock(*lock, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) || is_marked(*lock, 0, 0);
    if (!busy && scenario && scenario->mode == CT_MODE_REALTIME)
        set_damaged_run_aside(folder, scenario);
    ct_status_t status =
        busy ? CT_FAIL(error, CT_ERR_INPUT,
                       "another run is writing into %s. Stop it, or choose another --out", folder)
             : check_run(folder, scenario, error);
    if (status == CT_OK)
        remove_earlier_runs(folder, scenario);
    return unlock_on_failure(status, lock);
}

ct_status_t ct_folder_claim_node(const char *folder, const char *name, int *lock, ct_error_t *error)
{
    CT_TRY(open_folder(folder, lock, error));
    off_t byte = (off_t)(ct_random_derive_text(0, name) >> 2);
    fcntl(*lock, F_OFD_SETLK, &(struct flock){.l_type = F_RDLCK, .l_start = byte, .l_len = 1});
    ct_status_t status =
        is_marked(*lock, byte, 1)
            ? CT_FAIL(error, CT_ERR_INPUT,
                      "duplicate name: a node called %s is already running in %s", name, folder)
            : CT_OK;
    return unlock_on_failure(status, lock);
}

bool ct_folder_is_claimed(const char *folder, int lock)
{
    struct stat named, locked;
    return lock >= 0 && stat(folder, &named) == 0 && fstat(lock, &locked) == 0 &&
           named.st_dev == locked.st_dev && named.st_ino == locked.st_ino;
}

int ct_sync(int file)
{
    return fsync(file) == 0 || errno == EINVAL || errno == ENOTSUP ? 0 : errno;
}

ct_status_t ct_folder_sync(const char *folder, const char *name, const char *suffix,
                           ct_error_t *error)
{
    ct_path_t path = ct_folder_path(folder, name, suffix);
    int file = open(path.text, O_RDONLY | O_CLOEXEC);
    int cause = file < 0 ? errno : ct_sync(file);
    if (file >= 0)
        close(file);
    return cause ? CT_FAIL(error, CT_ERR_IO, "cannot sync %s: %s", path.text, strerror(cause))
                 : CT_OK;
}

ct_status_t ct_folder_fill(const char *folder, const char *name, const char *suffix,
                           ct_fill_fn *fill, const void *contents, ct_error_t *error)
{
    CT_TRY(ct_folder_check(folder, name, suffix, error));
    char partial_suffix[64];
    snprintf(partial_suffix, sizeof partial_suffix, "%s" PARTIAL, suffix);
    ct_path_t path = ct_folder_path(folder, name, suffix);
    ct_path_t partial = ct_folder_path(folder, name, partial_suffix);

    int file = open(partial.text, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0666);
    int cause = file < 0 ? errno : fill(file, contents);
    if (file >= 0 && close(file) != 0 && !cause)
        cause = errno;
    if (!cause && rename(partial.text, path.text) != 0)
        cause = errno;
    if (!cause)
        return CT_OK;
    unlink(partial.text);
    return CT_FAIL(error, CT_ERR_IO, "cannot write %s: %s", path.text, strerror(cause));
}

int ct_write_all(int file, const void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t written = write(file, (const char *)bytes + done, size - done);
        if (written < 0 && errno != EINTR)
            return errno;
        done += written > 0 ? (size_t)written : 0;
    }
    return 0;
}

typedef struct {
    const void *bytes;
    size_t size;
} span_t;

static int fill_with_span(int file, const void *contents)
{
    const span_t *span = contents;
    return ct_write_all(file, span->bytes, span->size);
}

ct_status_t ct_folder_write(const char *folder, const char *name, const char *suffix,
                            const void *bytes, size_t size, ct_error_t *error)
{
    return ct_folder_fill(folder, name, suffix, fill_with_span, &(span_t){bytes, size}, error);
}

ct_status_t ct_folder_write_json(const char *folder, const char *name, const json_t *json,
                                 ct_error_t *error)
{
    size_t size = 0;
    char *text = ct_json_print(json, &size);
    ct_status_t status =
        text ? ct_folder_write(folder, name, ".json", text, size, error) : CT_FAIL_MEMORY(error);
    free(text);
    return status;
}

ct_status_t ct_folder_write_scenario(const char *folder, const ct_scenario_t *scenario, int reader,
                                     ct_error_t *error)
{
    char *text = NULL;
    size_t size = 0;
    FILE *file = open_memstream(&text, &size);
    if (!file)
        return CT_FAIL_MEMORY(error);
    ct_status_t status = ct_scenario_write(scenario, reader, file, error);
    if (fclose(file) != 0 && status == CT_OK)
        status = CT_FAIL_MEMORY(error);
    if (status == CT_OK && reader == CT_EVERY_NODE)
        status = ct_folder_write(folder, "scenario", ".yaml", text, size, error);
    else if (status == CT_OK)
        status = ct_folder_write(folder, scenario->nodes[reader].name, ".scenario.yaml", text, size,
                                 error);
    free(text);
    return status;
}

ct_status_t ct_find_program(const char *name, ct_path_t *out, ct_error_t *error)
{
    char folder[PATH_MAX] = "";
    char *slash =
        readlink("/proc/self/exe", folder, sizeof folder - 1) > 0 ? strrchr(folder, '/') : NULL;
    if (slash)
        *slash = '\0';
    *out = ct_folder_path(folder, name, "");
    if (access(out->text, X_OK) != 0)
        return CT_FAIL(error, CT_ERR_IO,
                       "cannot run %s, which must be installed beside cotrack: %s", out->text,
                       strerror(errno));
    return CT_OK;
}
