#include "times.h"

#include "number.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* Z, +01:00 or -0500, as seconds east of Greenwich. */
static bool parse_zone(const char *text, long *east)
{
    struct tm zone = {0};
    const char *end = *text ? strptime(text, "%z", &zone) : text;
    *east = zone.tm_gmtoff;
    return end && !*end;
}

bool ct_time_parse(ct_cell_t cell, double *seconds)
{
    char text[64];
    if (cell.length >= sizeof text)
        return false;
    snprintf(text, sizeof text, "%.*s", (int)cell.length, cell.text);

    struct tm when = {.tm_year = 70, .tm_mday = 1}, dated = when;
    const char *at = strptime(text, "%Y-%m-%d", &dated);
    if (at)
        when = dated;
    at = strptime(at ? at + (*at == 'T') : text, " %H:%M:%S", &when);
    if (!at)
        return false;
    double fraction = 0;
    if (*at == '.' || *at == ',') {
        size_t length = 1 + strspn(at + 1, "0123456789");
        if (!ct_number_parse(at, length, *at, &fraction))
            return false;
        at += length;
    }
    long east;
    if (!parse_zone(at, &east))
        return false;
    *seconds = (double)(timegm(&when) - east) + fraction;
    return true;
}

static int by_size(const void *a, const void *b)
{
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

double ct_time_period(double *steps, int count)
{
    qsort(steps, (size_t)count, sizeof *steps, by_size);
    while (count > 0 && steps[0] <= 0)
        steps++, count--;
    if (count == 0)
        return 0;
    /* A gap is two periods or more, so the median is taken over steps near the short ones. */
    int single = count / 10;
    double limit = 1.5 * steps[single];
    while (single < count && steps[single] <= limit)
        single++;
    return steps[single / 2];
}
