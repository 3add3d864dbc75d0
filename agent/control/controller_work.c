#include "controller_private.h"

#include "duration.h"

#include <math.h>

/* Under noise, a state that sets a record by this factor calls for a learning at once. */
static const double NEW_RECORD = 1.25;
/* An estimate that has moved at every tick for long is converging slowly, and a T for each tick
 * would cost more than all the rest. So T may lag by one part in this many of that time. */
enum { LAG_PARTS = 32, MAX_LAG = 16 };

/* Probes afresh, under the law in force. */
static void start_over(ct_controller_t *self, bool changed)
{
    ct_learner_forget(self->job.learner);
    ct_schedule_restart(&self->job.schedule, self->progress.samples, changed);
    ct_exploration_restart(&self->exploration);
    self->phase = CT_PHASE_REFINING;
    self->due = self->job.schedule.due;
    self->progress.samples = 0;
    self->progress.learned_at = -1;
    self->excursion = 0;
    self->stale |= changed;
    self->unsolvable = self->chained = false;
}

/* For a decision that adopts no gain. `next` is the first tick that it can affect. */
static void carry_out(ct_controller_t *self, ct_decision_t decision, int64_t next)
{
    self->due = self->job.schedule.due;
    if (decision == CT_DECISION_KEEP)
        ct_controller_stop_exploring(self, next);
    else if (decision == CT_DECISION_DISCARD)
        start_over(self, false);
    else if (decision == CT_DECISION_FAIL)
        ct_controller_fail(self, self->setback.text);
}

void ct_controller_handle_alarm(ct_controller_t *self)
{
    if (self->alarm == CT_CHANGE_PLANT) {
        self->progress.relearned++;
        start_over(self, true);
    } else if (self->alarm == CT_CHANGE_UPSET && self->phase == CT_PHASE_REFINING) {
        int64_t basis = self->law.store.gains.samples;
        carry_out(self, ct_schedule_upset(&self->job.schedule, basis, self->progress.samples),
                  self->tick);
    }
    self->alarm = CT_CHANGE_NONE;
    /* The old gain is now what drives the plant away, and its input would drown the probe. */
    if (self->stale && ct_divergence_found(&self->divergence))
        ct_law_open(&self->law);
}

/* An estimate that owes nothing to the leader asks for the output 0. That suits only a plant that
 * is being held at the origin anyway. */
static bool may_follow(const ct_controller_t *self, const ct_gains_t *gains)
{
    return self->informed || ct_mat_norm(gains->u_hold) == 0;
}

static bool needs_feedforward(const ct_controller_t *self)
{
    int64_t lag = ct_min(self->moving_ticks / LAG_PARTS, MAX_LAG);
    return (self->phase == CT_PHASE_TRACKING || self->law.following) && self->outdated &&
           self->tick - self->worked_at >= lag && may_follow(self, &self->law.store.gains);
}

static bool needs_learning(const ct_controller_t *self)
{
    if (!is_exploring(self))
        return false;
    /* A poor gain must not be left in force while the plant runs away under it. */
    bool straying = self->exploration.binary && self->chained &&
                    ct_state_excursion(&self->state) > NEW_RECORD * self->excursion;
    return straying || self->progress.samples >= self->due;
}

bool ct_controller_begin_work(ct_controller_t *self)
{
    bool learns = needs_learning(self);
    if (self->working || !(learns || needs_feedforward(self)))
        return false;
    ct_job_t *job = &self->job;
    const ct_gains_t *gains = &self->law.store.gains;
    job->learns = learns;

    job->rejects = self->disturbed && self->law.rejects;
    ct_mat_copy(job->E, self->E);
    ct_mat_copy(job->F, self->F);
    job->situation = (ct_situation_t){.samples = self->progress.samples,
                                      .K = ct_law_gain(&self->law),
                                      .history = self->law.closed ? gains->fit.history : 1,
                                      .following = self->law.following,
                                      .basis = gains->samples,
                                      .stale = self->stale,
                                      .diverging = ct_divergence_found(&self->divergence),
                                      .informed = self->informed};
    if (learns) {
        ct_learner_set_aside(job->learner);
        self->excursion = fmax(self->excursion, ct_state_excursion(&self->state));
    }
    self->was_outdated = self->outdated;
    self->outdated = false;
    self->working = true;
    self->worked_at = self->tick;
    return true;
}

bool ct_controller_work_learns(const ct_controller_t *self)
{
    return self->job.learns;
}

void ct_controller_work(ct_controller_t *self)
{
    ct_job_run(&self->job, &self->law.store.gains);
}

static void adopt(ct_controller_t *self, const ct_gains_t *gains, ct_adoption_t how)
{
    ct_law_adopt(&self->law, gains, how, &self->state);
    if (self->law.following && self->following_since < 0)
        self->following_since = self->tick;
    if (how == CT_ADOPT_FEEDFORWARD)
        return;
    ct_change_reset(&self->change, self->stale);
    self->alarm = CT_CHANGE_NONE;
    self->stale = self->disturbed = false;
    if (ct_fit_is_exact(&gains->fit))
        ct_divergence_forgive(&self->divergence);
}

static void end_learning(ct_controller_t *self, const ct_gains_t *learned)
{
    const ct_job_t *job = &self->job;
    /* In real time, this tick's input may have been an exploring one already. */
    int64_t next = self->tick + self->sampling;
    self->due = job->schedule.due;
    self->cap = job->schedule.cap;
    self->exploration.binary = !job->schedule.last.exact;
    if (!ct_decision_adopts(job->decision)) {
        self->outdated |= self->was_outdated;
        carry_out(self, job->decision, next);
        return;
    }
    self->outdated |= !may_follow(self, learned);
    bool follows =
        job->decision != CT_DECISION_HOLD && job->situation.regulated && may_follow(self, learned);
    adopt(self, learned,
          !follows      ? CT_ADOPT_TO_HOLD
          : self->stale ? CT_ADOPT_TO_RECOVER
                        : CT_ADOPT_TO_FOLLOW);
    self->phase = CT_PHASE_REFINING;
    if (job->decision == CT_DECISION_TRACK)
        ct_controller_stop_exploring(self, next);
}

/* Once the state has run far, the samples show nothing but that. So a sign of a mode that the input
 * does not reach stands for any later error. */
static void note_setback(ct_controller_t *self, const ct_gains_t *learned)
{
    const ct_job_t *job = &self->job;
    ct_findings_t findings = job->schedule.last;
    if (findings.cause == CT_CAUSE_UNSTABILIZABLE)
        self->suspicion = job->error;
    else if (findings.weakly_stabilizable)
        ct_error_set(&self->suspicion, "%s", learned->doubt);
    else if (job->decision == CT_DECISION_TRACK && learned->diagnostics.usable)
        self->suspicion.text[0] = '\0';
    self->setback = job->error.text[0] && self->suspicion.text[0] ? self->suspicion : job->error;
}

void ct_controller_end_work(ct_controller_t *self)
{
    const ct_job_t *job = &self->job;
    const ct_gains_t *learned = ct_learner_gains(job->learner);
    self->working = false;
    if (self->phase == CT_PHASE_FAILED)
        return;
    note_setback(self, learned);
    if (job->learns)
        end_learning(self, learned);
    else if (job->situation.regulated)
        adopt(self, learned, CT_ADOPT_FEEDFORWARD);
    if (self->phase == CT_PHASE_TRACKING)
        self->unsolvable =
            !job->situation.regulated && !self->outdated && !(job->learns && self->law.following);
    if (self->phase == CT_PHASE_TRACKING ||
        (self->phase == CT_PHASE_REFINING && self->law.following))
        ct_gains_message(&self->law.store.gains, &self->message);
}

static void resume_progress(ct_controller_t *self, const ct_progress_t *saved)
{
    ct_disturbance_t *disturbance = &self->law.disturbance;
    self->progress.relearned = saved->relearned;
    self->progress.limit_violations = saved->limit_violations;
    if (saved->u.rows == self->state.m && saved->u.cols == 1)
        ct_state_assume_input(&self->state, saved->u.data);
    if (self->law.rejects && saved->eta.rows == self->state.n &&
        saved->eta.cols <= disturbance->room.cols) {
        ct_disturbance_restore(disturbance, saved->eta);
        self->disturbed = saved->eta.cols > 0;
        if (self->law.store.gains.rejection.E.data)
            ct_disturbance_adopt(disturbance, &self->law.store.gains.rejection);
    }
}

ct_status_t ct_controller_resume(ct_controller_t *self, const ct_gains_t *gains,
                                 const ct_progress_t *progress, ct_error_t *error)
{
    if (self->working)
        return CT_FAIL(error, CT_ERR_INPUT, "a controller cannot resume while it is working");
    CT_TRY(ct_learner_resume(self->job.learner, gains, error));
    self->job.synchronized = true;
    adopt(self, ct_learner_gains(self->job.learner),
          gains->T.data ? CT_ADOPT_TO_RECOVER : CT_ADOPT_TO_HOLD);
    resume_progress(self, progress);
    self->outdated = !gains->T.data || self->disturbed;
    self->following_since = 0;
    if (progress->learned_at >= 0)
        ct_controller_stop_exploring(self, progress->learned_at);
    else
        start_over(self, false);
    ct_gains_message(&self->law.store.gains, &self->message);
    return CT_OK;
}
