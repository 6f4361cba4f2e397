/* delays.c
 * The delay of each packet since the first capture point that saw it.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/traffic/delays.h"

#include "plugin/traffic/matcher.h"

struct delays {
    matcher_t *matcher; /* NULL until the first packet */
    GArray *values;     /* by number: the delay plus 1, or 0 for none; NULL until the first match */
    delays_t *next;
};

static delays_t *all_delays;

static void
empty_all(void)
{
    for (delays_t *delays = all_delays; delays; delays = delays->next) {
        delays->matcher = NULL;
        g_clear_pointer(&delays->values, g_array_unref);
    }
}

delays_t *
delays_new(void)
{
    delays_t *delays = wmem_new0(wmem_epan_scope(), delays_t);

    if (!all_delays)
        register_cleanup_routine(empty_all);
    delays->next = all_delays;
    all_delays = delays;
    return delays;
}

static void
raise_delay(delays_t *delays, unsigned number, int64_t delay)
{
    if (!delays->values)
        delays->values = g_array_new(FALSE, TRUE, sizeof(int64_t));
    if (number >= delays->values->len)
        g_array_set_size(delays->values, number + 1);

    int64_t *value = &g_array_index(delays->values, int64_t, number);

    *value = MAX(*value, delay + 1);
}

void
delays_note(delays_t *delays, unsigned number, const packet_view_t *packet)
{
    if (!capture_has_points(packet->pinfo))
        return;
    if (!delays->matcher)
        delays->matcher = matcher_new(wmem_file_scope());

    packet_copy_t packet_copy = packet_copy_of(packet, number);
    matches_t matches = matcher_add(delays->matcher, &packet_copy);

    for (unsigned i = 0; i < matches.count; i++) {
        int64_t delay = packet_copy.time - matches.copies[i]->time;

        raise_delay(delays, delay >= 0 ? number : matches.copies[i]->token, ABS(delay));
    }
}

bool
delays_find(const delays_t *delays, unsigned number, int64_t *delay)
{
    if (!delays->values || number >= delays->values->len)
        return false;
    *delay = g_array_index(delays->values, int64_t, number) - 1;
    return *delay >= 0;
}
