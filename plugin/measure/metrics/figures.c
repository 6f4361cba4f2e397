/* figures.c
 * Adding to the figures of a flow.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/metrics/figures.h"

#define UNTIMED_DIVISOR 10

void
delays_add(delays_t *delays, int64_t delay)
{
    delays->least = delays->count ? MIN(delays->least, delay) : delay;
    delays->most = delays->count ? MAX(delays->most, delay) : delay;
    delays->total += (double)delay;
    delays->count++;
}

bool
delays_are_partial(const delays_t *delays, uint64_t due)
{
    return delays->count && delays->count + due / UNTIMED_DIVISOR < due;
}

void
doubts_add(wmem_allocator_t *scope, wmem_array_t **doubts, doubt_sum_t more)
{
    if (!more.count)
        return;
    if (!*doubts)
        *doubts = wmem_array_new(scope, sizeof more);
    for (unsigned i = 0; i < wmem_array_get_count(*doubts); i++) {
        doubt_sum_t *sum = wmem_array_index(*doubts, i);

        if (sum->doubt.kind == more.doubt.kind && sum->doubt.vertex == more.doubt.vertex) {
            sum->count += more.count;
            sum->duration = MAX(sum->duration, more.duration);
            return;
        }
    }
    wmem_array_append_one(*doubts, more);
}
