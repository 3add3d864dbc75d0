#include "contact.h"

#include "folder.h"

#include <fcntl.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

static int create(const char *folder, const char *name)
{
    return open(ct_folder_path(folder, name, "").text, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                0600);
}

static bool write_key(const ct_placement_t *placement, const char *folder)
{
    int file = create(folder, CT_CONTACT_KEY);
    bool written = file >= 0 && ct_key_pair_print(placement->operator_seed, file);
    return file >= 0 && close(file) == 0 && written;
}

static bool write_outline(const ct_placement_t *placement, int file)
{
    ct_path_t path;
    ct_scenario_t outline = placement->scenario;
    outline.title = realpath(outline.path, path.text) ? path.text : "";
    outline.fault_count = 0;
    FILE *stream = fdopen(fcntl(file, F_DUPFD_CLOEXEC, 0), "w");
    bool written = stream && ct_scenario_write(&outline, outline.node_count, stream, NULL) == CT_OK;
    return stream && fclose(stream) == 0 && written;
}

int ct_contact_publish(const ct_placement_t *placement, const char *folder)
{
    ct_contact_withdraw(folder, -1);
    int lock = create(folder, CT_CONTACT_OUTLINE);
    if (lock >= 0 && write_outline(placement, lock) &&
        (!placement->keys || write_key(placement, folder)) && flock(lock, LOCK_EX) == 0)
        return lock;
    ct_contact_withdraw(folder, lock);
    return -1;
}

void ct_contact_withdraw(const char *folder, int lock)
{
    unlink(ct_folder_path(folder, CT_CONTACT_OUTLINE, "").text);
    unlink(ct_folder_path(folder, CT_CONTACT_KEY, "").text);
    if (lock >= 0)
        close(lock);
}

bool ct_contact_is_live(const char *folder)
{
    int file = open(ct_folder_path(folder, CT_CONTACT_OUTLINE, "").text, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    bool held = flock(file, LOCK_SH | LOCK_NB) != 0;
    close(file);
    return held;
}
