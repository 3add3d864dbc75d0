/* The remedies that the learner's messages offer, in the words of its caller: a scenario has keys,
 * a command has flags, and a recorded log cannot be explored further. Each follows "try". */
#ifndef CT_ADVICE_H
#define CT_ADVICE_H

typedef struct {
    const char *more_data;      /* Against noise. */
    const char *stronger_input; /* Against rounding. */
    const char *richer_input;   /* Against samples that are short of rank. */
    const char *tighter_iteration;
    const char *faster_step;
    const char *longer_history;
    const char *factored_evaluation;
    const char *direct_regulator;
    const char *tighter_regulator;
} ct_advice_t;

extern const ct_advice_t ct_scenario_advice;

#endif
