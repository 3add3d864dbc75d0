/* The leader: its model or trajectory, and its changes; or only its size. */
#include "sections.h"

#include <string.h>

/* Each kind of leader has its own kind of change, and the other's keys would only be "unknown". */
static ct_status_t check_kind_of_changes(ct_field_t changes, bool has_trajectory)
{
    for (int i = 0; ct_field_is(changes, CT_VALUE_LIST) && i < changes.value->count; i++) {
        ct_field_t item = ct_field_item(&changes, i);
        if (!has_trajectory && ct_field_has(&item, "go_to"))
            return CT_REFUSE(item, "`go_to` needs a leader with a `trajectory`");
        if (has_trajectory &&
            (ct_field_has(&item, "E") || ct_field_has(&item, "F") || ct_field_has(&item, "v")))
            return CT_REFUSE(item, "a leader with a `trajectory` changes by `go_to` and `within`, "
                                   "not by E, F or v");
    }
    return CT_OK;
}

ct_status_t ct_read_leader_changes(ct_field_t leader, bool has_trajectory, ct_leader_spec_t *spec)
{
    const ct_setting_t *row = has_trajectory ? ct_trajectory_settings : ct_leader_settings;
    while (strcmp(row->key, "changes") != 0)
        row++;
    CT_TRY(check_kind_of_changes(ct_field_at(&leader, "changes"), has_trajectory));
    return ct_read_settings(leader, (const ct_setting_t[]){*row, {0}}, spec);
}

ct_status_t ct_read_leader(ct_field_t leader, bool needed)
{
    ct_reader_t *reader = leader.reader;
    if (!leader.value)
        return CT_EXPECTED(leader, "a map with E, F and v0, or with a trajectory");
    CT_TRY(ct_check_keys(leader, ct_leader_keys));
    CT_TRY(ct_read_settings(leader, ct_contact_settings, &reader->nodes[CT_LEADER]));
    CT_TRY(ct_read_settings(leader, ct_leader_size_settings, reader->sizes));

    bool has_trajectory = ct_field_has(&leader, "trajectory");
    bool outlined = reader->sizes[CT_Q] > 0 && !has_trajectory;
    for (const ct_setting_t *row = ct_leader_settings; row->key; row++)
        outlined = outlined && (row->type == CT_AS_SECTION || !ct_field_has(&leader, row->key));
    if (outlined && needed)
        return CT_REFUSE(leader,
                         "gives only the leader's size, but this command needs E, F and v0");
    if (outlined)
        return CT_OK;
    ct_leader_spec_t *spec = CT_ARENA_NEW(&reader->scenario->arena, ct_leader_spec_t, 1);
    if (!spec)
        return CT_FAIL_MEMORY(reader->error);
    reader->scenario->leader = spec;
    CT_TRY(check_kind_of_changes(ct_field_at(&leader, "changes"), has_trajectory));
    if (has_trajectory)
        return ct_read_trajectory(leader, spec);
    CT_TRY(ct_read_settings(leader, ct_leader_settings, spec));
    return ct_field_number(ct_field_at(&leader, "discretize"), (ct_range_t){.max = INFINITY},
                           &spec->discretize);
}
