/* The leader: its model and changes, or only its size. */
#include "sections.h"

#include "matrix_field.h"
#include "numerics.h"

#include <stdlib.h>

enum { MAX_CHANGES = 100000 };

static ct_status_t read_dynamics(ct_field_t field, ct_field_t period, ct_mat_t *E)
{
    int q = field.reader->scenario->q;
    CT_TRY(
        ct_field_matrix(field, (ct_shape_t){q, q, "a row and a column per leader state", true}, E));
    if (E->rows > CT_MAX_LEADER_STATES)
        return CT_REFUSE(field, "%d leader states are more than the limit of %d", E->rows,
                         CT_MAX_LEADER_STATES);
    CT_TRY(ct_field_discretize(period, E, NULL));

    double radius = 0;
    CT_TRY(ct_field_reserve(field, (int64_t)E->rows * E->rows * 8)); /* For the time it takes. */
    if (ct_growth_rate(*E, &radius) != CT_OK)
        return CT_FAIL_MEMORY(field.reader->error);
    if (radius <= 1 + CT_LEADER_GROWTH_TOLERANCE)
        return CT_OK;
    ct_error_t warning;
    ct_error_set(&warning,
                 "the leader grows without bound: the spectral radius of E is %.7g, above 1%s",
                 radius, period.value ? "" : ". If E is continuous-time, add `discretize`");
    return ct_field_warn(field, warning.text);
}

static ct_status_t read_change(ct_field_t field, ct_field_t period, ct_change_t *change)
{
    const ct_scenario_t *scenario = field.reader->scenario;
    CT_TRY(ct_field_keys(field, CT_WORDS("at", "E", "F", "v")));
    ct_field_t at = ct_field_at(&field, "at"), E = ct_field_at(&field, "E");
    ct_field_t F = ct_field_at(&field, "F"), v = ct_field_at(&field, "v");
    if (!at.value)
        return CT_EXPECTED(at, "the tick of the change");
    if (!E.value && !F.value && !v.value)
        return CT_REFUSE(field, "changes nothing: give E, F or v");
    CT_TRY(ct_field_whole(at, CT_TICKS_FROM(0), &change->at));
    if (E.value)
        CT_TRY(read_dynamics(E, period, &change->E));
    CT_TRY(ct_field_matrix(
        F, (ct_shape_t){scenario->p, scenario->q, "the size of the first F", F.value != NULL},
        &change->F));
    return ct_field_vector(v, (ct_shape_t){scenario->q, 1, "one per leader state", v.value != NULL},
                           &change->v);
}

static int compare_changes(const void *a, const void *b)
{
    int64_t left = ((const ct_change_t *)a)->at, right = ((const ct_change_t *)b)->at;
    return (left > right) - (left < right);
}

static ct_status_t read_changes(ct_field_t list, ct_field_t period, ct_leader_spec_t *leader)
{
    int count = 0;
    CT_TRY(ct_field_list(list, "a list such as [{at: 300, F: [-2, 0]}]", MAX_CHANGES, &count));
    ct_change_t *changes = CT_ARENA_NEW(&list.reader->scenario->arena, ct_change_t, count);
    if (!changes)
        return CT_FAIL_MEMORY(list.reader->error);
    for (int i = 0; i < count; i++)
        CT_TRY(read_change(ct_field_item(&list, i), period, &changes[i]));
    qsort(changes, count, sizeof *changes, compare_changes);
    for (int i = 1; i < count; i++)
        if (changes[i].at == changes[i - 1].at)
            return CT_REFUSE(list, "two changes are at tick %lld: join them into one",
                             (long long)changes[i].at);
    leader->changes = changes;
    leader->change_count = count;
    return CT_OK;
}

static ct_status_t read_values(ct_field_t field)
{
    ct_scenario_t *scenario = field.reader->scenario;
    ct_leader_spec_t *leader = CT_ARENA_NEW(&scenario->arena, ct_leader_spec_t, 1);
    if (!leader)
        return CT_FAIL_MEMORY(field.reader->error);
    scenario->leader = leader;

    ct_field_t period = ct_field_at(&field, "discretize");
    CT_TRY(read_dynamics(ct_field_at(&field, "E"), period, &leader->E));
    int q = scenario->q = leader->E.rows;
    CT_TRY(ct_field_matrix(
        ct_field_at(&field, "F"),
        (ct_shape_t){scenario->p, q, "a row per output, a column per leader state", true},
        &leader->F));
    scenario->p = leader->F.rows;
    CT_TRY(ct_field_vector(ct_field_at(&field, "v0"),
                           (ct_shape_t){q, 1, "one per leader state", true}, &leader->v0));
    return read_changes(ct_field_at(&field, "changes"), period, leader);
}

ct_status_t ct_read_leader(ct_field_t leader, bool needed)
{
    ct_scenario_t *scenario = leader.reader->scenario;
    if (!leader.value)
        return CT_EXPECTED(leader, "a map with E, F and v0");
    CT_TRY(ct_field_keys(leader, CT_WORDS("E", "F", "v0", "discretize", "changes", "states",
                                          "outputs", "address", "bind", "key")));
    CT_TRY(ct_read_contact(leader, &leader.reader->nodes[CT_LEADER]));
    CT_TRY(ct_field_int(ct_field_at(&leader, "states"), 1, CT_MAX_LEADER_STATES, &scenario->q));
    CT_TRY(ct_field_int(ct_field_at(&leader, "outputs"), 1, CT_MAX_OUTPUTS, &scenario->p));

    bool outlined = scenario->q > 0;
    for (const char *const *key = CT_WORDS("E", "F", "v0", "changes"); *key; key++)
        outlined = outlined && !ct_field_has(&leader, *key);
    if (outlined && needed)
        return CT_REFUSE(leader,
                         "gives only the leader's size, but this command needs E, F and v0");
    return outlined ? CT_OK : read_values(leader);
}
