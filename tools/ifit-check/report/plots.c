/* plots.c
 * A flow's loss and delay over time. Many batches are added up into fewer bars.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/report/parts.h"

#include <math.h>

#define MAX_BARS      100
#define WIDTH         520
#define HEIGHT        180
#define LEFT          62
#define RIGHT         (WIDTH - 20)
#define TOP           10
#define BOTTOM        (HEIGHT - 42)
#define BAR_SHARE     0.8
#define MAX_BAR_WIDTH 24

typedef struct {
    double start, lost, unknown, delay;
    unsigned delays; /* how many batches have one */
} bar_t;

typedef struct {
    bar_t bars[MAX_BARS];
    unsigned count;
    axis_t time;
    double most_missing, longest_delay;
    bool has_loss, has_delay, has_unknown;
} series_t;

static void
add_up(series_t *series, const GPtrArray *rows)
{
    unsigned per_bar = (rows->len + MAX_BARS - 1) / MAX_BARS;

    for (unsigned i = 0; i < rows->len; i++) {
        const sheet_row_t *row = rows->pdata[i];
        bar_t *bar = &series->bars[i / per_bar];

        if (i % per_bar == 0)
            *bar = (bar_t){ .start = row_number(row, "start_s") };
        bar->lost += row_number(row, "lost");
        bar->unknown += row_number(row, "unknown");
        if (row_text(row, "mean_delay_ms"))
            bar->delay += (row_number(row, "mean_delay_ms") - bar->delay) / ++bar->delays;
        series->count = i / per_bar + 1;
        series->most_missing = MAX(series->most_missing, bar->lost + bar->unknown);
        series->longest_delay = MAX(series->longest_delay, bar->delay);
        series->has_loss |= row_text(row, "lost") != NULL;
        series->has_delay |= bar->delays > 0;
        series->has_unknown |= bar->unknown > 0;
    }
    double first = series->bars[0].start;
    double last = series->bars[series->count - 1].start;

    series->time = axis_new(first, last + (last - first) / MAX(series->count - 1, 1), LEFT, RIGHT, false);
}

static axis_t
begin_plot(GString *html, const series_t *series, const char *caption, const char *unit, double most, bool whole)
{
    axis_t axis = axis_new(0, most, BOTTOM, TOP, whole);

    append_markup(html,
                  "<figure><figcaption>%s</figcaption><svg viewBox=\"0 0 %d %d\" role=\"img\" aria-label=\"%s\">\n",
                  caption, WIDTH, HEIGHT, caption);
    for (long tick = 0; tick <= lround(axis.high / axis.step); tick++) {
        double y = axis_place(&axis, (double)tick * axis.step);

        g_string_append_printf(html,
                               "<path class=\"grid\" d=\"M%d %.1fH%d\"/><text class=\"tick\" x=\"%d\" y=\"%.1f\" "
                               "dx=\"-6\" dy=\"4\" text-anchor=\"end\">%g</text>",
                               LEFT, y, RIGHT, LEFT, y, (double)tick * axis.step);
    }
    append_markup(html,
                  "<text class=\"unit\" transform=\"translate(11 %d) rotate(-90)\" text-anchor=\"middle\">%s</text>\n",
                  (TOP + BOTTOM) / 2, unit);
    append_time_axis(html, &series->time, BOTTOM);
    return axis;
}

static void
draw_bar(GString *html, const char *kind, double x, double width, double bottom, double top)
{
    if (top < bottom)
        append_markup(html, "<rect class=\"%s\" x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%.1f\"/>", kind, x,
                      MIN(top, bottom - 1), width, MAX(bottom - top, 1));
}

static void
plot_loss(GString *html, const series_t *series)
{
    axis_t axis = begin_plot(
        html, series, series->has_unknown ? "Loss over time (red), and unknown packets (grey)" : "Loss over time",
        "Lost (packets)", series->most_missing, true);
    double spanned = axis_place(&series->time, series->bars[series->count - 1].start) -
                     axis_place(&series->time, series->bars[0].start);
    double width =
        series->count > 1 ? CLAMP(BAR_SHARE * spanned / (series->count - 1), 1, MAX_BAR_WIDTH) : MAX_BAR_WIDTH;

    for (const bar_t *bar = series->bars; bar < &series->bars[series->count]; bar++) {
        double x = axis_place(&series->time, bar->start);

        draw_bar(html, "unknown", x, width, axis_place(&axis, bar->lost), axis_place(&axis, bar->lost + bar->unknown));
        draw_bar(html, "lost", x, width, BOTTOM, axis_place(&axis, bar->lost));
    }
    g_string_append(html, "</svg></figure>\n");
}

/* The line breaks where no delay is known. */
static void
plot_delay(GString *html, const series_t *series)
{
    axis_t axis = begin_plot(html, series, "Delay over time", "Mean delay (ms)", series->longest_delay, false);

    for (const bar_t *bar = series->bars; bar < &series->bars[series->count]; bar++) {
        double x = axis_place(&series->time, bar->start);
        double y = axis_place(&axis, bar->delay);

        if (bar->delays && bar > series->bars && bar[-1].delays)
            g_string_append_printf(html, "<path class=\"curve\" d=\"M%.1f %.1fL%.1f %.1f\"/>",
                                   axis_place(&series->time, bar[-1].start), axis_place(&axis, bar[-1].delay), x, y);
        if (bar->delays)
            g_string_append_printf(html, "<circle class=\"dot\" cx=\"%.1f\" cy=\"%.1f\" r=\"2\"/>", x, y);
    }
    g_string_append(html, "</svg></figure>\n");
}

void
report_plots(GString *html, const GPtrArray *times)
{
    series_t series = { 0 };

    add_up(&series, times);
    g_string_append(html, "<div class=\"plots\">\n");
    if (series.has_loss)
        plot_loss(html, &series);
    if (series.has_delay)
        plot_delay(html, &series);
    g_string_append(html, "</div>\n");
}
