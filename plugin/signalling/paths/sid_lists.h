/* sid_lists.h
 * A path's segment lists, reduced to what a data packet can show: the last label, the Path Segments, the remainders of
 * the SRv6 SIDs, and each list's own IFIT options. Packets are compared with these long after the message has gone.
 *
 * They never change once made. A message that changes them gives the path new ones, and older path states keep the old.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SIGNALLING_PATHS_SID_LISTS_H
#define IFIT_SIGNALLING_PATHS_SID_LISTS_H

#include "plugin/base/address.h"
#include "plugin/decode/attributes.h"
#include "plugin/decode/config.h"
#include "plugin/decode/message.h"

#define MAX_LISTS_KEPT     64 /* of one path */
#define MAX_LABELS_LEARNED 64 /* of one path */
#define NO_LIST            UINT_MAX

/* A remainder of an SRv6 list that a packet may carry. */
typedef struct {
    uint32_t number;  /* sid_numbers.h */
    bool is_complete; /* no SID is left out */
} sid_run_t;

/* A bidirectional association (RFC 8697 section 6.1). */
typedef struct {
    uint32_t id;
    ip_address_t source; /* of length 0 for none */
} association_id_t;

typedef struct {
    uint32_t id; /* PCEP's path id; else the list's position */
    uint32_t last_label;
    unsigned opposite; /* the index of the list for the other direction, or NO_LIST */
    bool reverse;
    bool has_segments;
    unsigned psid_count, run_count, block_words;
    const uint32_t *psids; /* labels, or the numbers of SRv6 SIDs (sid_numbers.h) */
    const sid_run_t *runs;
    ip_address_t last_sid;
    const ifit_signal_t *signal;  /* what its PATH-ATTRIB object says, or NULL */
    const ifit_config_t *options; /* the same with what carries over, or NULL */
    const ifit_config_t *config;  /* those over the whole path's; NULL if no list has options of its own */
} sid_list_t;

typedef struct {
    origin_t origin; /* of the message that gave them */
    unsigned count;
    bool has_psids, has_options;
    bool says_association; /* the message has a bidirectional association, perhaps to remove it */
    association_id_t association;
    sid_list_t lists[];
} sid_lists_t;

/* NULL if the lists hold nothing by which a packet could be known, unless ALWAYS. */
const sid_lists_t *sid_lists_of(const message_t *message, const path_attrs_t *attrs, bool always);

/* PCEP: a copy of NEWER for the caller to finish. Segments and an association that it leaves out are as in OLDER. */
sid_lists_t *sid_lists_merge(const sid_lists_t *older, const sid_lists_t *newer);

/* LISTS may be NULL for both. */
const sid_list_t *sid_list_by_id(const sid_lists_t *lists, uint32_t id);
bool sid_lists_have_same_options(const sid_lists_t *a, const sid_lists_t *b);
bool sid_lists_have_same_route(const sid_lists_t *a, const sid_lists_t *b);

bool sid_list_has_psid(const sid_list_t *list, uint32_t label);

#endif
