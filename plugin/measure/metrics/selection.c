/* selection.c
 * The observations whose frames a table's filter let through.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/metrics/selection.h"

#include "plugin/base/owner.h"

struct selection {
    GArray *bits; /* uint8_t: one for each observation */
};

selection_t *
selection_new(wmem_allocator_t *scope)
{
    selection_t *selection = wmem_new(scope, selection_t);

    selection->bits = scoped_array_new(scope, sizeof(uint8_t));
    return selection;
}

void
selection_add(selection_t *selection, uint32_t observation)
{
    if (selection->bits->len <= observation / CHAR_BIT)
        g_array_set_size(selection->bits, observation / CHAR_BIT + 1);
    g_array_index(selection->bits, uint8_t, observation / CHAR_BIT) |= (uint8_t)(1U << observation % CHAR_BIT);
}

bool
selection_has(const selection_t *selection, const observation_t *observation)
{
    uint32_t number = observation_number(observation);

    return !selection || (number / CHAR_BIT < selection->bits->len &&
                          (g_array_index(selection->bits, uint8_t, number / CHAR_BIT) >> number % CHAR_BIT & 1));
}

const GPtrArray *
selection_points(wmem_allocator_t *scope, const selection_t *selection, const GPtrArray *observations)
{
    bool is_selected[MAX_POINTS + 1] = { 0 };
    unsigned selected = 0;

    for (unsigned i = 0; i < observations->len; i++) {
        if (selection_has(selection, observations->pdata[i])) {
            is_selected[((const observation_t *)observations->pdata[i])->point] = true;
            selected++;
        }
    }
    if (selected == observations->len)
        return observations;

    GPtrArray *kept = scoped_ptr_array_new(scope);

    for (unsigned i = 0; i < observations->len; i++) {
        if (is_selected[((const observation_t *)observations->pdata[i])->point])
            g_ptr_array_add(kept, observations->pdata[i]);
    }
    return kept;
}
