/* diagram.c
 * A flow's capture points or IOAM nodes, with loss and delay on each link. A long way is drawn from the top down.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tools/ifit-check/report/parts.h"

#include <string.h>

#include "plugin/show/export/check_lines.h"

#define WIDTH             1060
#define MAX_LAYERS_ACROSS 5
#define MAX_BOX_WIDTH     190
#define BOX_HEIGHT        34
#define ROW_HEIGHT        84
#define LINE_HEIGHT       15
#define CHARACTER_WIDTH   7.6
#define BOX_PADDING       16
#define ARROW_LENGTH      9
#define BEND_SHARE        0.25

/* A hop is called slow if it takes this many times as long as the quickest. */
#define SLOW_FACTOR 2

typedef struct {
    const char *name;
    unsigned layer, slot;
    double x, y;
    const sheet_row_t *unplaced; /* the row for packets that no next point saw, or NULL */
} box_t;

typedef struct {
    GString *html;
    const GPtrArray *hops;
    GArray *boxes;
    unsigned layers, widest;
    bool is_upright;
    double box_width, height;
    const sheet_row_t *slowest; /* or NULL */
} diagram_t;

static bool
is_link(const sheet_row_t *hop)
{
    return !row_text(hop, ANNOTATION_UNPLACED);
}

/* The pointer lasts until another box is made. */
static box_t *
box_called(const diagram_t *diagram, const char *name)
{
    unsigned i = 0;

    while (i < diagram->boxes->len && strcmp(g_array_index(diagram->boxes, box_t, i).name, name) != 0)
        i++;
    if (i == diagram->boxes->len)
        g_array_append_vals(diagram->boxes, &(box_t){ .name = name }, 1);
    return &g_array_index(diagram->boxes, box_t, i);
}

/* IOAM routes may form a circle, so no box goes further back than there are boxes. */
static void
find_layers(diagram_t *diagram)
{
    for (unsigned n = 0; n < diagram->hops->len * (diagram->hops->len + 1); n++) {
        const sheet_row_t *hop = diagram->hops->pdata[n % diagram->hops->len];
        box_t *from = box_called(diagram, row_text(hop, "from"));
        unsigned next = from->layer + 1;

        if (!is_link(hop)) {
            from->unplaced = hop;
            continue;
        }
        box_t *to = box_called(diagram, row_text(hop, "to"));

        to->layer = MAX(to->layer, MIN(next, diagram->boxes->len - 1));
        diagram->layers = MAX(diagram->layers, to->layer + 1);
    }
}

static unsigned
count_in_layer(const diagram_t *diagram, unsigned layer, unsigned before)
{
    unsigned count = 0;

    for (unsigned i = 0; i < before; i++)
        count += g_array_index(diagram->boxes, box_t, i).layer == layer;
    return count;
}

static void
place_boxes(diagram_t *diagram)
{
    unsigned count = diagram->boxes->len;

    for (unsigned i = 0; i < count; i++) {
        box_t *box = &g_array_index(diagram->boxes, box_t, i);

        box->slot = count_in_layer(diagram, box->layer, i);
        diagram->widest = MAX(diagram->widest, box->slot + 1);
    }
    diagram->is_upright = diagram->layers > MAX_LAYERS_ACROSS;
    diagram->height = ROW_HEIGHT * (diagram->is_upright ? diagram->layers : diagram->widest);
    diagram->box_width = MIN(MAX_BOX_WIDTH, diagram->is_upright ? (double)WIDTH / diagram->widest - BOX_PADDING
                                                                : WIDTH / (2.0 * diagram->layers - 1));
    for (unsigned i = 0; i < count; i++) {
        box_t *box = &g_array_index(diagram->boxes, box_t, i);
        double across = (box->slot + 0.5) / count_in_layer(diagram, box->layer, count);

        box->x = diagram->is_upright ? across * WIDTH
                                     : 1 + diagram->box_width / 2 +
                                           (WIDTH - 2 - diagram->box_width) * box->layer / MAX(diagram->layers - 1, 1);
        box->y = diagram->is_upright ? (box->layer + 0.5) * ROW_HEIGHT : across * diagram->height;
    }
}

static void
find_slowest(diagram_t *diagram)
{
    double quickest = G_MAXDOUBLE;

    for (unsigned i = 0; i < diagram->hops->len; i++) {
        const sheet_row_t *hop = diagram->hops->pdata[i];

        if (!row_text(hop, "mean_delay_ms"))
            continue;
        quickest = MIN(quickest, row_number(hop, "mean_delay_ms"));
        if (!diagram->slowest || row_number(hop, "mean_delay_ms") > row_number(diagram->slowest, "mean_delay_ms"))
            diagram->slowest = hop;
    }
    if (diagram->slowest && row_number(diagram->slowest, "mean_delay_ms") <= SLOW_FACTOR * quickest)
        diagram->slowest = NULL;
}

static void
draw_labels(const diagram_t *diagram, const sheet_row_t *hop, double x, double y)
{
    const char *anchor = diagram->is_upright ? "start" : "middle";
    bool is_slowest = hop == diagram->slowest;

    if (row_text(hop, "mean_delay_ms"))
        append_markup(diagram->html,
                      "<text class=\"label%s\" x=\"%.1f\" y=\"%.1f\" dy=\"-7\" text-anchor=\"%s\">%.4g ms%s</text>",
                      is_slowest ? " slow" : "", x, y, anchor, row_number(hop, "mean_delay_ms"),
                      is_slowest ? ", slowest" : "");
    else
        append_markup(
            diagram->html,
            "<text class=\"label tick\" x=\"%.1f\" y=\"%.1f\" dy=\"-7\" text-anchor=\"%s\">delay unknown</text>", x, y,
            anchor);
    append_markup(diagram->html, "<text class=\"label %s\" x=\"%.1f\" y=\"%.1f\" dy=\"%d\" text-anchor=\"%s\">",
                  row_number(hop, "lost") > 0 ? "lost" : "tick", x, y, LINE_HEIGHT + 1, anchor);
    if (row_text(hop, "lost"))
        append_markup(diagram->html, "%s of %s lost</text>\n", row_text(hop, "lost"), row_text(hop, "packets"));
    else
        append_markup(diagram->html, "%s packets</text>\n", row_text(hop, "packets"));
}

/* A branch of a fork bends at once and one of a join bends last, so that its label stands on a straight part. */
static void
draw_link(const diagram_t *diagram, const sheet_row_t *hop, bool labels)
{
    box_t from = *box_called(diagram, row_text(hop, "from"));
    box_t to = *box_called(diagram, row_text(hop, "to"));
    bool is_upright = diagram->is_upright;
    bool forks = count_in_layer(diagram, from.layer, diagram->boxes->len) == 1;
    bool joins = count_in_layer(diagram, to.layer, diagram->boxes->len) == 1;

    *(is_upright ? &from.y : &from.x) += (is_upright ? BOX_HEIGHT : diagram->box_width) / 2;
    *(is_upright ? &to.y : &to.x) -= (is_upright ? BOX_HEIGHT : diagram->box_width) / 2 + ARROW_LENGTH;
    double along = joins && !forks ? 1 - BEND_SHARE : BEND_SHARE;
    box_t bend = { .x = from.x + along * (to.x - from.x), .y = from.y + along * (to.y - from.y) };
    const box_t *straight_end = joins && !forks ? &from : &to;

    if (forks || joins)
        *(is_upright ? &bend.x : &bend.y) = is_upright ? straight_end->x : straight_end->y;
    if (labels)
        draw_labels(diagram, hop, (bend.x + straight_end->x) / 2 + (is_upright ? ARROW_LENGTH : 0),
                    (bend.y + straight_end->y) / 2);
    else
        append_markup(
            diagram->html,
            "<path class=\"edge%s\" d=\"M%.1f %.1fL%.1f %.1fL%.1f %.1f\"/><path class=\"arrow\" d=\"M%.1f %.1f%s\"/>\n",
            hop == diagram->slowest ? " slowest" : "", from.x, from.y, bend.x, bend.y, to.x, to.y, to.x, to.y,
            is_upright ? "h5l-5 9l-5 -9z" : "v5l9 -5l-9 -5z");
}

static void
draw_box(const diagram_t *diagram, const box_t *box)
{
    GString *html = diagram->html;

    append_markup(html,
                  "<rect class=\"box\" x=\"%.1f\" y=\"%.1f\" width=\"%.1f\" height=\"%d\" rx=\"6\"/><text x=\"%.1f\" "
                  "y=\"%.1f\" dy=\"5\" text-anchor=\"middle\">",
                  box->x - diagram->box_width / 2, box->y - BOX_HEIGHT / 2.0, diagram->box_width, BOX_HEIGHT, box->x,
                  box->y);
    append_clipped(html, box->name, MAX((long)((diagram->box_width - BOX_PADDING) / CHARACTER_WIDTH), 1));
    g_string_append(html, "</text>\n");
    if (box->unplaced && row_number(box->unplaced, "lost") > 0)
        append_markup(html,
                      "<text class=\"label lost\" x=\"%.1f\" y=\"%.1f\" dy=\"%d\" text-anchor=\"middle\">%s lost after "
                      "here</text>\n",
                      box->x, box->y + BOX_HEIGHT / 2.0, LINE_HEIGHT + 1, row_text(box->unplaced, "lost"));
}

static void
draw_links(diagram_t *diagram, bool labels)
{
    for (unsigned i = 0; i < diagram->hops->len; i++) {
        if (is_link(diagram->hops->pdata[i]))
            draw_link(diagram, diagram->hops->pdata[i], labels);
    }
}

void
report_diagram(GString *html, const GPtrArray *hops)
{
    diagram_t diagram = { .html = html, .hops = hops, .boxes = g_array_new(FALSE, FALSE, sizeof(box_t)) };

    find_layers(&diagram);
    place_boxes(&diagram);
    find_slowest(&diagram);
    g_string_append_printf(
        html, "<svg viewBox=\"0 0 %d %.0f\" role=\"img\" aria-label=\"The hops that the table below lists\">\n", WIDTH,
        diagram.height);
    draw_links(&diagram, false);
    draw_links(&diagram, true);
    for (unsigned i = 0; i < diagram.boxes->len; i++)
        draw_box(&diagram, &g_array_index(diagram.boxes, box_t, i));
    g_string_append(html, "</svg>\n");
    g_array_unref(diagram.boxes);
}
