/* display.h
 * What one protocol shows for one PDU: a top-level subtree, a summary for the Info column, and
 * findings. All of it works the same without a tree.
 *
 * A frame can show only so much. Beyond that its messages are gone through as if there were no tree, so the tables and
 * ifit-check still get every finding.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_SHOW_TREES_DISPLAY_H
#define IFIT_SHOW_TREES_DISPLAY_H

#include "plugin/findings/finding.h"
#include "plugin/base/pdu.h"
#include "plugin/base/tlv.h"
#include "plugin/show/trees/expert.h"

typedef struct display {
    const pdu_t *pdu;
    packet_info *pinfo;
    tvbuff_t *tvb;
    span_t span;
    protocol_index_t protocol;
    const struct identity *subject; /* the path of a message that is being shown, or NULL */
    finding_reach_t reach;          /* of that path */
    const ip_address_t *sender;     /* of that path's message, if that is not the frame's sender; or NULL */
    proto_item *item;               /* NULL until a field or a finding needs it */
    proto_tree *tree;               /* NULL if no field of the protocol will be read */
    bool tree_is_visible;           /* labels will be read, not only values */
    bool wants_text;                /* labels or the Info column will be read */
    const char *summary;
    unsigned summary_parts;
    finding_set_t findings;     /* all that were raised */
    finding_set_t new_findings; /* raised since display_take_findings() */
} display_t;

/* Registers what every display of a protocol needs, its findings included. */
void display_register(protocol_index_t protocol);

/* The PDU's display for PROTOCOL. Its top-level item covers the SPAN of the first call. */
display_t *display_open(pdu_t *pdu, protocol_index_t protocol, span_t span);

/* Whether any protocol has shown something of the PDU. */
bool display_is_open(const pdu_t *pdu);

/* Writes the summaries of the PDU's displays to their items and to the Info column. */
void display_close_all(pdu_t *pdu);

/* After a frame's last PDU. */
void display_end_frame(const frame_t *frame);

/* Adds one part to the summary. PART must last as long as the frame's dissection. Building it can be skipped unless
 * the display wants_text. */
void display_summarize(display_t *display, const char *part);

/* Appends ": TEXT" to an item's label, cut to fit. */
void display_caption(display_t *display, proto_item *item, const char *text);

/* Call before showing a TLV, option or path. Once the frame has shown too many, it raises one finding, takes away the
 * display's tree, and returns false. */
bool display_admit(display_t *display);

/* The same for a part of a message that must be checked even so. Returns PARENT, or NULL if it is not to be shown. */
static inline proto_tree *
display_admit_under(display_t *display, proto_tree *parent)
{
    return display_admit(display) ? parent : NULL;
}

/* Raises a finding on ITEM, or on the display's own item if that is NULL. Its parts must last as long as the
 * frame's dissection. */
void display_finding(display_t *display, proto_item *item, const finding_t *finding);

/* Raises on ITEM those findings of LIST that are of the display's protocol. */
void display_stored_findings(display_t *display, proto_item *item, const stored_finding_t *list);
void display_chosen_findings(display_t *display, proto_item *item, const stored_finding_t *list, finding_set_t chosen);

/* What follows from a damaged TLV, as parts of a finding. */
typedef struct {
    const char *effect, *source;
} consequence_t;

/* Raises the finding that explains a TLV that is not whole. WHAT names it. */
void display_damage(display_t *display, proto_item *item, const tlv_t *tlv, const char *what,
                    const consequence_t *if_overrun);

finding_set_t display_take_findings(display_t *display);

/* Whether anything will read the field. Most frames have no TREE, and need not ask Wireshark. */
static inline bool
display_wants(proto_tree *tree, int hf)
{
    return tree && proto_field_is_referenced(tree, hf);
}

/* Adds an item that has no value, and covers SPAN. */
proto_item *display_add_span(display_t *display, proto_tree *tree, int hf, span_t span);

/* Adds a big-endian field at OFFSET into the TLV's value, if it was captured. */
proto_item *display_add_value(display_t *display, proto_tree *tree, int hf, const tlv_t *tlv, int offset, int size);

/* Adds the TLV's type and length fields, as far as they were captured. Returns the length's item, or NULL. */
proto_item *display_add_header(display_t *display, proto_tree *tree, int hf_type, int hf_length, const tlv_t *tlv);

/* Generated fields. */
proto_item *display_add_number(display_t *display, proto_tree *tree, int hf, span_t span, uint32_t value);
proto_item *display_add_text(display_t *display, proto_tree *tree, int hf, span_t span, const char *value);
proto_item *display_add_duration(display_t *display, proto_tree *tree, int hf, int64_t nanoseconds);

#define NO_SPAN ((span_t){ 0, 0 })

#endif
