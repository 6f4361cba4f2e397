/* report.h
 * What one protocol shows for one site: a top-level subtree, a summary for the Info column, and
 * findings. All of it works the same without a tree.
 *
 * SPDX-License-Identifier: GPL-2.0-or-later
 */

#ifndef IFIT_CORE_REPORT_H
#define IFIT_CORE_REPORT_H

#include "plugin/core/findings.h"
#include "plugin/core/tlv.h"

typedef struct report {
    site_t *site;
    packet_info *pinfo;
    tvbuff_t *tvb;
    protocol_index_t protocol;
    proto_item *item;
    proto_tree *tree;       /* NULL if no field of the protocol will be read */
    bool tree_is_visible;   /* labels will be read, not only values */
    bool wants_text;        /* labels or the Info column will be read */
    wmem_strbuf_t *summary; /* NULL until there is one */
    unsigned summary_parts;
    finding_set_t findings;     /* all that were raised */
    finding_set_t new_findings; /* raised since report_take_findings() */
} report_t;

/* Registers what every report of a protocol needs, its findings included. */
void report_register(protocol_index_t protocol, int proto_id);
bool protocol_is_enabled(protocol_index_t protocol);

/* The site's report for PROTOCOL. The first call adds its top-level item, which covers SPAN. */
report_t *report_open(site_t *site, protocol_index_t protocol, span_t span);

/* Writes the summaries of the site's reports to their items and to the Info column. */
void report_close_all(site_t *site);

/* After a frame's last site. */
void report_end_visit(const visit_t *visit);

/* Adds one part to the summary. Building PART can be skipped unless the report wants_text. */
void report_summarize(report_t *report, const char *part);

/* Appends ": TEXT" to an item's label, cut to fit. */
void report_caption(report_t *report, proto_item *item, const char *text);

/* Call before showing a TLV, option or path. False, with one finding, once the frame has shown too many. */
bool report_admit(report_t *report);

/* Raises a finding on ITEM, or on the report's own item if that is NULL. */
void report_finding(report_t *report, proto_item *item, finding_t finding, const char *format, ...) G_GNUC_PRINTF(4, 5);

/* Raises the finding that explains a TLV that is not whole. WHAT names it; CONSEQUENCE ends an overrun's text. */
void report_damage(report_t *report, proto_item *item, const tlv_t *tlv, const char *what, const char *consequence);

finding_set_t report_take_findings(report_t *report);

/* Adds a big-endian field at OFFSET into the TLV's value, if it was captured. */
proto_item *report_add_value(report_t *report, proto_tree *tree, int hf, const tlv_t *tlv, int offset, int size);

/* Adds the TLV's type and length fields, as far as they were captured. Returns the length's item, or NULL. */
proto_item *report_add_header(report_t *report, proto_tree *tree, int hf_type, int hf_length, const tlv_t *tlv);

/* Generated fields. */
proto_item *report_add_number(report_t *report, proto_tree *tree, int hf, span_t span, uint32_t value);
proto_item *report_add_text(report_t *report, proto_tree *tree, int hf, span_t span, const char *value);
proto_item *report_add_duration(report_t *report, proto_tree *tree, int hf, int64_t nanoseconds);

#define NO_SPAN ((span_t){ 0, 0 })

#endif
