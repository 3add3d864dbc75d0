#include "node_report.h"

#include "duration.h"
#include "json_values.h"
#include "random.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

json_t *ct_json_from_id(uint64_t id)
{
    return id ? json_sprintf("%016" PRIx64, id) : json_string("");
}

uint64_t ct_json_id_at(const json_t *object, const char *key)
{
    return strtoull(ct_json_text_at(object, key, ""), NULL, 16);
}

static json_t *last_outputs(const ct_node_t *self)
{
    int p = self->scenario->p;
    int64_t first = ct_max(self->first_output, self->last_output - CT_LAST_OUTPUTS + 1);
    json_t *rows = json_array();
    for (int64_t tick = first; tick >= 0 && tick <= self->last_output; tick++) {
        const double *row = &self->last_outputs[tick % CT_LAST_OUTPUTS * p];
        json_array_append_new(rows, isnan(row[0]) ? json_null() : ct_json_from_vector(row, p));
    }
    return json_pack("{sI so}", "tick", (json_int_t)ct_max(first, 0), "values", rows);
}

static json_t *link_report(const ct_node_t *self, int link)
{
    const ct_inbox_t *inbox = &self->inboxes[link];
    const ct_link_figures_t *figures = &inbox->figures;
    /* clang-format off */
    return json_pack("{ss sI sI sI sI sI sI sI so sI so}",
        "from", self->scenario->nodes[self->spec->hears[link].node].name,
        "sent", (json_int_t)figures->sent,
        "received", (json_int_t)figures->received,
        "dropped", (json_int_t)figures->dropped,
        "duplicated", (json_int_t)figures->duplicated,
        "rejected", (json_int_t)figures->rejected,
        "bytes", (json_int_t)figures->bytes,
        "greeting_bytes", (json_int_t)figures->greeting_bytes,
        "mean_age", figures->age_count ? json_real((double)figures->age_sum / (double)figures->age_count) : json_null(),
        "max_age", (json_int_t)figures->max_age,
        "newest", inbox->newest_taken >= 0 ? json_integer(inbox->newest_taken) : json_null());
    /* clang-format on */
}

static json_t *links_report(const ct_node_t *self)
{
    json_t *links = json_array();
    for (int i = 0; i < self->spec->hears_count; i++)
        json_array_append_new(links, link_report(self, i));
    return links;
}

static bool set(json_t *object, const char *key, json_t *value)
{
    return json_object_set_new_nocheck(object, key, value) == 0;
}

static bool add_score(const ct_node_t *self, json_t *report)
{
    return !self->score || ct_score_describe(self->score, self->tick + self->acted, report);
}

json_t *ct_node_report(const ct_node_t *self, const ct_node_figures_t *figures, size_t event_count)
{
    /* folder.c knows our files by the first three members. */
    json_t *report = json_pack("{si ss ss so ss ss ss}", "format", 1, "cotrack", self->kind->name,
                               "name", self->spec->name, "run", ct_json_from_id(figures->run),
                               "status", self->status, "message", "", "phase", self->role->phase);
    bool whole = report && set(report, "pid", json_integer(figures->pid)) &&
                 set(report, "ticks", json_integer(self->tick + self->acted)) &&
                 set(report, "stopped", json_boolean(figures->stopped)) &&
                 set(report, "tick_us", ct_json_number(figures->tick_us)) &&
                 set(report, "missed_deadlines", json_integer(figures->missed_deadlines)) &&
                 set(report, "lateness_p99_us", ct_json_number(figures->lateness_p99_us)) &&
                 set(report, "rows_lost", json_integer(self->rows_lost)) &&
                 set(report, "restarts", json_integer(self->restarts)) &&
                 set(report, "max_rss_kb", json_integer(figures->max_rss_kb)) &&
                 set(report, "last", last_outputs(self)) &&
                 set(report, "links", links_report(self)) &&
                 set(report, "rejected", json_integer(self->rejected)) &&
                 set(report, "events", ct_events_last(&self->events, event_count)) &&
                 set(report, "events_omitted", json_integer(self->events.omitted)) &&
                 (!self->kind->describe || self->kind->describe(self->role, report)) &&
                 add_score(self, report) &&
                 (!self->failure || set(report, "message", ct_json_text(self->failure)));
    if (!whole)
        json_decref(report);
    return whole ? report : NULL;
}

bool ct_node_add_gains(const ct_node_t *self, json_t *report)
{
    return !self->kind->describe_gains || self->kind->describe_gains(self->role, report);
}

json_t *ct_node_result(const ct_node_t *self, const ct_node_figures_t *figures)
{
    json_t *report = ct_node_report(self, figures, SIZE_MAX);
    if (report && ct_node_add_gains(self, report))
        return report;
    json_decref(report);
    return NULL;
}

static uint64_t fingerprint(const ct_node_t *self, uint64_t ticks)
{
    uint64_t key = ct_random_derive(self->role->fingerprint, ticks);
    return ct_random_derive(key, (uint64_t)self->scenario->period_ns);
}

bool ct_node_save(const ct_node_t *self, json_t *report)
{
    json_t *aged_ticks = json_array();
    for (int i = 0; i < self->spec->hears_count; i++)
        json_array_append_new(aged_ticks, json_integer(self->inboxes[i].figures.age_count));
    uint64_t ticks = (uint64_t)self->scenario->ticks;
    json_t *resume =
        json_pack("{so so so}", "fingerprint", ct_json_from_id(fingerprint(self, ticks)),
                  "planned_ticks", ct_json_from_id(ticks), "aged_ticks", aged_ticks);
    return set(report, "resume", resume) &&
           (!self->score || set(resume, "score", ct_score_save(self->score))) &&
           (!self->kind->save || self->kind->save(self->role, resume));
}

ct_status_t ct_node_check_saved(const ct_node_t *self, const json_t *saved, ct_error_t *error)
{
    const char *name = ct_json_text_at(saved, "name", "no node");
    if (strcmp(name, self->spec->name) != 0)
        return CT_FAIL(error, CT_ERR_INPUT, "it is foreign: it belongs to %s", name);
    /* Gains hold for a run of any length. */
    const json_t *resume = json_object_get(saved, "resume");
    uint64_t ticks = self->kind->keep_gains ? ct_json_id_at(resume, "planned_ticks") : 0;
    if (ct_json_id_at(resume, "fingerprint") !=
        fingerprint(self, ticks ? ticks : (uint64_t)self->scenario->ticks))
        return CT_FAIL(error, CT_ERR_INPUT, "it is foreign: it was saved under another scenario");
    return CT_OK;
}

/* Within bounds that leave room to count on. */
static int64_t as_count(const json_t *value)
{
    return ct_min(ct_max(json_integer_value(value), 0), INT64_C(1) << 50);
}

static void inherit_link(ct_link_figures_t *figures, const json_t *link, int64_t aged_ticks)
{
    double age_sum = ct_json_number_at(link, "mean_age", 0) * (double)aged_ticks;
    figures->sent += as_count(json_object_get(link, "sent"));
    figures->received += as_count(json_object_get(link, "received"));
    figures->dropped += as_count(json_object_get(link, "dropped"));
    figures->duplicated += as_count(json_object_get(link, "duplicated"));
    figures->rejected += as_count(json_object_get(link, "rejected"));
    figures->bytes += as_count(json_object_get(link, "bytes"));
    figures->greeting_bytes += as_count(json_object_get(link, "greeting_bytes"));
    figures->max_age = as_count(json_object_get(link, "max_age"));
    figures->age_sum = llround(fmin(fmax(age_sum, 0), 1e18));
    figures->age_count = aged_ticks;
}

void ct_node_inherit(ct_node_t *self, const json_t *saved)
{
    self->restarts = as_count(json_object_get(saved, "restarts")) + 1;
    self->rows_lost += as_count(json_object_get(saved, "rows_lost"));
    self->rejected += as_count(json_object_get(saved, "rejected"));
    ct_events_inherit(&self->events, json_object_get(saved, "events"),
                      as_count(json_object_get(saved, "events_omitted")));
    const json_t *links = json_object_get(saved, "links");
    const json_t *resume = json_object_get(saved, "resume");
    const json_t *aged_ticks = json_object_get(resume, "aged_ticks");
    if (self->score)
        ct_score_resume(self->score, json_object_get(resume, "score"));
    for (int i = 0; i < self->spec->hears_count; i++) {
        const json_t *link = json_array_get(links, i);
        const char *from = self->scenario->nodes[self->spec->hears[i].node].name;
        if (strcmp(ct_json_text_at(link, "from", ""), from) == 0)
            inherit_link(&self->inboxes[i].figures, link, as_count(json_array_get(aged_ticks, i)));
    }
}
