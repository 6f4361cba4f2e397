/* site.h
 * A site is one message, label stack or run of IPv6 extension headers that stock Wireshark found.
 * Everything that the plugin decodes, judges or shows belongs to a site.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_CORE_SITE_H
#define IFIT_CORE_SITE_H

#include "plugin/core/basics.h"

typedef enum {
    PROTOCOL_IFIT,
    PROTOCOL_PSID,
    PROTOCOL_COUNT
} protocol_index_t;

/* What the sites of a frame share during one dissection of it. */
typedef struct {
    packet_info *pinfo;
    proto_tree *tree; /* may be NULL */
    bool first_pass;
    unsigned elements;                /* TLVs, options and paths shown so far */
    unsigned findings;                /* findings raised so far */
    size_t info_length;               /* octets added to the Info column so far */
    struct path *labelled_path;       /* the path that a learned Path Segment names; first pass only */
    const struct verdict *shown_link; /* the signalling that this packet was last linked to */
} visit_t;

typedef struct site {
    visit_t *visit;
    tvbuff_t *tvb;
    tvbuff_t *outer; /* from the BMP or IPv6 header that encloses it; or NULL */
    uint32_t moment; /* rises from site to site through the capture, and is the same on every pass */
    bool quoted;     /* inside an ICMP error: decoded, but changes no state and is not counted */
    bool resent;     /* in a segment that TCP analysis calls retransmitted or out of order */
    bool kept;       /* something was shown or recorded, so later passes must come here again */
    unsigned marks;  /* Alternate Marking headers decoded so far */
    unsigned ioams;  /* IOAM options decoded so far */
    struct report *reports[PROTOCOL_COUNT];
} site_t;

#endif
