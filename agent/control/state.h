/* From a plant's readings to the learner's state: the xi of history.h. This stage keeps the past
 * that the longest history needs, and tells how much of it is unbroken. */
#ifndef CT_STATE_H
#define CT_STATE_H

#include "history.h"

typedef struct {
    int n, m;      /* Of a reading, and of an input. */
    int depth;     /* The longest history. */
    double *x;     /* The readings, newest first: depth + 1 of them. */
    double *u;     /* The inputs as they were applied, newest first: depth of them. */
    double *start; /* The first reading. */
    int64_t readings;
    int steps;   /* How many of the plant's last steps, up to `depth`, are known in full. */
    bool driven; /* An input has been applied since the last reading. */
    double size; /* The norm of the newest reading. */
} ct_state_t;

void ct_state_init(ct_state_t *self, ct_history_t longest, ct_arena_t *arena);
/* Before the first reading: the plant has stood under u. */
void ct_state_assume_input(ct_state_t *self, const double *u);
/* `follows`: the plant has taken exactly one step since the last reading. */
void ct_state_read(ct_state_t *self, const double *reading, bool follows);
/* Takes the last reading for all those before it too. Across a gap, the difference between two
 * readings would pass for a great speed. */
void ct_state_assume_rest(ct_state_t *self);
void ct_state_apply(ct_state_t *self, const double *u);

/* Between a reading and its input: y += alpha M xi, where xi is the state `age` ticks ago, 0 or 1.
 * M's width gives the history. */
void ct_state_multiply(const ct_state_t *self, double *y, double alpha, ct_mat_t M, int age);

/* How far the reading is from where it started. */
double ct_state_excursion(const ct_state_t *self);

#endif
