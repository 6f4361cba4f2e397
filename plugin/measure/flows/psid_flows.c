/* psid_flows.c
 * The packets of each Path Segment, as flows in the log.
 *
 * A learned label is recognised only while it is signalled. A packet that should have arrived at any other time may be
 * in the capture as plain MPLS, so it is not lost.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/measure/flows/psid_flows.h"

#include "plugin/base/old_map.h"
#include "plugin/measure/metrics/verdicts.h"

static uint64_t
digest_of(const label_row_t *row, uint32_t label)
{
    return hash_mix(hash_mix(0, row ? row->identity : 0), label);
}

const psid_flow_t *
psid_flow_find(const label_row_t *row, uint32_t label)
{
    return (const psid_flow_t *)copy_log_find_flow(capture_log(LOG_PATH_SEGMENTS), digest_of(row, label));
}

const psid_flow_t *
count_psid(const packet_view_t *packet, const psid_t *psid, uint32_t label, uint32_t number)
{
    const label_row_t *row = psid->ambiguous ? NULL : psid->row;
    copy_log_t *log = capture_log(LOG_PATH_SEGMENTS);
    int64_t now = frame_time(packet->frame->pinfo);

    if (!packet->frame->first_pass)
        return psid_flow_find(row, label);
    psid_flow_t *flow = (psid_flow_t *)copy_log_get_flow(log, digest_of(row, label), sizeof *flow);

    const label_row_t *before = flow->flow.label_row;

    if (row && row->signalled_in && (!before || before->signalled_in != row->signalled_in))
        flow_add_blind_time(&flow->flow, (interval_t){ before ? flow->last_time + 1 : INT64_MIN, now - NS_PER_MS });
    flow->flow.is_ambiguous = !row;
    flow->flow.label_row = row;
    flow->label = label;
    flow->sid = psid->row->sid;
    flow->last_time = now;
    copy_log_add(log, number, packet, &(packet_flow_t){ .flow = &flow->flow, .tag = label });
    return flow;
}
