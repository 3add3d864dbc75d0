#include "progression.h"

#include "csv.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* FIRST + index STEP is off by a few ulps of the larger end, which spares this many digits. */
enum { SOUND_DIGITS = DBL_DIG - 1 };

bool ct_progression_parse(const char *text, ct_progression_t *out)
{
    double parts[3];
    int count = 0;
    do {
        size_t length = strcspn(text, ":");
        ct_cell_t part = ct_cell_trim((ct_cell_t){text, length}, " \t");
        if (count == CT_COUNT(parts) ||
            !ct_number_parse(part.text, part.length, '.', &parts[count++]))
            return false;
        text += length;
    } while (*text++);
    *out = (ct_progression_t){parts[0], count == 3 ? parts[1] : 1, parts[count - 1]};
    return count > 1;
}

static double larger_end(ct_progression_t self)
{
    return fmax(fabs(self.first), fabs(self.last));
}

/* How many leading digits of `value` stand above the range's rounding error. */
static int sound_digits(ct_progression_t self, double value)
{
    if (value == 0)
        return 0;
    return SOUND_DIGITS - (int)(floor(log10(larger_end(self))) - floor(log10(fabs(value))));
}

ct_status_t ct_progression_count(ct_progression_t self, int limit, int *out, ct_error_t *error)
{
    if (self.step == 0)
        return CT_FAIL(error, CT_ERR_INPUT, "the step is 0; a range is FIRST:STEP:LAST");
    if (self.step > 0 ? self.last < self.first : self.last > self.first)
        return CT_FAIL(error, CT_ERR_INPUT,
                       "the range is empty, since its step leads away from its end; a range is "
                       "FIRST:STEP:LAST, as in 0:0.1:0.9 or 5:-1:1");
    double steps = round((self.last - self.first) / self.step);
    double overshoot = copysign(1, self.step) * (self.first + steps * self.step - self.last);
    if (overshoot > 2 * DBL_EPSILON * larger_end(self))
        steps--;
    if (steps >= limit)
        return CT_FAIL(error, CT_ERR_INPUT, "the range has more than the limit of %d values",
                       limit);
    if (steps > 0 && sound_digits(self, self.step) < 1)
        return CT_FAIL(error, CT_ERR_INPUT, "the step is too small to show in %d digits",
                       SOUND_DIGITS);
    *out = (int)steps + 1;
    return CT_OK;
}

void ct_progression_format(char out[CT_NUMBER_SIZE], ct_progression_t self, int index)
{
    double value = self.first + index * self.step;
    if (index > 0) {
        /* What should be 1e-13 may fall just short of it, and is not to be taken for 0. */
        int digits = sound_digits(self, value);
        bool zero = digits < 1 && sound_digits(self, 2 * value) < 1;
        snprintf(out, CT_NUMBER_SIZE, "%.*e", digits > 1 ? digits - 1 : 0, zero ? 0 : value);
        value = strtod(out, NULL);
    }
    ct_number_format(out, value);
}
