/* policies.c
 * The report's policies, each with a timeline of what was signalled and what the packets did.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/report/parts.h"

#include <string.h>

#include "plugin/show/export/check_lines.h"

#define MAX_EVENTS  40
#define WIDTH       1060
#define LEFT        90
#define RIGHT       (WIDTH - 24)
#define LANE_HEIGHT 26
#define BAR_HEIGHT  12
#define PIN_RADIUS  9
#define AXIS_HEIGHT 44
#define LEAST_WIDTH 3

typedef struct {
    GString *html;
    const GPtrArray *events; /* in the order of time */
    axis_t axis;
    GPtrArray *lanes; /* their names: one for each path, then for packets and findings */
} timeline_t;

static bool
is_kind(const sheet_row_t *event, const char *kind)
{
    return g_strcmp0(row_text(event, "kind"), kind) == 0;
}

static bool
is_signal(const sheet_row_t *event)
{
    return is_kind(event, TIMELINE_ON) || is_kind(event, TIMELINE_OFF) || is_kind(event, TIMELINE_STANDBY);
}

static const char *
lane_name(const sheet_row_t *event)
{
    if (is_signal(event))
        return row_text(event, ANNOTATION_SOURCE);
    return is_kind(event, TIMELINE_FINDING) ? "Findings" : "Packets";
}

static unsigned
lane_of(timeline_t *timeline, const char *name)
{
    unsigned lane;

    if (g_ptr_array_find_with_equal_func(timeline->lanes, name, g_str_equal, &lane))
        return lane;
    g_ptr_array_add(timeline->lanes, (void *)name);
    return timeline->lanes->len - 1;
}

/* What was signalled lasts until the path's next message. */
static double
end_of(const timeline_t *timeline, unsigned index)
{
    const sheet_row_t *event = timeline->events->pdata[index];

    for (unsigned i = index + 1; is_signal(event) && i < timeline->events->len; i++) {
        if (strcmp(lane_name(timeline->events->pdata[i]), lane_name(event)) == 0)
            return row_number(timeline->events->pdata[i], "start_s");
    }
    return is_signal(event) ? timeline->axis.high : row_number(event, "end_s");
}

static void
draw_event(timeline_t *timeline, unsigned index, bool as_pin)
{
    const sheet_row_t *event = timeline->events->pdata[index];
    double x = axis_place(&timeline->axis, row_number(event, "start_s"));
    double y = (lane_of(timeline, lane_name(event)) + 0.5) * LANE_HEIGHT;

    if (as_pin)
        append_markup(timeline->html,
                      "<circle class=\"pin\" cx=\"%.1f\" cy=\"%.1f\" r=\"%d\"/><text x=\"%.1f\" y=\"%.1f\" dy=\"4\" "
                      "font-size=\"11\" text-anchor=\"middle\">%u</text>\n",
                      x, y, PIN_RADIUS, x, y, index + 1);
    else
        append_markup(timeline->html,
                      "<rect class=\"%s\" x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%d\" rx=\"3\"/>\n",
                      row_text(event, "kind"), x, y - BAR_HEIGHT / 2.0,
                      MAX(axis_place(&timeline->axis, end_of(timeline, index)) - x, LEAST_WIDTH), BAR_HEIGHT);
}

static void
draw_timeline(GString *html, const GPtrArray *events)
{
    timeline_t timeline = { .html = html, .events = events, .lanes = g_ptr_array_new() };
    double end = -G_MAXDOUBLE;

    for (unsigned i = 0; i < events->len; i++) {
        end = MAX(end, row_number(events->pdata[i], "end_s"));
        if (is_signal(events->pdata[i]))
            lane_of(&timeline, lane_name(events->pdata[i]));
    }
    unsigned signal_lanes = lane_of(&timeline, "Packets");

    for (unsigned i = 0; i < events->len; i++)
        lane_of(&timeline, lane_name(events->pdata[i]));
    timeline.axis = axis_new(row_number(events->pdata[0], "start_s"),
                             MAX(end, row_number(events->pdata[0], "start_s") + 1), LEFT, RIGHT, false);
    g_string_append_printf(html,
                           "<svg viewBox=\"0 0 %d %u\" role=\"img\" aria-label=\"Timeline of the events below\">\n",
                           WIDTH, timeline.lanes->len * LANE_HEIGHT + AXIS_HEIGHT);
    for (unsigned lane = 0; lane < timeline.lanes->len; lane++)
        append_markup(
            html, "<text class=\"unit\" y=\"%.1f\" dy=\"4\">%s</text><path class=\"grid\" d=\"M%d %.1fH%d\"/>\n",
            (lane + 0.5) * LANE_HEIGHT, lane < signal_lanes ? "Signalled" : (const char *)timeline.lanes->pdata[lane],
            LEFT, (lane + 0.5) * LANE_HEIGHT, RIGHT);
    for (unsigned i = 0; i < 2 * events->len; i++)
        draw_event(&timeline, i % events->len, i >= events->len);
    append_time_axis(html, &timeline.axis, timeline.lanes->len * LANE_HEIGHT + 2);
    g_string_append(html, "</svg>\n");
    g_ptr_array_unref(timeline.lanes);
}

static void
list_events(GString *html, const GPtrArray *events)
{
    g_string_append(html, "<table><thead><tr><th class=\"number\">No.</th><th class=\"number\">Time (s)</th><th "
                          "class=\"number\">Frames</th><th style=\"width:72%\">Event</th></tr></thead><tbody>\n");
    for (unsigned i = 0; i < events->len; i++) {
        const sheet_row_t *event = events->pdata[i];
        bool lasts = row_number(event, "last_frame") != row_number(event, "frame");

        append_markup(
            html, "<tr><td class=\"number\">%u</td><td class=\"number\">%s%s%s</td><td class=\"number\">%s%s%s</td>",
            i + 1, row_text(event, "start_s"), lasts ? " to " : "", lasts ? row_text(event, "end_s") : "",
            row_text(event, "frame"), lasts ? " to " : "", lasts ? row_text(event, "last_frame") : "");
        g_string_append(html, is_kind(event, TIMELINE_FINDING) ? "<td class=\"error\">Finding: "
                              : is_signal(event)               ? "<td>Signalled: "
                                                               : "<td>");
        append_clipped(html, row_text(event, "event"), MAX_CELL);
        g_string_append(html, "</td></tr>\n");
    }
    g_string_append(html, "</tbody></table>\n");
}

static double
earliness(const sheet_row_t *event)
{
    return is_kind(event, TIMELINE_LEFT_OUT) ? -G_MAXDOUBLE : -row_number(event, "start_s");
}

static void
append_policy(GString *html, const sheet_row_t *row, const GPtrArray *all_events)
{
    GPtrArray *events = worst_first(all_events, earliness);
    char *title = policy_title(row);

    while (events->len > MAX_EVENTS || is_kind(events->pdata[events->len - 1], TIMELINE_LEFT_OUT))
        g_ptr_array_remove_index(events, events->len - 1);
    g_string_append(html, "<section class=\"card\"><h3>");
    append_clipped(html, title, MAX_CELL);
    g_string_append(html, "</h3>\n");
    draw_timeline(html, events);
    list_events(html, events);
    if (events->len < all_events->len)
        g_string_append(html, "<p class=\"quiet\">The policy has more events than are shown.</p>\n");
    g_string_append(html, "</section>\n");
    g_free(title);
    g_ptr_array_unref(events);
}

/* Findings first; then those that asked for IFIT and do not have it; then those with traffic. */
static double
trouble_of(const sheet_row_t *row)
{
    bool has_asked = row_text(row, "methods") != NULL;

    return 8 * (row_text(row, "findings") != NULL) + 4 * (has_asked && !row_text(row, ANNOTATION_ACTIVE)) +
           2 * (row_number(row, "packets") > 0) + has_asked;
}

static void
append_census(GString *html, const GPtrArray *rows)
{
    unsigned active = 0;
    unsigned plain = 0;
    unsigned flagged = 0;

    for (unsigned i = 0; i < rows->len; i++) {
        active += row_text(rows->pdata[i], ANNOTATION_ACTIVE) != NULL;
        plain += row_text(rows->pdata[i], ANNOTATION_PLAIN) != NULL;
        flagged += row_text(rows->pdata[i], "findings") != NULL;
    }
    append_markup(html,
                  "<p>Of %u policies, IFIT is active on %u, was not requested on %u, and is in another state on %u. "
                  "Findings concern %u. The %d that most need attention have a timeline.</p>\n",
                  rows->len, active, plain, rows->len - active - plain, flagged, MAX_IN_DETAIL);
}

void
report_policies(GString *html, const result_t *result)
{
    static const char *const keys[] = { "policy", "state", "headend", "methods", "packets", "findings", NULL };
    GPtrArray *rows = worst_first(result->sheets[SHEET_POLICIES].rows, trouble_of);
    GHashTable *events = sheet_by_id(&result->sheets[SHEET_TIMELINE]);

    g_string_append(html, rows->len
                              ? "<h2>Policies</h2>\n"
                              : "<h2>Policies</h2>\n<p>The capture has no BGP SR Policy or PCEP signalling.</p>\n");
    if (rows->len > MAX_IN_DETAIL)
        append_census(html, rows);
    report_table(html, rows, keys, "policies");
    for (unsigned i = 0; i < MIN(rows->len, MAX_IN_DETAIL); i++) {
        const GPtrArray *own = g_hash_table_lookup(events, row_text(rows->pdata[i], ANNOTATION_ID));

        if (own)
            append_policy(html, rows->pdata[i], own);
    }
    g_hash_table_unref(events);
    g_ptr_array_unref(rows);
}
