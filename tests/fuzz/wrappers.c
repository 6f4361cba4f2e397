/* wrappers.c
 * The functions that the linker's --wrap puts in place of others.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "tests/fuzz/wrappers.h"

#include "plugin/base/pdu.h"

typedef void (*routine_t)(void);

static int walks_open;
static GSList *init_routines, *cleanup_routines;

bool
plugin_has_thrown(void)
{
    return walks_open != 0;
}

static void
call_all(const GSList *routines)
{
    for (; routines; routines = routines->next)
        ((routine_t)routines->data)();
}

void
plugin_begin_new_capture(void)
{
    call_all(cleanup_routines);
    wmem_free_all(wmem_file_scope());
    call_all(init_routines);
}

/* NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names. */
void __real_stock_fields_locate(frame_t *frame, pdu_dissector_t dissect);
void __real_locations_recall(frame_t *frame, pdu_dissector_t dissect);

void
__wrap_stock_fields_locate(frame_t *frame, pdu_dissector_t dissect)
{
    walks_open++;
    __real_stock_fields_locate(frame, dissect);
    walks_open--;
}

void
__wrap_locations_recall(frame_t *frame, pdu_dissector_t dissect)
{
    walks_open++;
    __real_locations_recall(frame, dissect);
    walks_open--;
}

void
__wrap_register_init_routine(routine_t routine)
{
    init_routines = g_slist_append(init_routines, (void *)routine);
}

void
__wrap_register_cleanup_routine(routine_t routine)
{
    cleanup_routines = g_slist_prepend(cleanup_routines, (void *)routine);
}
/* NOLINTEND(bugprone-reserved-identifier) */
