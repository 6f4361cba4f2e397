/* copies.c
 * Copies, and groups of them.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/match/copies.h"

int
compare_copies(const void *a, const void *b)
{
    const copy_t *first = a;
    const copy_t *second = b;

    if (first->vertex != second->vertex)
        return first->vertex < second->vertex ? -1 : 1;
    if (copy_time(first) != copy_time(second))
        return copy_time(first) < copy_time(second) ? -1 : 1;
    return (first->observation > second->observation) - (first->observation < second->observation);
}

static copy_t *
first_from_vertex(copy_run_t run, uint64_t vertex)
{
    while (run.count > 0) {
        unsigned half = run.count / 2;

        run = run.copies[half].vertex < vertex ? (copy_run_t){ run.copies + half + 1, run.count - half - 1 }
                                               : (copy_run_t){ run.copies, half };
    }
    return run.copies;
}

copy_run_t
run_at(const group_t *group, uint64_t vertex)
{
    copy_t *first = first_from_vertex(group->all, vertex);

    return (copy_run_t){ first, (unsigned)(first_from_vertex(group->all, vertex + 1) - first) };
}

int64_t
run_spacing(copy_run_t run)
{
    return run.count > 1 ? (copy_time(&run.copies[run.count - 1]) - copy_time(run.copies)) / (run.count - 1) : 0;
}
