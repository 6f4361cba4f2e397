/* figure.c
 * Figures as text that loses nothing which matters.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/figure.h"

#include <float.h>
#include <glib.h>
#include <string.h>

#define USUAL_PRECISION 3

/* CONVERSION is printf's. The text has a decimal point in every locale. */
static char *
format_figure(double figure, int precision, char conversion)
{
    char format[sizeof "%.17g"];
    char text[G_ASCII_DTOSTR_BUF_SIZE];

    g_snprintf(format, sizeof format, "%%.%d%c", precision, conversion);
    return g_strdup(g_ascii_formatd(text, sizeof text, format, figure));
}

char *
figure_in_full(double figure)
{
    char *digits = format_figure(figure, DBL_DIG, 'g');

    for (int precision = DBL_DIG + 1; precision <= DBL_DECIMAL_DIG && g_ascii_strtod(digits, NULL) != figure;
         precision++) {
        g_free(digits);
        digits = format_figure(figure, precision, 'g');
    }
    char *text = g_strconcat(digits, strpbrk(digits, ".e") ? "" : ".0", NULL);

    g_free(digits);
    return text;
}

static char *
format_above(double figure, double limit, char conversion)
{
    for (int precision = USUAL_PRECISION; precision < DBL_DIG; precision++) {
        char *text = format_figure(figure, precision, conversion);

        if (g_ascii_strtod(text, NULL) > limit)
            return text;
        g_free(text);
    }
    return figure_in_full(figure);
}

char *
figure_above(double figure, double limit)
{
    return format_above(figure, limit, 'f');
}

char *
percentage_above(double percentage, double limit)
{
    return format_above(percentage, limit, 'g');
}
