/* NAME.state: what a node needs in order to rejoin its run. The first line is
 * "cotrack-state VERSION CRC", with the CRC-32, in hex, of the JSON that follows it. */
#ifndef CT_STATE_FILE_H
#define CT_STATE_FILE_H

#include "status.h"

#include <jansson.h>

/* Syncs the new file before it takes the old one's name, and the folder afterwards. Every save
 * does: the name of an unsynced file can reach the disk before its bytes, so a single unsynced
 * save could cost the gains that an earlier one had made safe. */
ct_status_t ct_state_file_write(const char *folder, const char *name, const json_t *state,
                                ct_error_t *error);

/* *out is a new reference, or NULL if there is no such file. CT_ERR_INPUT says why one that is
 * there cannot be used. */
ct_status_t ct_state_file_read(const char *folder, const char *name, json_t **out,
                               ct_error_t *error);
/* The same, from the file's bytes. */
ct_status_t ct_state_file_parse(const char *bytes, size_t size, json_t **out, ct_error_t *error);

#endif
