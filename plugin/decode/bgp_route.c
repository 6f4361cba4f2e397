/* bgp_route.c
 * Reads the attributes by which BGP chooses among the copies of a route.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#include "plugin/decode/bgp_route.h"

#include "plugin/decode/bgp_validity.h"

#define WORD                   4
#define SEGMENT_HEADER_SIZE    2
#define NEXT_HOP_LENGTH_OFFSET 3
#define ROUTE_ORIGIN_IPV4      0x0103

enum {
    AS_SET = 1,
    AS_SEQUENCE,
    AS_CONFED_SEQUENCE,
    AS_CONFED_SET
};

static uint32_t
read_as(tvbuff_t *tvb, int offset, int size)
{
    return size == WORD ? tvb_get_ntohl(tvb, offset) : tvb_get_ntohs(tvb, offset);
}

/* False if it is malformed (RFC 7606 section 7.2). */
static bool
read_as_path(tvbuff_t *tvb, const tlv_t *attribute, int size, as_path_t *path)
{
    int at = attribute->value;

    while (at + SEGMENT_HEADER_SIZE <= attribute->end) {
        unsigned type = tvb_get_uint8(tvb, at);
        int count = tvb_get_uint8(tvb, at + 1);
        int first = at + SEGMENT_HEADER_SIZE;

        at = first + count * size;
        if (type < AS_SET || type > AS_CONFED_SET || count == 0 || at > attribute->end)
            return false;
        if (type == AS_SEQUENCE) {
            path->neighbour = path->length ? path->neighbour : read_as(tvb, first, size);
            path->origin = read_as(tvb, at - size, size);
            path->length += (uint32_t)count;
        } else if (type == AS_SET) {
            path->length++;
        }
    }
    return at == attribute->end;
}

static void
read_next_hop(tvbuff_t *tvb, const tlv_t *reach, route_metrics_t *metrics)
{
    int at = reach->value + NEXT_HOP_LENGTH_OFFSET;
    int length = at < reach->end ? MIN(tvb_get_uint8(tvb, at), IPV6_SIZE) : 0;

    if ((length == IPV4_SIZE || length == IPV6_SIZE) && at + length < reach->end)
        metrics->next_hop = ip_address_read(tvb, at + 1, length);
}

static void
read_route_origin(tvbuff_t *tvb, const tlv_t *communities, route_attributes_t *route)
{
    for (int at = communities->value; at + EXTENDED_COMMUNITY_SIZE <= communities->end; at += EXTENDED_COMMUNITY_SIZE) {
        if (tvb_get_ntohs(tvb, at) == ROUTE_ORIGIN_IPV4 && !route->route_origin.length)
            route->route_origin = ip_address_read(tvb, at + 2, IPV4_SIZE);
    }
}

void
bgp_read_route_attribute(tvbuff_t *tvb, const tlv_t *attribute, route_attributes_t *route)
{
    route_metrics_t *metrics = &route->metrics;
    int code = attribute->type & ATTRIBUTE_CODE_MASK;

    if (attribute->state != TLV_WHOLE)
        return;
    if (code == ATTRIBUTE_AS_PATH) {
        route->is_malformed[AS_SIZE_4] = !read_as_path(tvb, attribute, WORD, &route->as_paths[AS_SIZE_4]);
        route->is_malformed[AS_SIZE_2] = !read_as_path(tvb, attribute, WORD / 2, &route->as_paths[AS_SIZE_2]);
    } else if (code == ATTRIBUTE_ORIGIN && attribute->length == 1) {
        metrics->origin = tvb_get_uint8(tvb, attribute->value);
    } else if (code == ATTRIBUTE_MED && attribute->length == WORD) {
        metrics->med = tvb_get_ntohl(tvb, attribute->value);
    } else if (code == ATTRIBUTE_LOCAL_PREF && attribute->length == WORD) {
        metrics->local_pref = tvb_get_ntohl(tvb, attribute->value);
    } else if (code == ATTRIBUTE_ORIGINATOR_ID && attribute->length == IPV4_SIZE) {
        metrics->originator_id = ip_address_read(tvb, attribute->value, IPV4_SIZE);
    } else if (code == ATTRIBUTE_CLUSTER_LIST) {
        metrics->cluster_length = (uint32_t)attribute->length / WORD;
    } else if (code == ATTRIBUTE_MP_REACH) {
        read_next_hop(tvb, attribute, metrics);
    } else if (code == ATTRIBUTE_EXTENDED_COMMUNITIES) {
        read_route_origin(tvb, attribute, route);
    }
}
