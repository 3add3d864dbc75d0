/* Gains as bytes that any machine can read: 64-bit little-endian words, with reals in IEEE 754.
 *
 *     "cotrack\0", the format's number, the members in the order of `transfer`, a checksum
 *
 * A matrix is its rows, its columns and its entries by columns. A text is its length and a word for
 * each byte. The checksum is the 64-bit FNV-1a of all the bytes before it. A later format must keep
 * the first two words and the last, and must still read this one. */
#ifndef CT_SAVED_GAINS_H
#define CT_SAVED_GAINS_H

#include "controller.h"

typedef struct {
    ct_task_t task;         /* Its sizes, weights, outputs and offset. */
    ct_gains_t gains;       /* Without the iterates. */
    ct_progress_t progress; /* What ct_controller_resume reads. */
} ct_saved_gains_t;

/* Returns the size, and writes only if there is room for it all. */
size_t ct_saved_gains_write(ct_saved_gains_t saved, void *buffer, size_t capacity);
/* Reads gains for `task` and a history up to `longest`, into the arena. If they were for other
 * outputs or a leader of another size, they come without T. CT_ERR_INPUT says whether they are
 * damaged, or how the tasks differ.
 */
ct_status_t ct_saved_gains_read(const void *bytes, size_t size, const ct_task_t *task,
                                ct_history_t longest, ct_arena_t *arena, ct_saved_gains_t *out,
                                ct_error_t *error);

#endif
