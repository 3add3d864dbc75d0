/* An --out folder. A file there is cotrack's only if both its name and its first bytes say so;
 * any other file is never replaced or removed. */
#ifndef CT_FOLDER_H
#define CT_FOLDER_H

#include "scenario.h"

#include <jansson.h>
#include <limits.h>

/* How cotrack's files begin. JSON has "format" and then "cotrack" as its first keys, a page has
 * the tag in its first 512 bytes, a scenario has CT_SCENARIO_BANNER, and CSV has our header. */
#define CT_PAGE_MARK "<meta name=\"generator\" content=\"cotrack\">"
#define CT_STATE_MARK "cotrack-state "
#define CT_DISTURBANCE_HEADER "t,d1"
#define CT_DISTURBANCE_SUFFIX ".disturbance.csv"

/* Of every file that a node may write. */
extern const char *const ct_node_suffixes[5];

/* Whether `size` bytes, which need no terminator, begin with the text `start`. */
bool ct_bytes_begin(const char *bytes, size_t size, const char *start);

typedef struct {
    char text[PATH_MAX];
} ct_path_t;

/* folder/name + suffix. One that is too long comes out empty, and so fails to open. */
ct_path_t ct_folder_path(const char *folder, const char *name, const char *suffix);
/* Another of our programs, in the folder of the one that is running. */
ct_status_t ct_find_program(const char *name, ct_path_t *out, ct_error_t *error);

/* Creates the folder and its parents, as needed. CT_ERR_IO if the disk has no room for it. */
ct_status_t ct_folder_create(const char *folder, ct_error_t *error);

/* CT_ERR_INPUT if folder/name + suffix exists and is not cotrack's. */
ct_status_t ct_folder_check(const char *folder, const char *name, const char *suffix,
                            ct_error_t *error);
/* The same, for every file that a node writes. */
ct_status_t ct_folder_check_node(const char *folder, const char *name, ct_error_t *error);
bool ct_folder_has(const char *folder, const char *name, const char *suffix);
/* Whether the file is as a power cut leaves one of ours: empty, or zeros after a beginning of ours
 * or after nothing. A trace that has its header is not damaged, since it can be continued. */
bool ct_folder_is_damaged(const char *folder, const char *name, const char *suffix);
/* Removes the file if it is cotrack's. */
void ct_folder_remove(const char *folder, const char *name, const char *suffix);
/* Keeps the file under the first free name of NAME.SUFFIX.aside-1, -2..., which no run reads or
 * removes. `*aside` is its new path, or empty if there was no such file. */
ct_status_t ct_folder_set_aside(const char *folder, const char *name, const char *suffix,
                                ct_path_t *aside, ct_error_t *error);

/* Creates the folder and takes it for a whole run: checks the names that the run will write
 * (a sweep's, if `scenario` is NULL), then removes what earlier runs left. It stays locked against
 * other runs until `*lock` is closed. A realtime run first sets damaged files aside. */
ct_status_t ct_folder_claim(const char *folder, const ct_scenario_t *scenario, int *lock,
                            ct_error_t *error);
/* Creates the folder and takes one node's name in it, until `*lock` is closed. */
ct_status_t ct_folder_claim_node(const char *folder, const char *name, int *lock,
                                 ct_error_t *error);
/* False once the folder that was claimed has been moved or removed. */
bool ct_folder_is_claimed(const char *folder, int lock);

/* Waits until the file is on the disk, where the file system offers that. Returns 0, or errno. */
int ct_sync(int file);
/* The same by name. With an empty name and suffix, it syncs the folder's list of names. */
ct_status_t ct_folder_sync(const char *folder, const char *name, const char *suffix,
                           ct_error_t *error);

/* Writes every byte. Returns 0, or errno. */
int ct_write_all(int file, const void *bytes, size_t size);

/* Writes `contents` to an empty file. Returns 0, or errno. */
typedef int ct_fill_fn(int file, const void *contents);

/* These check the name, then replace the file in one step: a reader never sees half of it. */
ct_status_t ct_folder_fill(const char *folder, const char *name, const char *suffix,
                           ct_fill_fn *fill, const void *contents, ct_error_t *error);
ct_status_t ct_folder_write(const char *folder, const char *name, const char *suffix,
                            const void *bytes, size_t size, ct_error_t *error);
ct_status_t ct_folder_write_json(const char *folder, const char *name, const json_t *json,
                                 ct_error_t *error);
/* scenario.yaml for CT_EVERY_NODE; else that node's view, as NAME.scenario.yaml. */
ct_status_t ct_folder_write_scenario(const char *folder, const ct_scenario_t *scenario, int reader,
                                     ct_error_t *error);

#endif
