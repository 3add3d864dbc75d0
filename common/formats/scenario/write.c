/* A scenario, back to YAML. */
#include "scenario.h"

#include "emit.h"
#include "scenario_settings.h"
#include "write_setting.h"

#include <errno.h>
#include <search.h>
#include <string.h>

/* As a block of text, since a YAML list may not be as long as a recording. */
static void write_trajectory(ct_writer_t *self, const ct_leader_spec_t *leader)
{
    ct_mat_t points = leader->trajectory;
    ct_write_key(self, "trajectory");
    fputs("|\n", self->file);
    for (int i = 0; i < points.rows; i++) {
        fprintf(self->file, "%*s", self->indent + 1, "");
        for (int j = 0; j < points.cols; j++) {
            fputc(' ', self->file);
            ct_emit_number(self->file, CT_AT(points, i, j));
        }
        fputc('\n', self->file);
    }
    ct_write_settings(self, ct_trajectory_settings, leader);
}

static void write_leader(ct_writer_t *self, const ct_scenario_t *scenario, bool with_values)
{
    const int sizes[CT_SIDE_COUNT] = {[CT_Q] = scenario->q, [CT_P] = scenario->p};
    ct_write_open(self, "leader");
    if (!scenario->leader || !with_values)
        ct_write_settings(self, ct_leader_size_settings, sizes);
    else if (scenario->leader->trajectory.data)
        write_trajectory(self, scenario->leader);
    else
        ct_write_settings(self, ct_leader_settings, scenario->leader);
    ct_write_settings(self, ct_contact_settings, &scenario->nodes[CT_LEADER]);
    ct_write_close(self);
}

static void write_hears(ct_writer_t *self, const ct_scenario_t *scenario,
                        const ct_node_spec_t *node)
{
    bool weighted = false;
    for (int k = 0; k < node->hears_count; k++)
        weighted |= node->hears[k].weight != 1;
    ct_write_key(self, "hears");
    fputc(weighted ? '{' : '[', self->file);
    for (int k = 0; k < node->hears_count; k++) {
        fputs(k ? ", " : "", self->file);
        ct_emit_text(self->file, scenario->nodes[node->hears[k].node].name);
        if (weighted) {
            fputs(": ", self->file);
            ct_emit_number(self->file, node->hears[k].weight);
        }
    }
    fputs(weighted ? "}\n" : "]\n", self->file);
}

static void write_plant(ct_writer_t *self, const ct_agent_spec_t *agent)
{
    const int sizes[CT_SIDE_COUNT] = {[CT_N] = agent->task.n, [CT_M] = agent->task.m};
    ct_write_open(self, "plant");
    if (ct_plant_is_across_socket(&agent->plant)) {
        ct_write_settings(self, ct_socket_settings, &agent->plant);
        ct_write_settings(self, ct_plant_size_settings, sizes);
    } else {
        ct_write_settings(self, ct_model_settings, &agent->plant);
    }
    ct_write_close(self);
}

static void write_agent(ct_writer_t *self, const ct_scenario_t *scenario, int index,
                        bool with_values)
{
    const ct_node_spec_t *node = &scenario->nodes[index];
    ct_write_open(self, node->name);
    write_hears(self, scenario, node);
    ct_write_settings(self, ct_contact_settings, node);
    if (node->agent && with_values) {
        write_plant(self, node->agent);
        ct_write_settings(self, ct_agent_settings, node->agent);
    }
    ct_write_close(self);
}

static const char *name_of(const ct_scenario_t *scenario, int node)
{
    return node == CT_EVERY_NODE ? "all" : scenario->nodes[node].name;
}

static int compare_replays(const void *a, const void *b)
{
    const ct_fault_t *left = a, *right = b;
    uintptr_t first = (uintptr_t)left->replay.data, second = (uintptr_t)right->replay.data;
    return (first > second) - (first < second);
}

/* `written` is a search tree of the faults that have spelled out a trace. Others refer to those. */
static void write_replay(ct_writer_t *self, const ct_scenario_t *scenario, const ct_fault_t *fault,
                         void **written)
{
    enum { ROWS_A_LINE = 30 };
    const ct_fault_t *const *first = tsearch(fault, written, compare_replays);
    ct_write_key(self, "replay");
    if (first && *first != fault) {
        fprintf(self->file, "*r%td\n", *first - scenario->faults);
        return;
    }
    fprintf(self->file, "&r%td \"", fault - scenario->faults);
    for (int i = 0; i < fault->replay.rows; i++) {
        if (i > 0 && i % ROWS_A_LINE == 0)
            fprintf(self->file, "\n%*s", self->indent + 1, "");
        fputs(i ? " " : "", self->file);
        if (isnan(fault->replay.data[i]))
            fputs("lost", self->file);
        else
            fprintf(self->file, "%d", (int)fault->replay.data[i]);
    }
    fputs("\"\n", self->file);
}

static void write_fault(ct_writer_t *self, const ct_scenario_t *scenario, const ct_fault_t *fault,
                        void **replays)
{
    const ct_setting_t *table = ct_fault_settings[fault->kind];
    ct_write_item(self);
    ct_write_key(self, table[0].key);
    if (fault->kind == CT_FAULT_CRASH || fault->kind == CT_FAULT_LIAR) {
        ct_emit_text(self->file, name_of(scenario, fault->nodes[0]));
    } else if (fault->kind == CT_FAULT_PARTITION) {
        for (int i = 0; i < fault->node_count; i++) {
            fputs(i ? ", " : "[", self->file);
            ct_emit_text(self->file, name_of(scenario, fault->nodes[i]));
        }
        fputc(']', self->file);
    } else {
        fprintf(self->file, "\"%s -> %s\"\n", name_of(scenario, fault->sender),
                name_of(scenario, fault->receiver));
        ct_write_key(self, "delay");
        fprintf(self->file, "[%d, %d]", fault->delay_min, fault->delay_max);
    }
    fputc('\n', self->file);
    if (fault->replay.data)
        write_replay(self, scenario, fault, replays);
    ct_write_settings(self, table, fault);
    ct_write_close(self);
}

static void write_faults(ct_writer_t *self, const ct_scenario_t *scenario)
{
    void *replays = NULL;
    if (scenario->fault_count)
        ct_write_open(self, "faults");
    for (int i = 0; i < scenario->fault_count; i++)
        write_fault(self, scenario, &scenario->faults[i], &replays);
    while (replays)
        tdelete(*(const ct_fault_t **)replays, &replays, compare_replays);
}

ct_status_t ct_scenario_write(const ct_scenario_t *self, int reader, FILE *file, ct_error_t *error)
{
    bool everything = reader == CT_EVERY_NODE;
    ct_writer_t writer = {.file = file, .anchors = everything};
    fputs(CT_SCENARIO_BANNER, file);
    ct_write_settings(&writer, ct_scenario_settings, self);
    write_leader(&writer, self, everything || reader == CT_LEADER);
    ct_write_open(&writer, "agents");
    for (int i = 1; i < self->node_count; i++)
        write_agent(&writer, self, i, everything || reader == i);
    ct_write_close(&writer);
    write_faults(&writer, self);
    if (fflush(file) != 0 || ferror(file))
        return CT_FAIL(error, CT_ERR_IO, "cannot write the scenario: %s", strerror(errno));
    return CT_OK;
}
