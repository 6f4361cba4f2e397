/* groups.c
 * Sorts observations into groups: TCP segments by their sequence space, and all other packets by their content.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/match/groups.h"

#include "plugin/base/owner.h"
#include "plugin/measure/match/contents.h"
#include "plugin/measure/match/tcp_ranges.h"

/* A copy that is cut before its sequence number can be compared only by content. If more than one in this many are,
 * all are compared so. */
#define CUT_HEADERS_DIVISOR 10

static bool
has_many_cut_headers(const GPtrArray *observations)
{
    unsigned cut = 0;

    for (unsigned i = 0; i < observations->len; i++)
        cut += ((const observation_t *)observations->pdata[i])->content->captured == CAPTURED_LESS;
    return cut > observations->len / CUT_HEADERS_DIVISOR;
}

GArray *
groups_of(wmem_allocator_t *scope, const GPtrArray *observations, mark_use_t marks)
{
    GArray *groups = scoped_array_new(scope, sizeof(group_t));
    GPtrArray *segments = g_ptr_array_new();
    GPtrArray *others = g_ptr_array_new();
    bool uses_sequences = !has_many_cut_headers(observations);

    for (unsigned i = 0; i < observations->len; i++) {
        const observation_t *observation = observations->pdata[i];

        g_ptr_array_add(uses_sequences && observation->content->space.length ? segments : others,
                        observations->pdata[i]);
    }
    group_by_tcp_range(scope, segments, marks, groups, others);
    group_by_content(scope, others, marks, groups);
    g_ptr_array_unref(others);
    g_ptr_array_unref(segments);
    return groups;
}
