/* psid_flows.c
 * The packets of each Path Segment label, as flows in the log.
 * A learned label is recognised only while it is signalled. A packet that should have arrived at any other time may be
 * in the capture as plain MPLS, so it is not lost.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/flows/psid_flows.h"

#include "plugin/base/journal.h"
#include "plugin/base/map.h"
#include "plugin/base/owner.h"

#define MAX_BLIND_TIMES 64

typedef struct {
    uint64_t path; /* the identity of its row */
    uint64_t label;
} use_key_t;

typedef struct {
    use_key_t key;
    label_use_t use;
} use_record_t;

typedef struct {
    uint32_t number;
    uint32_t observation;
} count_entry_t;

DEFINE_MAP_KEY(label_key, uint32_t);
DEFINE_MAP_KEY(use_key, use_key_t);

typedef struct {
    map_t *flows, *uses;
} psid_flows_t;

static void
init_flows(psid_flows_t *flows, wmem_allocator_t *scope)
{
    *flows = (psid_flows_t){ map_new(scope, &label_key), map_new(scope, &use_key) };
}

DEFINE_STATE(psid_flows, psid_flows_t, OWNER_NETWORK, init_flows)

static journal_t *counts;

void
psid_flows_register(void)
{
    counts = journal_new(sizeof(count_entry_t));
}

static psid_flow_t *
get_flow(const psid_t *psid, uint32_t label)
{
    psid_flow_t *flow = map_get(psid_flows()->flows, &label, sizeof *flow);

    if (!flow->flow.observations) {
        log_add_flow(&flow->flow, FLOW_LABELLED);
        flow->sid = psid->row->sid;
    }
    return flow;
}

static void
add_blind_time(label_use_t *use, interval_t times)
{
    if (wmem_array_get_count(use->blind) < MAX_BLIND_TIMES)
        wmem_array_append_one(use->blind, times);
    else
        interval_extend(wmem_array_index(use->blind, MAX_BLIND_TIMES - 1), times.last);
}

static const label_use_t *
note_use(const label_row_t *row, uint32_t label, int64_t now)
{
    use_record_t *record = map_get(psid_flows()->uses, &(use_key_t){ row->identity, label }, sizeof *record);
    label_use_t *use = &record->use;

    if (!use->row)
        use->blind = wmem_array_new(network_scope(), sizeof(interval_t));
    if (row->signalled_in && (!use->row || use->row->signalled_in != row->signalled_in))
        add_blind_time(use, (interval_t){ use->row ? use->last_time + 1 : INT64_MIN, now - NS_PER_MS });
    use->row = row;
    use->last_time = now;
    return use;
}

static destination_t
destination_of(const packet_view_t *packet, const psid_t *psid)
{
    if (!packet->stack)
        return destination_of_ipv6(packet);

    uint32_t sid = psid->sid_distance ? stack_label(packet->stack, (unsigned)(psid->idx + psid->sid_distance)) : 0;

    return sid >= LABEL_FIRST_GENERAL ? destination_of_label(sid) : NO_DESTINATION;
}

static psid_count_t
recall(const psid_t *psid, uint32_t label, uint32_t number)
{
    const count_entry_t *entry = journal_find(counts, number, 0);
    const psid_flow_t *flow = map_find(psid_flows()->flows, &label);
    const use_record_t *record =
        psid->ambiguous ? NULL : map_find(psid_flows()->uses, &(use_key_t){ psid->row->identity, label });

    return (psid_count_t){ entry && flow ? &flow->flow : NULL, record ? &record->use : NULL,
                           entry ? entry->observation : NO_OBSERVATION };
}

psid_count_t
count_psid(const packet_view_t *packet, const psid_t *psid, uint32_t label, uint32_t number)
{
    if (!packet->frame->first_pass)
        return recall(psid, label, number);

    flow_t *flow = &get_flow(psid, label)->flow;
    const label_use_t *use = psid->ambiguous ? NULL : note_use(psid->row, label, frame_time(packet->frame->pinfo));
    observation_t *observation = log_observe(flow, packet, (marking_t){ 0 }, destination_of(packet, psid));

    if (observation)
        observation->of.label = use;
    ((count_entry_t *)journal_append(counts, number))->observation = observation_number(observation);
    return (psid_count_t){ flow, use, observation_number(observation) };
}
