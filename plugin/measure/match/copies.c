/* copies.c
 * The log of copies. Those with the same content are chained, however far apart they are in time or in the file.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/measure/match/copies.h"

#include "plugin/base/old_map.h"
#include "plugin/base/text.h"

#define FIRST_SLOTS     64U
#define MAX_BLIND_TIMES 64

/* How far back along a chain an addition looks. */
#define MAX_CHAIN_EXAMINED 32

struct copy_log {
    wmem_allocator_t *scope;
    GArray *copies, *contents;
    GPtrArray *flows;
    GHashTable *flows_by_digest;
    uint32_t *slots; /* a hash table of content numbers plus 1, at most half full */
    uint32_t slot_count;

    /* The contents sorted by flow, and where each flow's begin. Made when they are asked for. */
    uint32_t *by_flow, *flow_starts;
};

static unsigned limit = 5000000;

void
copy_log_register(module_t *preferences)
{
    prefs_register_uint_preference(preferences, "max_packets", "Packets remembered for loss and delay",
                                   "A packet counts once for each capture point, and takes up to 100 bytes. "
                                   "Packets beyond this number are counted as Unknown.",
                                   DECIMAL, &limit);
}

unsigned
copy_log_limit(void)
{
    return limit;
}

static void
forget_sorting(copy_log_t *log)
{
    g_clear_pointer(&log->by_flow, g_free);
    g_clear_pointer(&log->flow_starts, g_free);
}

static wmem_callback_result_t
free_log(wmem_allocator_t *scope _U_, wmem_cb_event_t event _U_, void *data)
{
    copy_log_t *log = data;

    for (unsigned i = 0; i < log->flows->len; i++)
        g_clear_pointer(&copy_log_flow_at(log, i)->blind, g_array_unref);
    forget_sorting(log);
    g_free(log->slots);
    g_hash_table_unref(log->flows_by_digest);
    g_ptr_array_unref(log->flows);
    g_array_unref(log->contents);
    g_array_unref(log->copies);
    return false;
}

copy_log_t *
copy_log_new(wmem_allocator_t *scope)
{
    copy_log_t *log = wmem_new(scope, copy_log_t);

    *log = (copy_log_t){
        .scope = scope,
        .copies = g_array_new(FALSE, FALSE, sizeof(copy_t)),
        .contents = g_array_new(FALSE, FALSE, sizeof(content_t)),
        .flows = g_ptr_array_new(),
        .flows_by_digest = g_hash_table_new(g_int64_hash, g_int64_equal),
        .slots = g_new0(uint32_t, FIRST_SLOTS),
        .slot_count = FIRST_SLOTS,
    };
    wmem_register_callback(scope, free_log, log);
    return log;
}

flow_t *
copy_log_find_flow(const copy_log_t *log, uint64_t digest)
{
    return g_hash_table_lookup(log->flows_by_digest, &digest);
}

flow_t *
copy_log_get_flow(copy_log_t *log, uint64_t digest, size_t size)
{
    flow_t *flow = copy_log_find_flow(log, digest);

    if (!flow) {
        flow = wmem_alloc0(log->scope, size);
        *flow = (flow_t){ .digest = digest, .number = log->flows->len };
        g_ptr_array_add(log->flows, flow);
        g_hash_table_add(log->flows_by_digest, flow);
        forget_sorting(log);
    }
    return flow;
}

flow_t *
copy_log_flow_at(const copy_log_t *log, unsigned number)
{
    return log->flows->pdata[number];
}

unsigned
copy_log_flows(const copy_log_t *log)
{
    return log->flows->len;
}

uint32_t
copy_log_length(const copy_log_t *log)
{
    return log->copies->len;
}

const copy_t *
copy_at(const copy_log_t *log, uint32_t number)
{
    const copy_t *copy = number < log->copies->len ? &g_array_index(log->copies, copy_t, number) : NULL;

    return copy && copy->content != NO_COPY ? copy : NULL;
}

uint32_t
copy_number(const copy_log_t *log, const copy_t *copy)
{
    return (uint32_t)(copy - &g_array_index(log->copies, copy_t, 0));
}

const content_t *
content_at(const copy_log_t *log, uint32_t number)
{
    return &g_array_index(log->contents, content_t, number);
}

static uint32_t *
find_slot(const copy_log_t *log, uint64_t digest)
{
    uint32_t slot = (uint32_t)(digest >> 32 ^ digest);

    for (;; slot++) {
        uint32_t *found = &log->slots[slot & (log->slot_count - 1)];

        if (!*found || content_at(log, *found - 1)->signature.digest == digest)
            return found;
    }
}

static void
grow_slots(copy_log_t *log)
{
    g_free(log->slots);
    log->slot_count *= 2;
    log->slots = g_new0(uint32_t, log->slot_count);
    for (uint32_t number = 0; number < log->contents->len; number++)
        *find_slot(log, content_at(log, number)->signature.digest) = number + 1;
}

/* Packets of two flows may be alike. An ambiguous one is taken for the copy of a packet only at another point. */
static bool
belongs_elsewhere(const copy_log_t *log, uint32_t slot, const packet_view_t *packet, const flow_t *flow)
{
    const flow_t *owner = slot ? copy_log_flow_at(log, content_at(log, slot - 1)->flow) : flow;

    if (owner == flow)
        return false;
    const copy_t *newest = copy_at(log, content_at(log, slot - 1)->newest);

    return (!owner->is_ambiguous && !flow->is_ambiguous) ||
           (newest->point == point_of(packet->frame)->number && newest->progress != packet_progress(packet));
}

static uint32_t
get_content(copy_log_t *log, const packet_view_t *packet, const packet_flow_t *of)
{
    content_t content = {
        .newest = NO_COPY, .flow = of->flow->number, .loss_flag = of->loss_flag, .is_timed = of->is_timed
    };
    uint64_t *digest = &content.signature.digest;

    if (log->contents->len >= log->slot_count / 2)
        grow_slots(log);
    packet_signature(packet, &content.signature);
    *digest = hash_mix(hash_mix(*digest, of->tag), (uint64_t)of->loss_flag << 1 | of->is_timed);
    uint32_t *slot = find_slot(log, *digest);

    if (belongs_elsewhere(log, *slot, packet, of->flow)) {
        *digest = hash_mix(*digest, of->flow->digest);
        slot = find_slot(log, *digest);
    }
    if (!*slot) {
        g_array_append_val(log->contents, content);
        *slot = log->contents->len;
    }
    return *slot - 1;
}

/* A label that is ambiguous once its last SID is popped still belongs to the path that another point saw it on. */
static flow_t *
settle_owner(const copy_log_t *log, content_t *content, flow_t *flow)
{
    flow_t *owner = copy_log_flow_at(log, content->flow);

    if (owner == flow)
        return flow;
    owner = flow->is_ambiguous ? owner : flow;
    owner->has_adopted = true;
    content->flow = owner->number;
    return owner;
}

static void
compare_with_earlier(const copy_log_t *log, const copy_t *copy, content_t *content, flow_t *flow)
{
    const copy_t *earlier = copy_at(log, copy->previous);
    bool clocks_differ = false;

    for (int n = 0; earlier && !content->is_repeated && n < MAX_CHAIN_EXAMINED;
         earlier = copy_at(log, earlier->previous), n++) {
        int order = progress_order(earlier->progress, copy->progress);

        if (earlier->point == copy->point && earlier->progress == copy->progress)
            content->is_repeated = ABS(copy->time_ns - earlier->time_ns) > DUPLICATE_TIME;
        else if (order != 0)
            clocks_differ |= !delay_is_credible(order * (copy->time_ns - earlier->time_ns));
    }
    flow->clocks_differ |= clocks_differ && !content->is_repeated;
}

static void
add_excess(copy_log_t *log, flow_t *flow, const capture_point_t *point, int64_t time_ns)
{
    excess_t *excess = flow->excess;

    while (excess && excess->point != point)
        excess = excess->next;
    if (!excess) {
        excess = wmem_new(log->scope, excess_t);
        *excess = (excess_t){ point, INTERVAL_EMPTY, flow->excess };
        flow->excess = excess;
    }
    interval_extend(&excess->times, time_ns);
}

bool
copy_log_add(copy_log_t *log, uint32_t number, const packet_view_t *packet, const packet_flow_t *of)
{
    const packet_info *pinfo = packet->frame->pinfo;
    const capture_point_t *point = point_of(packet->frame);
    copy_t copy = { .time_ns = frame_time(pinfo),
                    .content = NO_COPY,
                    .point = point->number,
                    .size = (uint16_t)MIN(pinfo->fd->pkt_len, UINT16_MAX) };

    if (number >= limit) {
        add_excess(log, of->flow, point, copy.time_ns);
        return false;
    }
    while (log->copies->len < number)
        g_array_append_val(log->copies, copy);
    copy.content = get_content(log, packet, of);
    content_t *content = &g_array_index(log->contents, content_t, copy.content);
    flow_t *flow = settle_owner(log, content, of->flow);

    copy.previous = content->newest;
    copy.progress = packet_progress(packet);
    compare_with_earlier(log, &copy, content, flow);
    content->newest = number;
    flow->copies++;
    g_array_append_val(log->copies, copy);
    forget_sorting(log);
    return true;
}

static void
sort_by_flow(copy_log_t *log)
{
    uint32_t *starts = log->flow_starts = g_new0(uint32_t, log->flows->len + 2);

    log->by_flow = g_new(uint32_t, log->contents->len + 1);
    for (uint32_t number = 0; number < log->contents->len; number++)
        starts[content_at(log, number)->flow + 2]++;
    for (unsigned flow = 0; flow < log->flows->len; flow++)
        starts[flow + 2] += starts[flow + 1];
    for (uint32_t number = 0; number < log->contents->len; number++)
        log->by_flow[starts[content_at(log, number)->flow + 1]++] = number;
}

const uint32_t *
flow_contents(copy_log_t *log, const flow_t *flow, unsigned *count)
{
    if (!log->by_flow)
        sort_by_flow(log);
    *count = log->flow_starts[flow->number + 1] - log->flow_starts[flow->number];
    return &log->by_flow[log->flow_starts[flow->number]];
}

void
flow_add_blind_time(flow_t *flow, interval_t blind)
{
    if (!flow->blind)
        flow->blind = g_array_new(FALSE, FALSE, sizeof(interval_t));
    if (flow->blind->len < MAX_BLIND_TIMES)
        g_array_append_val(flow->blind, blind);
    else
        interval_extend(&g_array_index(flow->blind, interval_t, MAX_BLIND_TIMES - 1), blind.last);
}
