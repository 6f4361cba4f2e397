/* mark_tree.h
 * The fields that all encodings of Alternate Marking share.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */
#ifndef IFIT_SHOW_TREES_MARK_TREE_H
#define IFIT_SHOW_TREES_MARK_TREE_H

#include "plugin/base/pdu.h"
#include "plugin/base/tlv.h"
#include "plugin/show/trees/display.h"
#include "plugin/measure/flows/marked_flows.h"

/* The values of ifit.mark.encoding. */
typedef enum {
    ENCODING_HOP_BY_HOP = 1,
    ENCODING_DESTINATION,
    ENCODING_SRH,
    ENCODING_MPLS,
    ENCODING_INDICATOR
} encoding_t;

/* A marking header being shown. */
typedef struct {
    display_t *display;
    proto_tree *tree;
    int offset; /* of the word */
    uint32_t word;
    mark_t mark; /* as far as it has been read */
} mark_header_t;

void mark_tree_register(int proto_id);

mark_header_t mark_tree_open(pdu_t *pdu, span_t span, encoding_t encoding);

/* Reads and adds the word, and returns the item of its FlowMonID. */
proto_item *mark_tree_add_word(mark_header_t *header, int offset);

/* Adds a field that lies in the word's second half. */
proto_item *mark_tree_add_flags(const mark_header_t *header, int hf);
proto_item *mark_tree_add_header_type(const mark_header_t *header, unsigned mask);

/* Adds octets that no source explains. */
void mark_tree_add_rest(const mark_header_t *header, int offset, int length);

/* Has the mark judged and counted, and shows the results. */
void mark_tree_follow(const mark_header_t *header);

#endif
