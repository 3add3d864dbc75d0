#include "rejection.h"

#include "duration.h"
#include "linalg.h"
#include "response.h"
#include "robustness.h"

#include <math.h>

enum {
    /* Short enough to cancel a load in a few hundred ticks, and long enough to add little noise. */
    DEFAULT_MEMORY = 40,
    MAX_LENGTHENING = 16,
    MAX_LOOP = 768, /* n + md: bounds the eigenvalue problem that tests a design. */
};

/* If no memory passes the test, the test is too hard, and a long one would only be slow. */
enum { FALLBACK_LENGTHENING = 2 };

typedef struct {
    const ct_regulator_t *plant;
    ct_mat_t K;
    ct_mode_t *modes;
    int count;
    ct_rejection_t room;
} brief_t;

int ct_rejection_max_order(int n, int m, int q)
{
    return q > 0 ? (int)ct_min(q + 1, (MAX_LOOP - n) / m) : 0;
}

size_t ct_rejection_work_size(int n, int m, int p, int q)
{
    size_t d = (size_t)ct_rejection_max_order(n, m, q), loop = (size_t)n + (size_t)m * d;
    size_t section = 2 * (size_t)(n + (m > p ? m : p)), leader = (size_t)q + 2;
    size_t largest = loop > section ? loop : section;
    return 6 * leader * leader + 4 * loop * loop + 6 * section * section +
           ct_work_size((int)(largest > leader ? largest : leader));
}

/* The section's block of E, with h = [1; 0], and the L that puts its poles at lambda mu. */
static void write_section(ct_mat_t E, double *L, ct_mode_t mode, double memory)
{
    double a = mode.real, b = mode.imaginary;
    double lambda = (1 - 1 / memory) / fmax(hypot(a, b), 1), gap = 1 - lambda;
    CT_AT(E, 0, 0) = a;
    L[0] = E.rows * a * gap;
    if (E.rows == 1)
        return;
    /* A rotation, but scaled so that it turns into a ramp as the frequency falls to 0. */
    double s = fmax(b, gap);
    CT_AT(E, 1, 1) = a;
    CT_AT(E, 0, 1) = s;
    CT_AT(E, 1, 0) = -b * b / s;
    L[1] = (a * a * gap * gap - b * b * (1 - lambda * lambda)) / s;
}

/* Appends a section, unless its mode cannot be cancelled. E is block triangular, so the regulator
 * equations are solved a section at a time: each cancels W = I - sum of X L over those before. */
static void add_section(ct_rejection_t *self, const brief_t *brief, ct_mode_t mode, ct_mat_t W,
                        ct_work_t work)
{
    int n = W.rows, m = brief->K.rows, first = self->E.rows, width = ct_mode_order(mode);
    ct_rejection_t room = brief->room;
    if (first + width > room.E.rows)
        return;
    ct_regulator_t section = *brief->plant;
    section.E = ct_mat_block(room.E, first, first, width, width);
    write_section(section.E, room.L.data + first, mode, self->memory);
    ct_mat_t Y = ct_work_mat(&work, width * (n + m), W.cols);
    if (ct_regulator_cancel(&section, W, Y, work) != CT_OK) {
        ct_mat_fill(section.E, 0);
        return;
    }
    room.h.data[first] = 1;
    ct_mat_copy(ct_mat_block(room.E, 0, first, first, 1), ct_mat_rows(room.L, 0, first));
    for (int k = 0; k < width; k++) {
        ct_mat_t X = ct_mat_rows(Y, k * (n + m), n),
                 G = ct_mat_cols(room.G, (first + k) * W.cols, W.cols);
        ct_mat_copy(G, ct_mat_rows(Y, k * (n + m) + n, m));
        ct_mat_mul_add(G, 1, brief->K, X);
        ct_mat_add_scaled(W, -room.L.data[first + k], X);
    }
    self->E.rows = self->E.cols = self->h.rows = self->L.rows = first + width;
    self->G.cols = (first + width) * W.cols;
    self->constant |= first == 0 && mode.real == 1 && width == 1;
}

static void assemble(ct_rejection_t *self, const brief_t *brief, double memory, ct_work_t work)
{
    *self = brief->room;
    ct_mat_fill(self->E, 0);
    ct_mat_fill(self->h, 0);
    self->E.rows = self->E.cols = self->h.rows = self->L.rows = self->G.cols = 0;
    self->memory = memory;
    ct_mat_t W = ct_work_mat(&work, brief->K.cols, ct_fit_history(&brief->plant->fit).k);
    ct_mat_identity(W);
    for (int k = 0; k < brief->count; k++)
        add_section(self, brief, brief->modes[k], W, work);
}

/* Whether the whole loop is stable on the plant AB + error. The observer enters as its transpose,
 * which has the same response and m d states in place of n d:
 *     xi+ = xi (E - L h') + [G_1 r ... G_d r],    u = -Kx + xi L,    r = error [x; u]. */
static bool is_stable(const ct_rejection_t *self, const brief_t *brief, ct_mat_t error,
                      ct_work_t work)
{
    int n = brief->K.cols, m = brief->K.rows, d = self->E.rows, size = n + m * d;
    ct_mat_t z = ct_work_zeros(&work, n + m, size), loop = ct_work_zeros(&work, size, size);
    ct_mat_identity(ct_mat_block(z, 0, 0, n, n));
    ct_mat_add_scaled(ct_mat_block(z, n, 0, m, n), -1, brief->K);
    for (int k = 0; k < d; k++)
        for (int j = 0; j < m; j++) {
            CT_AT(z, n + j, n + k * m + j) = self->L.data[k];
            for (int l = 0; l < d; l++)
                CT_AT(loop, n + k * m + j, n + l * m + j) =
                    CT_AT(self->E, l, k) - self->L.data[l] * self->h.data[k];
        }
    ct_mat_t r = ct_work_mul(&work, error, z);
    ct_mat_copy(ct_mat_rows(loop, 0, n), r);
    ct_mat_mul_add(ct_mat_rows(loop, 0, n), 1, brief->plant->fit.AB, z);
    r = ct_mat_rows(r, 0, ct_fit_history(&brief->plant->fit).k);
    for (int k = 0; k < d; k++)
        ct_mat_mul_add(ct_mat_rows(loop, n + k * m, m), 1, ct_mat_cols(self->G, k * r.rows, r.rows),
                       r);
    return ct_mat_is_stable(loop, work);
}

/* Whether the loop is stable on each plant drawn that K alone stabilizes. */
static bool is_harmless(const ct_rejection_t *self, const brief_t *brief, ct_work_t work)
{
    const ct_fit_t *fit = &brief->plant->fit;
    ct_mat_t error = ct_work_mat(&work, fit->AB.rows, fit->AB.cols);
    for (int k = 0; k < ct_plants_drawn(fit); k++) {
        ct_draw_plant_error(error, fit, k, CT_SAFETY_FACTOR);
        if (!is_stable(self, brief, error, work) && ct_stabilizes(brief->K, fit->AB, error, work))
            return false;
    }
    return true;
}

static bool lengthen(ct_rejection_t *self, const brief_t *brief, double memory, ct_work_t work)
{
    for (int factor = 1; factor <= MAX_LENGTHENING; factor *= 2) {
        assemble(self, brief, factor * memory, work);
        if (ct_fit_is_exact(&brief->plant->fit) || is_harmless(self, brief, work))
            return true;
    }
    return false;
}

/* Takes out the modes at which the response is unknown. Returns the greatest uncertainty of all. */
static double keep_known(brief_t *brief, ct_work_t work)
{
    const ct_regulator_t *plant = brief->plant;
    double worst = 0;
    if (ct_fit_is_exact(&plant->fit))
        return worst;
    int kept = 0;
    for (int k = 0; k < brief->count; k++) {
        double uncertainty =
            ct_response_uncertainty(&plant->fit, plant->CS, brief->K, brief->modes[k], work);
        worst = fmax(worst, uncertainty);
        if (uncertainty < CT_UNKNOWN_RESPONSE)
            brief->modes[kept++] = brief->modes[k];
    }
    brief->count = kept;
    return worst;
}

bool ct_rejection_design(ct_rejection_t *self, const ct_regulator_t *plant, ct_mat_t K,
                         int64_t memory, int max_order, ct_work_t *work)
{
    int m = K.rows, d = max_order;
    double shortest = memory > 0 ? (double)memory : DEFAULT_MEMORY;
    ct_mode_t modes[CT_MAX_LEADER_STATES + 1];
    brief_t brief = {.plant = plant, .K = K, .modes = modes};
    /* A mode that dies within the memory is gone before it could be estimated. */
    brief.count = ct_modes_find(modes, plant->E, 1 - 1 / shortest, *work);
    brief.room.E = ct_work_mat(work, d, d);
    brief.room.h = ct_work_mat(work, d, 1);
    brief.room.L = ct_work_mat(work, d, 1);
    brief.room.G = ct_work_mat(work, m, ct_fit_history(&plant->fit).k * d);
    double uncertainty = keep_known(&brief, *work);
    bool harmless = lengthen(self, &brief, shortest, *work);
    if (!harmless)
        assemble(self, &brief, shortest * FALLBACK_LENGTHENING, *work);
    self->uncertainty = uncertainty;
    return harmless && uncertainty < CT_UNKNOWN_RESPONSE;
}
