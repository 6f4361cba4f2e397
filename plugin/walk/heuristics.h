/* heuristics.h
 * The heuristic lists that stock Wireshark lacks. A walker offers each TLV to one, with the PDU's
 * tvb and the data named here; a subdissector that takes the TLV returns true.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_WALK_HEURISTICS_H
#define IFIT_WALK_HEURISTICS_H

#include "plugin/base/pdu.h"

typedef enum {
    LIST_BGP_SUBTLV, /* bgp_subtlv_info_t: a sub-TLV of a tunnel TLV or a segment list, but not the common standard ones
                      */
    LIST_PCEP_TLV,   /* pcep_tlv_info_t: a TLV of any object */
    LIST_MPLS_STACK, /* label_stack_t: a whole stack */
    LIST_MPLS_EXTENSION, /* mpls_extension_t: an extension label or an indicator label, and what follows it */
    LIST_IPV6_OPTION,    /* ipv6_option_info_t: a Hop-by-Hop or Destination option */
    LIST_SRH_TLV,        /* ipv6_option_info_t: a TLV of a Segment Routing Header */
    LIST_SRH,            /* ipv6_option_info_t: the entry at Last Entry of a Segment Routing Header, as a TLV's value */
    LIST_LSP_PING_FEC,   /* lsp_ping_fec_t: a sub-TLV of a FEC stack, or the message itself once they are done */
    LIST_COUNT
} heuristic_list_t;

void heuristics_register(int proto_id);

/* The name to give heur_dissector_add(). */
const char *heuristic_list_name(heuristic_list_t list);

bool heuristics_try(heuristic_list_t list, pdu_t *pdu, void *data);

/* Whether every heuristic that may take a mark is enabled. */
bool heuristics_of_packets_are_enabled(void);

#endif
