/* bgp_route.h
 * The attributes by which BGP chooses among the copies of a route (RFC 4271 section 9.1.2.2), and names its originator.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_DECODE_BGP_ROUTE_H
#define IFIT_DECODE_BGP_ROUTE_H

#include "plugin/base/address.h"
#include "plugin/base/tlv.h"

#define DEFAULT_LOCAL_PREF 100

/* The OPENs agree on the size of an AS number (RFC 6793), so an AS_PATH is read with both. */
typedef enum {
    AS_SIZE_4,
    AS_SIZE_2,
    AS_SIZES
} as_size_t;

typedef struct {
    uint32_t length;            /* as BGP counts it: a set is 1, and a confederation's segments are 0 */
    uint32_t neighbour, origin; /* the first and the last AS; 0 for none */
} as_path_t;

/* What is absent is 0, apart from the LOCAL_PREF. */
typedef struct {
    uint32_t local_pref, origin, med, cluster_length;
    ip_address_t next_hop, originator_id;
} route_metrics_t;

typedef struct {
    route_metrics_t metrics;
    as_path_t as_paths[AS_SIZES];
    bool is_malformed[AS_SIZES]; /* the AS_PATH */
    ip_address_t route_origin;   /* from the community of that name (RFC 4360 section 5) */
} route_attributes_t;

/* Takes in one path attribute. ROUTE begins zeroed, with the default LOCAL_PREF. */
void bgp_read_route_attribute(tvbuff_t *tvb, const tlv_t *attribute, route_attributes_t *route);

#endif
