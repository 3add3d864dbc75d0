/* An agent's plant: a model to simulate, or an endpoint and the command that serves it. */
#include "sections.h"

#include "matrix_field.h"
#include "random.h"

static ct_status_t check_size(ct_field_t field, const ct_plant_spec_t *plant)
{
    int n = field.reader->sizes[CT_N], m = field.reader->sizes[CT_M];
    if (!n || !m)
        return CT_EXPECTED(ct_field_at(&field, n ? "inputs" : "states"),
                           "how many the plant at the endpoint has");
    n = n > plant->A.rows ? n : plant->A.rows;
    if (n + m > CT_MAX_PLANT_SIZE)
        return CT_REFUSE(field, "%d states and %d inputs are more than the limit of n + m <= %d", n,
                         m, CT_MAX_PLANT_SIZE);
    int longest = (CT_MAX_PLANT_SIZE - n) / m - 1;
    if (plant->delay > longest)
        return CT_REFUSE(ct_field_at(&field, "delay"),
                         "the limit is %d ticks for this plant: inputs on their way count as "
                         "states, and n + m (delay + 1) <= %d",
                         longest, CT_MAX_PLANT_SIZE);
    return CT_OK;
}

/* Replaces M by a copy with each entry times a factor from 1 - spread to 1 + spread. */
static ct_status_t scale_entries(ct_field_t field, double spread, uint64_t key, ct_mat_t *M)
{
    if (!M->data)
        return CT_OK;
    CT_TRY(ct_field_reserve(field, (int64_t)M->rows * M->cols));
    ct_mat_t scaled = ct_mat_new(&field.reader->scenario->arena, M->rows, M->cols);
    if (!scaled.data)
        return CT_FAIL_MEMORY(field.reader->error);
    for (int j = 0; j < M->cols; j++) {
        for (int i = 0; i < M->rows; i++) {
            double draw = ct_random_uniform(ct_random_derive(ct_random_derive(key, i), j));
            CT_AT(scaled, i, j) = CT_AT(*M, i, j) * (1 + spread * (2 * draw - 1));
            if (!isfinite(CT_AT(scaled, i, j)))
                return CT_REFUSE(field, "makes an entry of %g overflow", CT_AT(*M, i, j));
        }
    }
    *M = scaled;
    return CT_OK;
}

/* The factors depend on the seed and the agent's name alone, so its changes get the same ones. */
static ct_status_t spread_model(ct_field_t field, const char *agent, ct_plant_spec_t *plant)
{
    double spread = 0;
    CT_TRY(ct_field_number(field, (ct_range_t){.max = 1, .below_max = true}, &spread));
    if (spread == 0)
        return CT_OK;
    uint64_t key = ct_random_derive_text(field.reader->scenario->seed, "spread");
    key = ct_random_derive_text(key, agent);
    uint64_t of_A = ct_random_derive_text(key, "A"), of_B = ct_random_derive_text(key, "B");
    for (int i = 0; i < plant->change_count; i++) {
        ct_plant_change_t *change = (ct_plant_change_t *)&plant->changes[i];
        CT_TRY(scale_entries(field, spread, of_A, &change->A));
        CT_TRY(scale_entries(field, spread, of_B, &change->B));
    }
    CT_TRY(scale_entries(field, spread, of_A, &plant->A));
    return scale_entries(field, spread, of_B, &plant->B);
}

/* A sampled B depends on A too, so a change of either samples both as they then are. */
static ct_status_t discretize(ct_field_t period, ct_plant_spec_t *plant)
{
    ct_mat_t A = plant->A, B = plant->B;
    for (int i = 0; i < plant->change_count; i++) {
        ct_plant_change_t *change = (ct_plant_change_t *)&plant->changes[i];
        if (!change->A.data && !change->B.data)
            continue;
        change->A = A = change->A.data ? change->A : A;
        change->B = B = change->B.data ? change->B : B;
        CT_TRY(ct_field_discretize(period, &change->A, &change->B));
    }
    return ct_field_discretize(period, &plant->A, &plant->B);
}

/* An agent's own model wins over `defaults`. A model in `defaults` yields to an endpoint, and to
 * the agent's own command with its sizes: a command beside it is for agents with an endpoint. */
static bool is_across_socket(ct_field_t plant)
{
    ct_field_t A = ct_field_at(&plant, "A"), command = ct_field_at(&plant, "command");
    bool has_endpoint = ct_field_has(&plant, "endpoint");
    if (!A.value)
        return has_endpoint || command.value;
    bool has_own_command = command.value && !command.inherited && ct_field_has(&plant, "states");
    return A.inherited && (has_endpoint || has_own_command);
}

ct_status_t ct_read_plant(ct_field_t plant, const char *agent, ct_plant_spec_t *out)
{
    if (!plant.value)
        return CT_EXPECTED(plant, "a map with A and B, or with endpoint, states and inputs. A "
                                  "command can stand for the endpoint");
    CT_TRY(ct_check_keys(plant, ct_plant_keys));
    ct_field_t A = ct_field_at(&plant, "A"), endpoint = ct_field_at(&plant, "endpoint");
    if (A.value && endpoint.value && A.inherited == endpoint.inherited)
        return CT_REFUSE(A, "a plant has either A and B or an `endpoint`, not both");
    bool outside = is_across_socket(plant);

    plant.reader->measures = false;
    ct_field_t sized = plant;
    if (A.value && !A.inherited) /* Sizes in `defaults` are then for other agents. */
        sized.fallback = NULL;
    CT_TRY(ct_read_settings(sized, ct_plant_size_settings, plant.reader->sizes));

    /* Keys of the other kind of plant are ignored in `defaults`, and refused anywhere else. */
    const char *stray = ct_own_key(plant, outside ? ct_model_settings : ct_socket_settings);
    if (stray)
        return CT_REFUSE(
            ct_field_at(&plant, stray), "%s",
            outside ? "belongs to a simulated plant, and this one has an `endpoint` or a `command`"
                    : "needs the `endpoint` that it serves, or `states` and `inputs` in place of A "
                      "and B");
    CT_TRY(ct_read_settings(plant, outside ? ct_socket_settings : ct_model_settings, out));
    CT_TRY(check_size(plant, out));
    if (outside)
        return CT_OK;
    CT_TRY(spread_model(ct_field_at(&plant, "spread"), agent, out));
    ct_field_t period = ct_field_at(&plant, "discretize");
    return period.value ? discretize(period, out) : CT_OK;
}
