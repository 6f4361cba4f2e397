/* origin.c
 * Where something that is known of the network came from.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/base/origin.h"

#include "plugin/base/clock.h"
#include "plugin/base/owner.h"

origin_t
origin_of_frame(const packet_info *pinfo)
{
    return (origin_t){ .file = results_file_number(), .frame = pinfo->num, .time_ns = frame_time(pinfo) };
}

uint32_t
origin_frame(const origin_t *origin)
{
    return origin->file == results_file_number() ? origin->frame : 0;
}

const char *
origin_text(wmem_allocator_t *scope, const origin_t *origin)
{
    if (origin->section)
        return wmem_strdup_printf(scope, "the plan's [%s]", origin->section);
    return wmem_strdup_printf(scope, "frame %u%s", origin->frame, origin_frame(origin) ? "" : " of an earlier file");
}
