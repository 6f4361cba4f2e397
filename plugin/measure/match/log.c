/* log.c
 * The log of observations. Those with the same content are chained, however far apart they are in time or in the file.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#include "plugin/measure/match/log.h"

#include "plugin/base/ip.h"
#include "plugin/base/label.h"
#include "plugin/base/map.h"
#include "plugin/base/owner.h"
#include "plugin/base/text.h"

/* How far back along a chain the first pass looks. */
#define MAX_CHAIN_EXAMINED 64

#define FIRST_ADDRESS_DESTINATION (LABEL_MAX + 2)

typedef struct {
    ip_address_t address;
    destination_t number;
} destination_record_t;

DEFINE_MAP_KEY(content_key, content_key_t);
DEFINE_MAP_KEY(destination_key, ip_address_t);

typedef struct {
    GArray *observations;
    GPtrArray *flows;
    map_t *contents, *destinations;
} observation_log_t;

static void
init_log(observation_log_t *log, wmem_allocator_t *scope)
{
    *log = (observation_log_t){ scoped_array_new(scope, sizeof(observation_t)), scoped_ptr_array_new(scope),
                                map_new(scope, &content_key), map_new(scope, &destination_key) };
}

DEFINE_STATE(the_log, observation_log_t, OWNER_NETWORK, init_log)

static unsigned limit = 5000000;

void
log_register(module_t *preferences)
{
    prefs_register_uint_preference(
        preferences, "max_packets", "Packets remembered for loss and delay",
        "A packet counts once for each capture point and each kind of telemetry, and takes up to 300 bytes. "
        "Packets beyond this number are counted as Unknown.",
        DECIMAL, &limit);
}

unsigned
log_limit(void)
{
    return limit;
}

void
log_add_flow(flow_t *flow, flow_kind_t kind)
{
    *flow = (flow_t){ .kind = kind,
                      .number = the_log()->flows->len,
                      .observations = wmem_array_new(network_scope(), sizeof(uint32_t)) };
    g_ptr_array_add(the_log()->flows, flow);
}

const GPtrArray *
log_flows(void)
{
    return the_log()->flows;
}

uint32_t
log_length(void)
{
    return the_log()->observations->len;
}

observation_t *
observation_at(uint32_t number)
{
    return number < log_length() ? &g_array_index(the_log()->observations, observation_t, number) : NULL;
}

uint32_t
observation_number(const observation_t *observation)
{
    return observation ? (uint32_t)(observation - observation_at(0)) : NO_OBSERVATION;
}

destination_t
destination_of_ipv6(const packet_view_t *packet)
{
    ip_address_t final = packet->stack || packet->offset ? (ip_address_t){ 0 } : ipv6_destination_of(packet->tvb);

    if (!final.length || log_length() >= limit)
        return NO_DESTINATION;

    destination_record_t *record = map_get(the_log()->destinations, &final, sizeof *record);

    if (record->number == NO_DESTINATION)
        record->number = FIRST_ADDRESS_DESTINATION + map_count(the_log()->destinations);
    return record->number;
}

static content_t *
get_content(flow_t *flow, const signature_t *signature, marking_t marking)
{
    content_key_t key = { flow, signature->digest, marking };
    content_t *content = map_find(the_log()->contents, &key);
    size_t head_size = MIN(signature->covered, HEAD_SIZE);

    if (content)
        return content;
    content = map_add(the_log()->contents, &key, sizeof *content + head_size);
    content->space = signature->space;
    content->covered = signature->covered;
    content->captured = signature->captured;
    content->newest = NO_OBSERVATION;
    content->is_multicast = signature->is_multicast;
    memcpy(content->head, signature->head, head_size);
    return content;
}

int
observation_order(const observation_t *a, const observation_t *b)
{
    int order = progress_order(a->progress, b->progress);

    return order ? order : a->time_ns <= b->time_ns ? 1 : -1;
}

static bool
is_same_pass(const observation_t *a, const observation_t *b)
{
    return a->point == b->point && a->progress == b->progress;
}

static void
compare_with_earlier(const observation_t *observation, content_t *content)
{
    const observation_t *earlier = observation_at(observation->previous);
    bool clocks_differ = false;

    for (int n = 0; earlier && !content->is_repeated && n < MAX_CHAIN_EXAMINED;
         earlier = observation_at(earlier->previous), n++) {
        int64_t lag = observation->time_ns - earlier->time_ns;

        if (is_same_pass(earlier, observation))
            content->is_repeated = ABS(lag) > DUPLICATE_TIME;
        else
            clocks_differ |= !delay_is_credible(observation_order(earlier, observation) * lag);
    }
    content->key.flow->clocks_differ |= clocks_differ && !content->is_repeated;
}

const observation_t *
first_copy_so_far(const observation_t *observation)
{
    const observation_t *first = observation;
    int examined = 0;

    if (observation->content->is_repeated)
        return NULL;
    for (const observation_t *earlier = observation_at(observation->previous); earlier;
         earlier = observation_at(earlier->previous)) {
        if (is_same_pass(earlier, observation) || examined++ == MAX_CHAIN_EXAMINED)
            return NULL;
        if (earlier->point != observation->point && observation_order(earlier, first) > 0)
            first = earlier;
    }
    return first == observation ? NULL : first;
}

void
excess_add(wmem_allocator_t *scope, excess_t **list, const capture_point_t *point, int64_t time_ns)
{
    excess_t *excess = *list;

    while (excess && excess->point != point)
        excess = excess->next;
    if (!excess) {
        excess = wmem_new(scope, excess_t);
        *excess = (excess_t){ point, INTERVAL_EMPTY, 0, *list };
        *list = excess;
    }
    interval_extend(&excess->times, time_ns);
    excess->count++;
}

observation_t *
log_observe(flow_t *flow, const packet_view_t *packet, marking_t marking, destination_t destination)
{
    const packet_info *pinfo = packet->frame->pinfo;
    const capture_point_t *point = point_of(packet->frame);
    uint32_t number = log_length();

    if (number >= limit) {
        excess_add(network_scope(), &flow->excess, point, frame_time(pinfo));
        return NULL;
    }

    signature_t signature = packet_signature(packet);
    content_t *content = get_content(flow, &signature, marking);
    observation_t observation = { .time_ns = frame_time(pinfo),
                                  .content = content,
                                  .previous = content->newest,
                                  .progress = packet_progress(packet),
                                  .destination = destination,
                                  .details = signature.tcp_options,
                                  .size = pinfo->fd->pkt_len,
                                  .point = point->number };

    compare_with_earlier(&observation, content);
    content->newest = number;
    wmem_array_append_one(flow->observations, number);
    g_array_append_val(the_log()->observations, observation);
    return observation_at(number);
}
